"""The kinds of model, and the config that has a section for each one with settings of its own.

A kind's folder has ``parser.py`` and ``training.py``. They are imported only when they are needed.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Literal

from treebank_pcfg.classifier.config import ClassifierConfig
from treebank_pcfg.config.sections import LexiconConfig, SelfTrainingConfig, TransformConfig
from treebank_pcfg.kinds.combined.config import CombinedConfig
from treebank_pcfg.kinds.latent.config import LatentConfig
from treebank_pcfg.kinds.lexicalised.config import LexicalisedConfig
from treebank_pcfg.kinds.neural.config import NeuralConfig
from treebank_pcfg.restoring.config import RestorerConfig
from treebank_pcfg.transforms.normalise import Normalise

KINDS = {
    "pcfg": "ViterbiParser",
    "pruned": "PrunedParser",
    "lexicalised": "LexicalisedParser",
    "latent": "LatentParser",
    "neural": "NeuralParser",
    "combined": "CombinedParser",
}

if TYPE_CHECKING:
    from treebank_pcfg.decoding.parser import Parser

    Kind = str
else:
    Kind = Literal[tuple(KINDS)]


@dataclass(frozen=True)
class Config:
    """Everything that decides what is trained, apart from the trees and the seed."""

    model: Kind = "pcfg"
    normalise: Normalise = field(default_factory=Normalise)
    transform: TransformConfig = field(default_factory=TransformConfig)
    lexicon: LexiconConfig = field(default_factory=LexiconConfig)
    lexicalised: LexicalisedConfig = field(default_factory=LexicalisedConfig)
    latent: LatentConfig = field(default_factory=LatentConfig)
    neural: NeuralConfig = field(default_factory=NeuralConfig)
    combined: CombinedConfig = field(default_factory=CombinedConfig)
    classifier: ClassifierConfig = field(default_factory=ClassifierConfig)
    restorer: RestorerConfig = field(default_factory=RestorerConfig)
    self_training: SelfTrainingConfig = field(default_factory=SelfTrainingConfig)


def parser_class(kind: str) -> type[Parser]:
    found: type[Parser] = getattr(import_module(f"{__package__}.{kind}.parser"), KINDS[kind])
    return found
