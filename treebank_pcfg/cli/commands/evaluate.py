"""Score parses, or a model, against gold trees with PARSEVAL, and say what went wrong."""

from __future__ import annotations

import argparse
import sys
from functools import partial

from treebank_pcfg.cli.scoring_options import add_scoring_options
from treebank_pcfg.cli.treebank_options import open_treebank
from treebank_pcfg.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("gold", metavar="GOLD", help="a file or folder of gold trees")
    parser.add_argument(
        "predicted", nargs="?", metavar="PREDICTED", help="any parser's trees, in the same order"
    )
    parser.add_argument(
        "--train", metavar="TREEBANK", help="the parser's training trees, to tell known words from unknown"
    )
    parser.add_argument(
        "--skip-failed",
        action="store_true",
        help="leave sentences without a parse out of the score, as EVALB does",
    )
    parser.add_argument("--details", action="store_true", help="print every table in the text report")
    add_scoring_options(parser, ["text", "json", "csv"])


def run(args: argparse.Namespace) -> None:
    from treebank_pcfg.reports.evaluation import evaluate, vocabulary

    if args.predicted is None:
        raise InputError("give either PREDICTED or --model")
    knows = vocabulary(open_treebank(args, args.train)) if args.train else None
    report = evaluate(
        open_treebank(args, args.gold),
        open_treebank(args, args.predicted, allow_missing=True),
        max_length=args.max_length,
        params=args.params,
        knows=knows,
        skip_failed=args.skip_failed,
    )
    write = (
        partial(report.to_text, args.details)
        if args.format == "text"
        else getattr(report, f"to_{args.format}")
    )
    sys.stdout.write(write())
