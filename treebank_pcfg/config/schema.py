"""A whole config."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from treebank_pcfg.config.latent import CombinedConfig, LatentConfig
from treebank_pcfg.config.sections import LexicalisedConfig, LexiconConfig, TransformConfig
from treebank_pcfg.transforms.normalise import Normalise


@dataclass(frozen=True)
class Config:
    """Everything that decides what is trained, apart from the trees and the seed."""

    model: Literal["pcfg", "pruned", "lexicalised", "latent", "combined"] = "pcfg"
    normalise: Normalise = field(default_factory=Normalise)
    transform: TransformConfig = field(default_factory=TransformConfig)
    lexicon: LexiconConfig = field(default_factory=LexiconConfig)
    lexicalised: LexicalisedConfig = field(default_factory=LexicalisedConfig)
    latent: LatentConfig = field(default_factory=LatentConfig)
    combined: CombinedConfig = field(default_factory=CombinedConfig)
