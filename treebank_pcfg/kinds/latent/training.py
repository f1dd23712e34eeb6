"""Latent grammars: split and merge for as many cycles as dev F1 supports."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from treebank_pcfg.config.pipeline import pipeline
from treebank_pcfg.decoding.parses import parse_sentences
from treebank_pcfg.errors import log
from treebank_pcfg.evaluator.parseval import f1_score
from treebank_pcfg.kinds.job import Job
from treebank_pcfg.kinds.latent.estimation.em import Em
from treebank_pcfg.kinds.latent.estimation.rounding import round_base, round_split_grammar
from treebank_pcfg.kinds.latent.estimation.schedule import refine, take_in
from treebank_pcfg.kinds.latent.estimation.trees import prepare
from treebank_pcfg.kinds.latent.grammar import BaseGrammar, SplitGrammar
from treebank_pcfg.kinds.latent.parser import LatentParser
from treebank_pcfg.reader.sentences import Sentence
from treebank_pcfg.trees import Tree

MOST_DEV_TREES, LONGEST_DEV_TREE = 1000, 40


def train(job: Job, cycles: int | None = None) -> LatentParser:
    """Unless the number of ``cycles`` is given, the first grammar chooses it for all."""
    trees, config = list(job.trees), job.config.latent
    kept = len(trees)
    if cycles is None and not job.dev:
        trees, kept = held_out_last(trees)
    data = prepare(list(map(pipeline(job.config.transform).apply, trees)), job.config.lexicon)
    checkpoints = job.checkpoints(trees)
    grammars = []
    with ThreadPoolExecutor(job.jobs) as threads:
        em = Em(data, len(trees), config, threads)
        if cycles is None:
            judge = _judge(data.base, job.dev or trees[kept:])
            most = config.cycles if judge else 1
            first = refine(Em(data, kept, config, threads), most, (job.seed, 0), checkpoints, judge)
            log.info("Chose cycle %d.", cycles := first.cycles)
            grammars.append(first if kept == len(trees) else take_in(em, first))
        for number in range(len(grammars), config.grammars):
            log.info("Grammar %d of %d", number + 1, config.grammars)
            grammars.append(refine(em, cycles, (job.seed, number), checkpoints, None))
    grammars = [round_split_grammar(data.base, grammar, config.bits) for grammar in grammars]
    return LatentParser(round_base(data.base, config.bits), grammars, config.pruning)


def held_out_last(trees: list[Tree]) -> tuple[list[Tree], int]:
    """Move a tenth of the trees, from all over the corpus, to the end. Also return how many come before."""
    count = min(len(trees) // 10, MOST_DEV_TREES)
    held_out = {(2 * part + 1) * len(trees) // (2 * count) for part in range(count)}
    order = sorted(range(len(trees)), key=held_out.__contains__)
    return [trees[number] for number in order], len(trees) - count


def _judge(base: BaseGrammar, trees: Sequence[Tree]) -> Callable[[SplitGrammar], float] | None:
    """Return a function from a grammar to its F1 on an even sample of the shorter trees, if any."""
    short = [tree for tree in trees if len(tree.words()) <= LONGEST_DEV_TREE]
    gold = short[:: -(-len(short) // MOST_DEV_TREES) or 1]
    sentences = [Sentence(tuple(tree.words())) for tree in gold]

    def f1(grammar: SplitGrammar) -> float:
        parses = parse_sentences(LatentParser(base, [grammar]), sentences, fall_back=True, scored=False)
        return f1_score(gold, (parse.tree for parse in parses))

    return f1 if gold else None
