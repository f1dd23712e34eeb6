"""Give each word's surprisal in bits, from exact prefix probabilities."""

from __future__ import annotations

import argparse
import math
from functools import partial

from treebank_pcfg.cli.model_options import add_jobs_option, add_model_options, open_model
from treebank_pcfg.cli.sentence_loop import (
    Tsv,
    add_sentence_arguments,
    each_sentence,
    json_number,
    print_json,
)
from treebank_pcfg.errors import log

END = "</s>"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sentence_arguments(parser, ["tsv", "jsonl"], tagged=False)
    add_jobs_option(parser)
    add_model_options(parser)


def run(args: argparse.Namespace) -> None:
    from treebank_pcfg.models.scores import Perplexity

    surprisal_all = partial(open_model(args, args.encoding).surprisal_all, jobs=args.jobs)
    table, total = Tsv("sentence", "position", "token", "surprisal", "unknown"), Perplexity()
    for sentence, (bits, unknown, reason) in each_sentence(args, "Scoring", surprisal_all):
        if args.format == "jsonl":
            values = list(map(json_number, bits))
            print_json(
                sentence,
                {"tokens": sentence.tokens, "surprisal": values, "unknown": unknown, "reason": reason},
            )
        elif sentence.tokens or not reason:
            for position, row in enumerate(
                zip([*sentence.tokens, END], bits, [*unknown, False], strict=True), 1
            ):
                table.row(sentence.line, position, *row)
        total.add(len(sentence.tokens), None if reason else -math.log(2) * sum(filter(None, bits)))
        if reason:
            log.warning("line %d: %s", sentence.line, reason)
    if args.format == "tsv":
        table.finish()
    if total.sentences:
        log.info("%s", total)
