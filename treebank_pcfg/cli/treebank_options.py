"""The options of every command that reads a treebank."""

from __future__ import annotations

import argparse
from collections.abc import Iterable

from treebank_pcfg.files import PathLike
from treebank_pcfg.reader import Treebank


def add_treebank_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that ``open_treebank`` reads."""
    group = parser.add_argument_group("reading treebanks")
    group.add_argument("--encoding", metavar="NAME", help="the files' encoding (default: UTF-8)")
    group.add_argument("--dialect", metavar="NAME", help="the treebank's conventions (default: detected)")
    group.add_argument("--skip-bad", action="store_true", help="list broken trees and go on without them")


def open_treebank(
    args: argparse.Namespace, paths: PathLike | Iterable[PathLike], allow_missing: bool = False
) -> Treebank:
    """Return the treebank at ``paths``, to be read as the options say."""
    return Treebank(
        paths,
        encoding=args.encoding,
        dialect=args.dialect,
        skip_bad=args.skip_bad,
        allow_missing=allow_missing,
    )
