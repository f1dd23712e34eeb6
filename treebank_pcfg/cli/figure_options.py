"""Writing each tree of a command as a figure, in a file of its own."""

from __future__ import annotations

import argparse
from collections.abc import Container
from pathlib import Path

from treebank_pcfg.files import atomic_write
from treebank_pcfg.trees import Tree

LATEX = ("forest", "qtree")


def add_figure_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--figures",
        type=_figure_name,
        metavar="FILE",
        help="also draw each tree: tree.pdf gives tree-1.pdf and so on; or .svg or .png",
    )


def write_figure(name: Path, number: int, tree: Tree, marked: Container[int] = ()) -> None:
    from treebank_pcfg.reports.drawing import MATCH, tree_svg
    from treebank_pcfg.reports.figures import image

    data = image(tree_svg(tree, marked, MATCH), name.suffix.lower())
    with atomic_write(name.with_stem(f"{name.stem}-{number}")) as stream:
        stream.write(data)


def _figure_name(text: str) -> Path:
    from treebank_pcfg.reports.figures import IMAGES, require_converter

    if (suffix := Path(text).suffix.lower()) not in IMAGES:
        raise argparse.ArgumentTypeError(f"should end in .svg, .pdf or .png, unlike {text!r}")
    try:
        require_converter(suffix)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return Path(text)
