"""A treebank grammar: transform the trees, count their rules, divide."""

from __future__ import annotations

from treebank_pcfg.config.sections import TransformConfig
from treebank_pcfg.estimation.counts import count_rules
from treebank_pcfg.estimation.local_trees import count_locally
from treebank_pcfg.estimation.mle import estimate_grammar
from treebank_pcfg.models.recipes import Job
from treebank_pcfg.parser.viterbi import ViterbiParser
from treebank_pcfg.transforms.annotate import AnnotateParents
from treebank_pcfg.transforms.annotations import Annotate
from treebank_pcfg.transforms.binarize import Binarize, HeadBinarize
from treebank_pcfg.transforms.heads import HeadTable
from treebank_pcfg.transforms.pipeline import Pipeline, Transform


def pipeline(config: TransformConfig) -> Pipeline:
    """Return the transforms that a config asks for. The last one binarizes."""
    heads = HeadTable.load(config.heads)
    steps: list[Transform] = []
    if config.annotations or config.hide_functions:
        steps.append(Annotate(config.annotations, heads, config.hide_functions))
    if config.vertical > 1 or config.tag_parents:
        steps.append(AnnotateParents(config.vertical, config.tag_parents))
    horizontal = None if config.horizontal == "all" else config.horizontal
    if config.binarize == "head":
        return Pipeline(*steps, HeadBinarize(heads, horizontal, config.remember_head))
    return Pipeline(*steps, Binarize(config.binarize, horizontal))


def train(job: Job) -> ViterbiParser:
    transforms = pipeline(job.config.transform)
    match transforms.steps:
        case [Binarize() as binarize]:
            counts = count_locally(job.trees, AnnotateParents(1), binarize)
        case [AnnotateParents() as parents, Binarize() as binarize]:
            counts = count_locally(job.trees, parents, binarize)
        case _:
            counts = count_rules(map(transforms.apply, job.trees))
    return ViterbiParser(estimate_grammar(counts, job.config.lexicon))
