"""Latent grammars: split and merge for as many cycles as dev F1 supports."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from treebank_pcfg.errors import InputError, log
from treebank_pcfg.estimation.latent.em import Em
from treebank_pcfg.estimation.latent.rounding import round_refinement, round_skeleton
from treebank_pcfg.estimation.latent.schedule import refine, take_in
from treebank_pcfg.estimation.latent.trees import prepare
from treebank_pcfg.evaluator.parseval import f1_score
from treebank_pcfg.grammar.latent.grammar import Refinement, Skeleton
from treebank_pcfg.models.checkpoints import Checkpoints
from treebank_pcfg.models.parses import parse_sentence
from treebank_pcfg.models.recipes import Job
from treebank_pcfg.models.recipes.pcfg import pipeline
from treebank_pcfg.parser.latent.parser import LatentParser
from treebank_pcfg.reader.sentences import Sentence
from treebank_pcfg.trees import Tree
from treebank_pcfg.version import __version__

MOST_DEV_TREES, LONGEST_DEV_TREE = 1000, 40


def train(job: Job, cycles: int | None = None) -> LatentParser:
    """Unless the number of ``cycles`` is given, the first grammar chooses it for all."""
    trees, config = list(job.trees), job.config.latent
    kept = len(trees)
    if cycles is None and not job.dev:
        trees, kept = held_out_last(trees)
    data = prepare(list(map(pipeline(job.config.transform).apply, trees)), job.config.lexicon)
    checkpoints = Checkpoints(job.checkpoint, _fingerprint(job, trees))

    def stages(number: int) -> _Stages:
        return _Stages(checkpoints, f"{checkpoints.fingerprint[:8]}-{number}", data.skeleton)

    grammars = []
    with ThreadPoolExecutor(job.jobs) as threads:
        em = Em(data, len(trees), config, threads)
        if cycles is None:
            judge = _judge(data.skeleton, job.dev or trees[kept:])
            most = config.cycles if judge else 1
            first = refine(Em(data, kept, config, threads), most, (job.seed, 0), stages(0), judge)
            log.info("Chose cycle %d.", cycles := first.cycles)
            grammars.append(first if kept == len(trees) else take_in(em, first))
        for number in range(len(grammars), config.grammars):
            log.info("Grammar %d of %d", number + 1, config.grammars)
            grammars.append(refine(em, cycles, (job.seed, number), stages(number), None))
    grammars = [round_refinement(data.skeleton, grammar, config.bits) for grammar in grammars]
    return LatentParser(round_skeleton(data.skeleton, config.bits), grammars, config.pruning)


def held_out_last(trees: list[Tree]) -> tuple[list[Tree], int]:
    """Move a tenth of the trees, from all over the corpus, to the end. Also return how many come before."""
    count = min(len(trees) // 10, MOST_DEV_TREES)
    held_out = {(2 * part + 1) * len(trees) // (2 * count) for part in range(count)}
    order = sorted(range(len(trees)), key=held_out.__contains__)
    return [trees[number] for number in order], len(trees) - count


def _judge(skeleton: Skeleton, trees: Sequence[Tree]) -> Callable[[Refinement], float] | None:
    """Return a function from a grammar to its F1 on an even sample of the shorter trees, if any."""
    short = [tree for tree in trees if len(tree.words()) <= LONGEST_DEV_TREE]
    gold = short[:: -(-len(short) // MOST_DEV_TREES) or 1]
    sentences = [Sentence(tuple(tree.words())) for tree in gold]

    def f1(grammar: Refinement) -> float:
        parser = LatentParser(skeleton, [grammar])
        return f1_score(
            gold,
            (
                parse_sentence(parser, each, exact=False, fall_back=True, scored=False).tree
                for each in sentences
            ),
        )

    return f1 if gold else None


def _fingerprint(job: Job, trees: Sequence[Tree]) -> str:
    digest = hashlib.sha256(repr((__version__, job.config, job.seed, job.dev is None)).encode())
    for tree in trees:
        digest.update(str(tree).encode(errors="surrogatepass"))
    return digest.hexdigest()


@dataclass(frozen=True)
class _Stages:
    checkpoints: Checkpoints
    name: str
    skeleton: Skeleton

    def load(self, cycles: int) -> Refinement | None:
        record = self.checkpoints.load(f"{self.name}-{cycles}")
        try:
            return Refinement.from_record(record, self.skeleton) if record else None
        except InputError as error:
            raise InputError(error.cause, self.checkpoints.folder) from None

    def save(self, grammar: Refinement) -> None:
        self.checkpoints.save(f"{self.name}-{grammar.cycles}", grammar.to_record(self.skeleton))
