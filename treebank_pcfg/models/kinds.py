"""The kinds of model. Each has a parser, and a module in ``models/recipes`` that trains it."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from treebank_pcfg.parser.base import Parser

_PARSERS = {
    "combined": ("combined", "CombinedParser"),
    "latent": ("latent.parser", "LatentParser"),
    "lexicalised": ("lexicalised.parser", "LexicalisedParser"),
    "pcfg": ("viterbi", "ViterbiParser"),
    "pruned": ("pruned", "PrunedParser"),
}


def kinds() -> list[str]:
    return list(_PARSERS)


def parser_class(kind: str) -> type[Parser]:
    """Import one kind's parser, and so spare a run the other kinds and all that trains."""
    module, name = _PARSERS[kind]
    found: type[Parser] = getattr(importlib.import_module(f"treebank_pcfg.parser.{module}"), name)
    return found
