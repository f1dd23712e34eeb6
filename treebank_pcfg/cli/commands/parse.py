"""Parse sentences, one a line, and write one tree a line."""

from __future__ import annotations

import argparse
from collections import Counter
from functools import partial
from typing import TYPE_CHECKING, Any

from treebank_pcfg.cli.model_options import add_parsing_options, open_model, positive
from treebank_pcfg.cli.sentence_loop import add_sentence_arguments, each_sentence, print_json
from treebank_pcfg.errors import log

if TYPE_CHECKING:
    from treebank_pcfg.models.parses import Parse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sentence_arguments(parser, ["bracket", "jsonl"])
    parser.add_argument(
        "--k-best",
        type=positive,
        default=0,
        metavar="K",
        help="give up to K trees, best first, with tabs between",
    )
    add_parsing_options(parser)


def run(args: argparse.Namespace) -> None:
    parse_all = partial(
        open_model(args, args.encoding).parse_all, exact=args.exact, jobs=args.jobs, k_best=args.k_best
    )
    statuses: Counter[str] = Counter()
    for sentence, parse in each_sentence(args, "Parsing", parse_all):
        if args.format == "jsonl":
            print_json(sentence, _as_record(parse, args.k_best))
        else:
            print("\t".join(str(tree) for tree, _ in parse.parses) or parse.tree or "")
        statuses[parse.status] += 1
        if parse.reason:
            outcome = "a fallback tree" if parse.tree else "no parse"
            log.warning("line %d: %s: %s", sentence.line, outcome, parse.reason)
    log.info(
        "%d parsed, %d fallback, %d failed.", statuses["parsed"], statuses["fallback"], statuses["failed"]
    )


def _as_record(parse: Parse, k_best: int) -> dict[str, Any]:
    record = parse._asdict() | {"tree": parse.tree and str(parse.tree)}
    parses = [{"tree": str(tree), "log_prob": log_prob} for tree, log_prob in record.pop("parses")]
    return record | {"parses": parses} if k_best else record
