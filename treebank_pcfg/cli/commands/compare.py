"""Test whether two parsers differ in F1, and show where each wins."""

from __future__ import annotations

import argparse

from treebank_pcfg.cli.scoring_options import add_scoring_options, write_report
from treebank_pcfg.cli.treebank_options import open_treebank


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("gold", metavar="GOLD", help="a file or folder of gold trees")
    parser.add_argument("a", metavar="A", help="one parser's trees, in the same order")
    parser.add_argument("b", metavar="B", help="the other parser's")
    parser.add_argument(
        "--resamples",
        type=int,
        default=10_000,
        metavar="N",
        help="for the test and the interval (default: 10000)",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="for the resampling (default: 0)")
    add_scoring_options(parser)


def run(args: argparse.Namespace) -> None:
    from treebank_pcfg.reports.comparison import compare

    comparison = compare(
        open_treebank(args, args.gold),
        open_treebank(args, args.a, allow_missing=True),
        open_treebank(args, args.b, allow_missing=True),
        max_length=args.max_length,
        params=args.params,
        resamples=args.resamples,
        seed=args.seed,
    )
    write_report(comparison, args)
