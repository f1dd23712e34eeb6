"""Giving a trained parser a span classifier."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from treebank_pcfg.models.job import Job
from treebank_pcfg.models.networks.classifier.model import Classifier
from treebank_pcfg.models.networks.classifier.training import train_classifier
from treebank_pcfg.parser.base import Parser
from treebank_pcfg.trees.symbols import Symbol
from treebank_pcfg.trees.tree import Tree

FEWEST_WORDS = 20_000
"""With less, a classifier is too poor to help, and is trained only if the config gives its epochs."""


def add_classifier(
    parser: Parser, job: Job, trees: Sequence[Tree], binarized: Mapping[str, Iterable[Tree[Symbol]]]
) -> None:
    """``binarized`` has the same trees under each binarization that the parser's members use."""
    config = job.config.classifier
    if not config.epochs or (
        config.epochs == "auto" and sum(len(tree.words()) for tree in trees) < FEWEST_WORDS
    ):
        return
    transform = job.config.portable().transform
    size = config.epochs, config.width, config.layers
    checkpoints = job.checkpoints(trees, transform, list(binarized), *size)
    classifier = job.parts.get(
        "classifier",
        checkpoints,
        Classifier.from_record,
        lambda: train_classifier(binarized, config, job.seed, job.private, checkpoints),
    )
    parser.use(replace(classifier, threshold=config.threshold, evidence=float(config.evidence)))
