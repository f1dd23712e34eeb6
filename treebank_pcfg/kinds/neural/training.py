"""A neural model of a treebank, with dev F1 as it goes."""

from __future__ import annotations

from dataclasses import replace

from treebank_pcfg.decoding.request import Request
from treebank_pcfg.errors import InputError
from treebank_pcfg.evaluator.parseval import f1_score
from treebank_pcfg.grammar.lexicon import Vocabulary
from treebank_pcfg.grammar.spelling import canonical
from treebank_pcfg.kinds.held_out import dev_sample, held_out_last
from treebank_pcfg.kinds.job import Job
from treebank_pcfg.kinds.neural.config import located
from treebank_pcfg.kinds.neural.forest import SpanForest
from treebank_pcfg.kinds.neural.parser import NeuralParser, require_extra
from treebank_pcfg.kinds.neural.weights import Weights

MOST_DEV_TREES = 200


def train(job: Job) -> NeuralParser:
    """Dev trees decide nothing. Without any, one tree in a hundred is held out, to show the progress."""
    require_extra()
    from treebank_pcfg.kinds.neural import fitting
    from treebank_pcfg.kinds.neural.encoder import load_encoder
    from treebank_pcfg.kinds.neural.scorer import Scorer, threads

    config, trees, dev = job.config.neural, list(job.trees), job.dev or []
    config = replace(config, encoder=located(config.encoder))
    if not dev and (count := min(len(trees) // 100, MOST_DEV_TREES)):
        trees = held_out_last(trees, count)
        trees, dev = trees[:-count], trees[-count:]
    chains = tuple(sorted({chain for tree in trees for chain in fitting.chains(tree).values()}))
    if not chains:
        raise InputError("no tree has a phrase under its root, so a neural model has nothing to learn")
    tagged = {pair for tree in trees for pair in tree.tagged_words()}
    tags, gold = tuple(sorted({tag for _, tag in tagged})), dev_sample(dev, MOST_DEV_TREES)
    requests = [Request(tuple(tree.words())) for tree in gold]

    def f1(scorer: Scorer) -> float:
        return f1_score(
            gold, (each.best_tree() for each in map(SpanForest, requests, scorer.options(requests)))
        )

    with threads(job.jobs):
        encoder = load_encoder(config.encoder, config.layers)
        checkpoints = job.checkpoints(trees)
        checkpoints = replace(checkpoints, fingerprint=checkpoints.fingerprint + encoder.digest)
        run = fitting.Run(encoder, config, chains, tags, job.seed)
        arrays = run.fit(trees, checkpoints, f1 if gold else None)
    words = tuple(sorted({canonical(word) for word, _ in tagged}))
    return NeuralParser(Weights(config, encoder.digest, chains, tags, arrays), Vocabulary(words))
