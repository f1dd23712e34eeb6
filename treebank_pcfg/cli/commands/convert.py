"""Write a treebank's normalised trees, or their words, one sentence a line."""

from __future__ import annotations

import argparse
from collections.abc import Callable

from treebank_pcfg.cli.treebank_options import add_treebank_options, open_treebank
from treebank_pcfg.errors import InputError, log
from treebank_pcfg.progress import progress
from treebank_pcfg.transforms.normalise import Normalise
from treebank_pcfg.trees import Tree

FORMATS: dict[str, Callable[[Tree], str]] = {
    "bracket": str,
    "tokens": lambda tree: " ".join(tree.words()),
    "tagged": lambda tree: " ".join(f"{word}/{tag}" for word, tag in tree.tagged_words()),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("treebank", nargs="+", metavar="TREEBANK", help="files or folders of trees")
    parser.add_argument("--to", choices=FORMATS, default="bracket", help="what to write (default: bracket)")
    parser.add_argument("--max-length", type=int, metavar="N", help="leave out sentences of over N tokens")
    add_treebank_options(parser)


def run(args: argparse.Namespace) -> None:
    if args.max_length is not None and args.max_length < 1:
        raise InputError("--max-length must be at least 1")
    normalise, write = Normalise(), FORMATS[args.to]
    wordless = long = 0
    for entry in progress(open_treebank(args, args.treebank), "Converting", "trees"):
        tree = entry.tree and normalise.apply(entry.tree)
        if tree is None:
            wordless += 1
        elif args.max_length and len(tree.words()) > args.max_length:
            long += 1
        else:
            print(write(tree))
    if wordless:
        log.warning("trees left out for having no token: %s", f"{wordless:,}")
    if long:
        log.info("Sentences left out for having over %d tokens: %s", args.max_length, f"{long:,}")
