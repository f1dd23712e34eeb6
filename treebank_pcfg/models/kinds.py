"""The kinds of model, each imported only when it is used.

A kind is a module in ``models/recipes`` with ``PARSER``, its parser class, and ``train(job)``.
"""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from treebank_pcfg.config.schema import Config
from treebank_pcfg.models import recipes
from treebank_pcfg.trees import Tree

if TYPE_CHECKING:
    from treebank_pcfg.parser.base import Parser


@dataclass(frozen=True)
class Job:
    """What a recipe trains from. The trees are normalised, and can be gone through only once."""

    trees: Iterable[Tree]
    config: Config
    dev: Sequence[Tree] | None = None
    seed: int = 0
    jobs: int = 1
    checkpoint: Path | None = None


class Recipe(Protocol):
    PARSER: type[Parser]
    train: Callable[[Job], Parser]


def kinds() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(recipes.__path__)]


def recipe(kind: str) -> Recipe:
    """Return the recipe for a value of a config's ``model`` key."""
    return importlib.import_module(f"{recipes.__name__}.{kind}")
