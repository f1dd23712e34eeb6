"""The options that ``evaluate`` and ``compare`` share."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING

from treebank_pcfg.cli.treebank_options import add_treebank_options

if TYPE_CHECKING:
    from treebank_pcfg.reports.presentation import Presentation


def add_scoring_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that say what is scored and how the result is written."""
    parser.add_argument(
        "--max-length", type=int, metavar="N", help="score only sentences of at most N tokens"
    )
    parser.add_argument(
        "--params", metavar="FILE", help="EVALB parameters to score by (default: the Collins settings)"
    )
    parser.add_argument(
        "--format",
        choices=["text", "json", "csv", "html"],
        default="text",
        help="what to write (default: text)",
    )
    parser.add_argument("--details", action="store_true", help="put every table in the text report")
    add_treebank_options(parser)


def write_report(report: Presentation, args: argparse.Namespace) -> None:
    """Print a report in the format that the options ask for."""
    formats = {"json": report.to_json, "csv": report.to_csv, "html": report.to_html}
    sys.stdout.write(formats[args.format]() if args.format in formats else report.to_text(args.details))
