"""Latent grammars: split and merge for as many cycles as dev F1 supports."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from treebank_pcfg.evaluator.parseval import f1_score
from treebank_pcfg.models.guiding import add_classifier
from treebank_pcfg.models.held_out import dev_sample, held_out_last
from treebank_pcfg.models.job import Job
from treebank_pcfg.models.latent.config import LatentConfig
from treebank_pcfg.models.latent.estimation.em import Em
from treebank_pcfg.models.latent.estimation.private_words import without_private_words
from treebank_pcfg.models.latent.estimation.rounding import round_base, round_split_grammar
from treebank_pcfg.models.latent.estimation.schedule import refine, train_on_held_out
from treebank_pcfg.models.latent.estimation.trees import prepare
from treebank_pcfg.models.latent.grammar import BaseGrammar, SplitGrammar
from treebank_pcfg.models.latent.parser import LatentParser
from treebank_pcfg.parser.parses import parse_sentences
from treebank_pcfg.reader.sentence import Sentence
from treebank_pcfg.support.errors import log
from treebank_pcfg.trees.conventions.value import Conventions
from treebank_pcfg.trees.tree import Tree

MOST_DEV_TREES = 1000


def train(job: Job) -> LatentParser:
    """Train the split grammars, and then any span classifier that the config asks for."""
    job, transform = replace(job, trees=list(job.trees)), job.config.transform
    parser = job.trained_once(LatentParser, train_grammars)
    trees = job.classifier_trees or list(job.trees)
    add_classifier(parser, job, trees, {transform.binarize: map(job.pipeline().apply, trees)})
    return parser


def train_grammars(job: Job, cycles: int | None = None) -> LatentParser:
    """Train the split grammars of a product, each from different random noise.

    Unless ``cycles`` is given, the first grammar chooses it for all, by its F1 on the dev trees. Without dev
    trees, some training trees are held out for that, and are learned from afterwards.
    """
    trees, config = list(job.trees), job.config.latent
    kept = len(trees)
    if cycles is None and not job.dev and job.gold_at_end:
        kept -= job.gold_at_end
    elif cycles is None and not job.dev:
        kept -= min(kept // 10, MOST_DEV_TREES)
        trees = held_out_last(trees, len(trees) - kept)
    data = prepare(list(map(job.pipeline().apply, trees)), job.config.lexicon, job.private)
    checkpoints = job.checkpoints(
        trees, kept, job.config.portable().transform, job.config.lexicon, _em_settings(config)
    )
    grammars = []
    with ThreadPoolExecutor(job.jobs) as threads:
        em = Em(data, len(trees), config, threads)
        if cycles is None:
            dev_f1 = _dev_scorer(data.base, job.dev or trees[kept:], job.conventions)
            max_cycles = config.cycles if dev_f1 else 1
            first = refine(Em(data, kept, config, threads), max_cycles, (job.seed, 0), checkpoints, dev_f1)
            log.info("Chose cycle %d.", cycles := first.cycles)
            grammars.append(first if kept == len(trees) else train_on_held_out(em, first))
        for number in range(len(grammars), config.grammars):
            log.info("Grammar %d of %d", number + 1, config.grammars)
            grammars.append(refine(em, cycles, (job.seed, number), checkpoints, None))
    base, public = without_private_words(data.base, grammars, job.private)
    rounded = [round_split_grammar(base, grammar, config.bits) for grammar in public]
    return LatentParser(round_base(base, config.bits), rounded, config.pruning, job.config.transform.binarize)


def _em_settings(config: LatentConfig) -> LatentConfig:
    """Return the settings with a fixed value for each that has no effect on what one cycle learns."""
    return replace(config, cycles=1, grammars=1, pruning=1.0, bits=24)


def _dev_scorer(
    base: BaseGrammar, trees: Sequence[Tree], conventions: Conventions
) -> Callable[[SplitGrammar], float] | None:
    """Return a function from a grammar to its F1 on a sample of the trees, or None if that is empty."""
    gold = dev_sample(trees, MOST_DEV_TREES)
    sentences = [Sentence(tuple(tree.words())) for tree in gold]

    def f1(grammar: SplitGrammar) -> float:
        parses = parse_sentences(LatentParser(base, [grammar]), sentences, fall_back=True, scored=False)
        predicted = (parse.light_tree and conventions.unwrapped(parse.light_tree) for parse in parses)
        return f1_score(map(conventions.unwrapped, gold), predicted, conventions.punctuation)

    return f1 if gold else None
