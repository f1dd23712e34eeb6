"""All that a neural model's file holds: what was trained, and which encoder it was trained on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.config.checking import checked, plain
from treebank_pcfg.grammar import records
from treebank_pcfg.grammar.records import Record
from treebank_pcfg.kinds.neural.config import NeuralConfig

Chain = tuple[str, ...]
"""The labels over one span, outermost first. The network takes a unary chain for one label."""


@dataclass(frozen=True)
class Weights:
    config: NeuralConfig
    digest: str  # of the encoder's weights
    chains: tuple[Chain, ...]
    tags: tuple[str, ...]
    arrays: tuple[NDArray[np.float16], ...]  # in the order of Network.trained

    def to_record(self) -> Record:
        return {
            "config": plain(self.config),
            "digest": self.digest,
            "chains": self.chains,
            "tags": self.tags,
            "arrays": self.arrays,
        }

    @classmethod
    def from_record(cls, record: Record) -> Weights:
        chains, tags = records.field(record, "chains", list), records.strings(record, "tags")
        arrays = records.field(record, "arrays", list)
        sound = (isinstance(chain, list) and set(map(type, chain)) == {str} for chain in chains)
        records.require(tags and chains and all(sound), "its labels are not lists of names")
        sound = (
            isinstance(each, np.ndarray) and each.dtype == np.float16 and bool(np.isfinite(each).all())
            for each in arrays
        )
        records.require(all(sound), "a weight is not a finite number in half precision")
        config = checked(NeuralConfig, records.field(record, "config", dict))
        return cls(
            config, records.field(record, "digest", str), tuple(map(tuple, chains)), tags, tuple(arrays)
        )
