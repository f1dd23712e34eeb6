"""How each kind of model is trained: a module with its name, whose ``train(job)`` returns a parser."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from treebank_pcfg.config.schema import Config
from treebank_pcfg.trees import Tree


@dataclass(frozen=True)
class Job:
    """What a recipe trains from. The trees are normalised, and can be gone through only once."""

    trees: Iterable[Tree]
    config: Config
    dev: Sequence[Tree] | None
    seed: int
    jobs: int
    checkpoint: Path | None
