"""Give each sentence's total probability, its best parse's probability and its number of parses."""

from __future__ import annotations

import argparse
from functools import partial

from treebank_pcfg.cli.model_options import add_parsing_options, open_model
from treebank_pcfg.cli.sentence_loop import (
    Tsv,
    add_sentence_arguments,
    each_sentence,
    json_number,
    print_json,
)
from treebank_pcfg.errors import log


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sentence_arguments(parser, ["tsv", "jsonl"])
    add_parsing_options(parser)


def run(args: argparse.Namespace) -> None:
    from treebank_pcfg.models.scores import Perplexity

    score_all = partial(open_model(args, args.encoding).score_all, exact=args.exact, jobs=args.jobs)
    table, total = Tsv("sentence", "length", "log_prob", "best_log_prob", "parses"), Perplexity()
    for sentence, score in each_sentence(args, "Scoring", score_all):
        if args.format == "jsonl":
            print_json(sentence, score._asdict() | {"parses": json_number(score.parses)})
        else:
            table.row(sentence.line, len(sentence.tokens), score.log_prob, score.best_log_prob, score.parses)
        total.add(len(sentence.tokens), score.log_prob)
        if score.reason:
            log.warning("line %d: %s", sentence.line, score.reason)
    if args.format == "tsv":
        table.finish()
    if total.sentences:
        log.info("%s", total)
