"""Score parses, or a model, against gold trees with PARSEVAL, and say what went wrong."""

from __future__ import annotations

import argparse
from functools import partial

from treebank_pcfg.cli.model_options import add_parsing_options, open_model
from treebank_pcfg.cli.scoring_options import add_scoring_options, write_report
from treebank_pcfg.cli.spreading import parse_all
from treebank_pcfg.cli.treebank_options import open_treebank
from treebank_pcfg.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("gold", metavar="GOLD", help="a file or folder of gold trees")
    parser.add_argument(
        "predicted", nargs="?", metavar="PREDICTED", help="any parser's trees, in the same order"
    )
    parser.add_argument(
        "--model", metavar="MODEL", help="parse the gold tokens with this, in place of PREDICTED"
    )
    parser.add_argument(
        "--train", metavar="TREEBANK", help="the parser's training trees, to tell known words from unknown"
    )
    parser.add_argument(
        "--skip-failed",
        action="store_true",
        help="leave sentences without a parse out of the score, as EVALB does",
    )
    add_scoring_options(parser)
    add_parsing_options(parser)


def run(args: argparse.Namespace) -> None:
    from treebank_pcfg.reports.evaluation import evaluate, vocabulary

    if (args.predicted is None) == (args.model is None):
        raise InputError("give either a file of PREDICTED trees or --model MODEL")
    model = None if args.model is None else open_model(args)
    knows = model.knows if model else None
    report = evaluate(
        open_treebank(args, args.gold),
        partial(parse_all, args, model) if model else open_treebank(args, args.predicted, allow_missing=True),
        max_length=args.max_length,
        params=args.params,
        knows=knows if args.train is None else vocabulary(open_treebank(args, args.train)),
        skip_failed=args.skip_failed,
    )
    write_report(report, args)
