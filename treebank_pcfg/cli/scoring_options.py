"""The options of the commands that score."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from treebank_pcfg.cli.treebank_options import add_treebank_options, open_treebank

if TYPE_CHECKING:
    from treebank_pcfg.reports.evaluation import System, Terms
    from treebank_pcfg.reports.presentation import Presentation
    from treebank_pcfg.reports.scoreboard import Scoreboard


def add_scoring_options(parser: argparse.ArgumentParser, parses: bool = True) -> None:
    """Add the options for what is scored and how it is written. Some need files of ``parses``."""
    parser.add_argument(
        "--max-length", type=int, metavar="N", help="score only sentences of at most N tokens"
    )
    parser.add_argument(
        "--params", metavar="FILE", help="EVALB parameters, or 'unsupervised' (default: Collins's)"
    )
    parser.add_argument(
        "--format",
        choices=["text", "json", "csv", "html", "latex"],
        default="text",
        help="what to write (default: text)",
    )
    parser.set_defaults(details=False, by_position=False, skip_failed=False, full=False)
    if parses:
        parser.add_argument("--details", action="store_true", help="put every table in the text report")
        parser.add_argument(
            "--by-position",
            action="store_true",
            help="pair a parse's tokens with the gold ones, however spelt",
        )
    add_treebank_options(parser)


def chosen_terms(args: argparse.Namespace) -> Terms:
    from treebank_pcfg.reports.evaluation import Terms

    return Terms(args.max_length, args.params, args.by_position, args.skip_failed, args.full)


def named_parses(args: argparse.Namespace, paths: list[str]) -> dict[str, Callable[[], System]]:
    """Return what opens each file or folder of parses. One that is named twice counts once."""
    return {path: partial(open_treebank, args, path, allow_missing=True) for path in paths}


def write_report(report: Presentation | Scoreboard, args: argparse.Namespace) -> None:
    """Print a report in the format that the options ask for."""
    from treebank_pcfg.reports.presentation import Presentation

    if args.format == "text" and isinstance(report, Presentation):
        sys.stdout.write(report.to_text(args.details))
    else:
        sys.stdout.write(getattr(report, f"to_{args.format}")())
