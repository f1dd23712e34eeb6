"""The settings of the trainer, and the ranges of numeric settings. docs/configs.md describes each key."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

from treebank_pcfg.trees.heads import FITTING_HEADS


class Range(NamedTuple):
    """The least and greatest value of a numeric setting."""

    least: float
    most: float = float("inf")


Count = Annotated[int, Range(0, 10**9)]
Positive = Annotated[int, Range(1, 10**9)]
Amount = Annotated[float, Range(0, 1e9)]
Direction = Literal["left", "right", "head"]
Share = Annotated[float, Range(0, 1)]


@dataclass(frozen=True)
class TransformConfig:
    """The table [transform]: how trees are annotated and binarized before their rules are counted."""

    vertical: Positive | Literal["<=2", "<=3"] = 1
    tag_parents: bool = False
    horizontal: Count | Literal["all", "<=2"] = "all"
    binarize: Direction = "right"
    remember_head: bool = False
    heads: str = FITTING_HEADS
    annotations: tuple[str, ...] = ()
    hide_functions: bool = False
    head_words: bool = False
    vertical_cutoff: Amount | Literal["auto"] = "auto"
    horizontal_cutoff: Positive = 10

    @property
    def has_variable_histories(self) -> bool:
        """Whether the transforms must see all the training trees before they can change any."""
        return isinstance(self.vertical, str) or self.horizontal == "<=2"


@dataclass(frozen=True)
class LexiconConfig:
    """The table [lexicon]: how rare and unknown words get their tags."""

    smooth: bool = True
    rare: Positive = 10
    class_size: Positive = 4
    class_smoothing: Amount = 3.0
    word_smoothing: Amount = 0.3
    annotation_smoothing: Amount = 1.0
    cutoff: Share = 0.001


@dataclass(frozen=True)
class SelfTrainingConfig:
    """How much raw text a teacher labels, and how many times each gold tree counts beside it."""

    words: Annotated[int, Range(1, 10**10)] = 1_000_000
    longest: Positive = 50
    gold_weight: Annotated[int, Range(1, 100)] = 1
    hasty: Share = 0.0  # of all the trees, which are made to look as if typed in haste
    least_sentences: Positive = 5  # a new word that is in fewer sentences of the text is stored as its class
