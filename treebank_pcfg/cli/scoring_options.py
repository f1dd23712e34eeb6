"""The options that ``evaluate`` and ``compare`` share."""

from __future__ import annotations

import argparse
from collections.abc import Sequence

from treebank_pcfg.cli.treebank_options import add_treebank_options


def add_scoring_options(parser: argparse.ArgumentParser, formats: Sequence[str]) -> None:
    """Add the options that say what is scored and how the result is written."""
    parser.add_argument(
        "--max-length", type=int, metavar="N", help="score only sentences of at most N tokens"
    )
    parser.add_argument(
        "--params", metavar="FILE", help="EVALB parameters to score by (default: the Collins settings)"
    )
    parser.add_argument("--format", choices=formats, default="text", help="what to write (default: text)")
    add_treebank_options(parser)
