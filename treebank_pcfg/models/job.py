"""A training job: all that a kind of model is given to learn from. Its ``train(job)`` returns a parser."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import TypeVar

from treebank_pcfg.models.config import ClassifierConfig, Config, RestorerConfig
from treebank_pcfg.parser.base import Parser
from treebank_pcfg.support.errors import InputError
from treebank_pcfg.support.storage.checkpoints import Checkpoints, ModelParts
from treebank_pcfg.trainer.pipeline import pipeline
from treebank_pcfg.trainer.private_words import PrivateWords
from treebank_pcfg.trainer.settings import SelfTrainingConfig
from treebank_pcfg.trees.conventions.value import PENN_CONVENTIONS, Conventions
from treebank_pcfg.trees.pipeline import Pipeline
from treebank_pcfg.trees.tree import Tree
from treebank_pcfg.version import __version__

TrainedParser = TypeVar("TrainedParser", bound=Parser)


@dataclass(frozen=True)
class Job:
    """The trees are normalised, and can be gone through only once. A parser learns from all of them."""

    trees: Iterable[Tree]
    config: Config
    dev: Sequence[Tree] | None
    seed: int
    jobs: int
    checkpoint: Path | None
    conventions: Conventions = PENN_CONVENTIONS
    private: PrivateWords = field(default_factory=PrivateWords)
    #: If some trees are model-labelled, how many gold ones stand last, for a kind that must hold some out.
    gold_at_end: int = 0
    parts: ModelParts = field(default_factory=ModelParts)
    #: If the model is to give whole trees, the gold ones with their function tags and empty elements.
    whole_trees: Sequence[Tree] = ()
    #: What a span classifier learns from in place of ``trees``, if anything.
    classifier_trees: Sequence[Tree] = ()

    def pipeline(self) -> Pipeline:
        """Return the config's transforms, with the treebank's heads."""
        trees = self.trees if isinstance(self.trees, Sequence) else ()
        return pipeline(self.config.transform, self.conventions, trees)

    def checkpoints(self, trees: Iterable[Tree], *settings: object) -> Checkpoints:
        """Return the checkpoints that only runs with these trees and settings share.

        If no ``settings`` are given, all the settings that a parser depends on are taken.
        """
        shared = __version__, self.seed, self.conventions.to_record(), sorted(self.private.of_raw_text)
        digest = hashlib.sha256(ascii((shared, settings or self.parser_settings())).encode())
        for tree in trees:
            digest.update(str(tree).encode(errors="surrogatepass"))
        return Checkpoints(self.checkpoint, digest.hexdigest())

    def parser_settings(self) -> Config:
        """Return the config without the tables that are read only before or after a parser is trained."""
        return replace(
            self.config.portable(),
            classifier=ClassifierConfig(),
            restorer=RestorerConfig(),
            self_training=SelfTrainingConfig(),
        )

    def trained_once(self, kind: type[TrainedParser], train: Callable[[Job], TrainedParser]) -> TrainedParser:
        """Return ``train(self)``, unless an earlier run trained the same parser. The trees must be a list."""
        settings = self.parser_settings(), self.gold_at_end, [str(tree) for tree in self.dev or ()]
        checkpoints = self.checkpoints(self.trees, *settings)
        return self.parts.get("parser", checkpoints, kind.from_record, lambda: train(self))

    def train(self) -> Parser:
        """Train the kind of model that the config names."""
        if self.config.model != "pcfg" and self.config.keeps_every_word:
            raise InputError('lexicon.smooth = false and transform.head_words = true need model = "pcfg"')
        job = replace(self, trees=list(self.trees)) if self.config.transform.has_variable_histories else self
        parser: Parser = import_module(f"{__package__}.{self.config.model}.training").train(job)
        return parser
