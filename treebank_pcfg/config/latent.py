"""The settings of latent grammars. docs/latent.md describes each key."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from treebank_pcfg.config.sections import Amount, Positive, Range, Share

MOST_CYCLES = 12


@dataclass(frozen=True)
class LatentConfig:
    cycles: Annotated[int, Range(1, MOST_CYCLES)] = 6
    grammars: Annotated[int, Range(1, 64)] = 1
    merge: Share = 0.5
    noise: Annotated[float, Range(0, 0.9)] = 0.1
    split_iterations: Positive = 50
    merge_iterations: Positive = 20
    rule_smoothing: Share = 0.01
    rule_prior: Amount = 1.0
    word_smoothing: Share = 0.1
    word_prior: Amount = 5.0
    class_prior: Amount = 10.0
