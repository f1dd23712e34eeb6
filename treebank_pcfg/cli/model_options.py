"""The options of every command that uses a model."""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from treebank_pcfg.models.model import Model
    from treebank_pcfg.models.parses import Parse


def positive(text: str) -> int:
    """Read an argument that must be a whole number above zero."""
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"should be a whole number from 1 up, not {text!r}")
    return int(text)


def add_model_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that ``open_model`` reads."""
    group = parser.add_argument_group("limits")
    group.add_argument(
        "--max-tokens", type=positive, metavar="N", help="decline longer sentences (default: 600)"
    )
    group.add_argument(
        "--max-model-mb",
        type=positive,
        metavar="N",
        help="refuse a model that unpacks to more (default: 2048)",
    )


def add_parsing_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that ``open_model`` and ``parse_all`` read."""
    parser.add_argument("--exact", action="store_true", help="turn all pruning off")
    parser.add_argument("--jobs", type=positive, metavar="N", help="how many cores to use (default: all)")
    add_model_options(parser)


def open_model(args: argparse.Namespace) -> Model:
    """Load ``args.model``, within the limits."""
    from treebank_pcfg.models.files import MAX_MODEL_MB, load

    model = load(args.model, max_model_mb=args.max_model_mb or MAX_MODEL_MB)
    model.max_tokens = args.max_tokens or model.max_tokens
    return model


def parse_all(args: argparse.Namespace, model: Model, sentences: Iterable[Sequence[str]]) -> Iterator[Parse]:
    """Parse as the options say."""
    return model.parse_all(sentences, exact=args.exact, jobs=args.jobs)
