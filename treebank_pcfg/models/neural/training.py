"""A neural model of a treebank, with its F1 as it goes."""

from __future__ import annotations

import logging

from treebank_pcfg.evaluator.parseval import f1_score
from treebank_pcfg.grammar.lexicon import Vocabulary
from treebank_pcfg.grammar.spelling import canonical
from treebank_pcfg.models.held_out import dev_sample
from treebank_pcfg.models.job import Job
from treebank_pcfg.models.neural.forest import SpanForest
from treebank_pcfg.models.neural.functions import FunctionTargets
from treebank_pcfg.models.neural.parser import NeuralParser, reconfigure, require_extra
from treebank_pcfg.models.neural.weights import HalfArray, Weights
from treebank_pcfg.parser.request import Request
from treebank_pcfg.support.errors import InputError, log

MOST_DEV_TREES = 200


def train(job: Job) -> NeuralParser:
    """Learn from every tree. Dev trees only show the progress, and without any, training trees do."""
    require_extra()
    from treebank_pcfg.models.neural import fitting
    from treebank_pcfg.models.neural.devices import find_device
    from treebank_pcfg.models.neural.encoder import check_trainable, load_encoder
    from treebank_pcfg.models.neural.encoder_files import named_by_config, remember_folder
    from treebank_pcfg.models.neural.scorer import Scorer, threads

    config, conventions, trees = job.config.neural, job.conventions, list(job.trees)
    device = find_device(config.device)
    chains = tuple(sorted({chain for tree in trees for chain in fitting.chains(tree).values()}))
    if not chains:
        raise InputError("no tree has a phrase under its root, so a neural model has nothing to learn")
    tagged = {pair for tree in trees for pair in tree.tagged_words()}
    tags, gold = tuple(sorted({tag for _, tag in tagged})), dev_sample(job.dev or trees, MOST_DEV_TREES)
    requests = [Request(tuple(tree.words())) for tree in gold]

    whole_trees = job.whole_trees if config.function_weight else ()
    functions = FunctionTargets(whole_trees)

    def report(scorer: Scorer) -> str:
        forests = map(SpanForest, requests, scorer.options(requests))
        predicted = (conventions.unwrapped(forest.best_tree()) for forest in forests)
        f1 = f1_score(map(conventions.unwrapped, gold), predicted, conventions.punctuation)
        return f"dev F1 {f1:.2f}" if job.dev else f"F1 {f1:.2f} on trees that it is learning from"

    def fit_round(number: int, start: dict[str, HalfArray]) -> dict[str, HalfArray]:
        """Run the epochs once. A later round is a warm restart (Loshchilov and Hutter 2017)."""
        if config.rounds > 1:
            log.info("Round %s of %s.", number + 1, config.rounds)
        encoder = unused.pop() if unused else load_encoder(files, config.layers)
        run = fitting.Run(encoder, device, config, chains, tags, job.seed + number, functions)
        if start:
            run.start_from(start)
        reporter = report if gold and log.isEnabledFor(logging.INFO) else None
        return run.fit(trees, checkpoints, reporter, stage=f"round-{number + 1}")

    def fit() -> NeuralParser:
        arrays: dict[str, HalfArray] = {}
        for number in range(config.rounds):
            arrays = fit_round(number, arrays)
        weights = Weights(config.portable(), files.revision, digest, tokeniser_digest, chains, tags, arrays)
        words = {canonical(word) for word, _ in tagged}
        return NeuralParser(
            weights, Vocabulary(tuple(sorted(word for word in words if word not in job.private)))
        )

    files = named_by_config(config.encoder)
    with threads(job.jobs):
        unused = [load_encoder(files, config.layers)]  # a round changes its encoder, and then lets it go
        check_trainable(unused[0])
        digest, tokeniser_digest = digests = unused[0].digest, unused[0].splitter.digest()
        checkpoints = job.checkpoints([*trees, *whole_trees], job.parser_settings(), digests)
        parser = job.parts.get("parser", checkpoints, NeuralParser.from_record, fit)
    if files.revision is None:
        remember_folder(parser.weights, files.folder)
    reconfigure(parser, encoder=config.encoder, device=config.device)
    return parser
