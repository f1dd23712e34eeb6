"""Write a treebank's trees, normalised or as a preset sees them, or their words or dependencies."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from dataclasses import replace
from itertools import count

from treebank_pcfg.cli.model_options import positive
from treebank_pcfg.cli.treebank_options import add_treebank_options, open_treebank
from treebank_pcfg.config.sections import TransformConfig
from treebank_pcfg.errors import InputError, log
from treebank_pcfg.kinds.presets import DEFAULT_PRESET, load_config
from treebank_pcfg.progress import progress
from treebank_pcfg.reports.dependencies import conllu
from treebank_pcfg.transforms.headed import find_heads, with_head_words
from treebank_pcfg.transforms.heads import HeadTable
from treebank_pcfg.transforms.normalise import Normalise
from treebank_pcfg.transforms.pipeline import Pipeline
from treebank_pcfg.trees import Tree

_PLAIN: dict[str, Callable[[Tree], str]] = {
    "bracket": str,
    "tokens": lambda tree: " ".join(tree.words()),
    "tagged": lambda tree: " ".join(f"{word}/{tag}" for word, tag in tree.tagged_words()),
}
FORMATS = (*_PLAIN, "annotated", "binarized", "heads", "conllu")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("treebank", nargs="+", metavar="TREEBANK", help="files or folders of trees")
    parser.add_argument("--to", choices=FORMATS, default="bracket", help="what to write (default: bracket)")
    parser.add_argument(
        "--config",
        default=DEFAULT_PRESET,
        metavar="PRESET|FILE",
        help="how to normalise, annotate and binarize (default: %(default)s)",
    )
    parser.add_argument(
        "--heads", metavar="TABLE", help="collins, ontonotes or a file (default: the config's)"
    )
    parser.add_argument(
        "--max-length", type=positive, metavar="N", help="leave out sentences of over N tokens"
    )
    parser.add_argument("--full", action="store_true", help="keep function tags, empty elements and indices")
    add_treebank_options(parser)


def run(args: argparse.Namespace) -> None:
    if args.full and args.to != "bracket":
        raise InputError(f"--full writes brackets, so it does not go with --to {args.to}")
    config = load_config(args.config)
    transform = config.transform if args.heads is None else replace(config.transform, heads=args.heads)
    treebank, wordless, long = open_treebank(args, args.treebank), 0, 0
    if args.to == "bracket" and (args.full or (config.normalise == Normalise() and args.heads is None)):
        from treebank_pcfg.reader.nodes import Symbols

        for whole in progress(treebank._blocks(Symbols()), "Converting", "blocks"):
            plain = whole.normalised()
            lengths, shown = plain.lengths(), whole if args.full else plain
            is_long = lengths > min(args.max_length or len(plain), len(plain))
            wordless, long = wordless + (lengths == 0).sum(), long + is_long.sum()
            sys.stdout.write(shown.only(((lengths > 0) & ~is_long)[shown.owner]).text())
    else:
        write = _writer(args.to, transform)
        for entry in progress(treebank, "Converting", "trees"):
            tree = entry.tree and config.normalise.apply(entry.tree)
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


def _writer(form: str, config: TransformConfig) -> Callable[[Tree], object]:
    heads = HeadTable.load(config.heads)
    if form in _PLAIN:
        return _PLAIN[form]
    if form == "heads":
        return lambda tree: with_head_words(find_heads(tree, heads))
    if form == "conllu":
        numbers = count(1)
        return lambda tree: conllu(find_heads(tree, heads), next(numbers))

    from treebank_pcfg.config.pipeline import pipeline

    steps = pipeline(config).steps
    return Pipeline(*(steps if form == "binarized" else steps[:-1])).apply
