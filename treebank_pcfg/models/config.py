"""The config: everything that decides what is trained. docs/configs.md describes each key.

Each table of a config file is a frozen dataclass. The tables of the networks stand here rather than beside
the networks, so that a model which has none imports none.
"""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field, replace
from pathlib import PureWindowsPath
from typing import Annotated, Literal

from treebank_pcfg.models.combined.config import CombinedConfig
from treebank_pcfg.models.kinds import Kind
from treebank_pcfg.models.latent.config import LatentConfig
from treebank_pcfg.models.lexicalised.config import LexicalisedConfig
from treebank_pcfg.trainer.settings import (
    Count,
    LexiconConfig,
    Positive,
    Range,
    SelfTrainingConfig,
    Share,
    TransformConfig,
)
from treebank_pcfg.trees.conventions.value import ConventionsConfig
from treebank_pcfg.trees.normalise import Normalise

MOST_RANK, MOST_WIDTH = 256, 2048
Precision = Literal["auto", "float32", "bfloat16", "int8"]

DEFAULT_ENCODER = "FacebookAI/roberta-base"
HUB_PREFIX = "hf:"
"""How a user says that an encoder is a model on the Hugging Face hub, and may be downloaded."""
HUB_NAME = re.compile(r"(\w[\w.-]*/)?\w[\w.-]*", re.ASCII)


@dataclass(frozen=True)
class NeuralConfig:
    """The table [neural]: a pretrained encoder, and the span scorer that is trained on it."""

    encoder: str = DEFAULT_ENCODER  # a folder, or a hub model: OWNER/NAME or hf:OWNER/NAME[@REVISION]
    layers: Positive = 8  # how many of the encoder's layers are kept, from the bottom
    adapted_layers: Count = 6  # how many of those get adapters, from the top
    rank: Annotated[int, Range(1, MOST_RANK)] = 32
    width: Annotated[int, Range(1, MOST_WIDTH)] = 384  # of the head
    epochs: Annotated[float, Range(0.01, 1000)] | Literal["auto"] = "auto"
    rounds: Annotated[int, Range(1, 100)] = 1  # of that many epochs, each from the weights of the last
    batch_pieces: Positive = 400
    adapter_rate: Share = 5e-4
    head_rate: Share = 1e-3
    warm_up: Share = 0.05
    dropout: Annotated[float, Range(0, 0.9)] = 0.1
    function_weight: Share = 0.0  # of a loss on function tags, when whole trees are learned
    precision: Precision = "auto"
    device: str = "auto"  # or one of PyTorch's names, such as cpu, cuda:1 or mps

    def portable(self) -> NeuralConfig:
        """Return the settings as a model file holds them, with nothing of the trainer's machine."""
        return replace(self, encoder=portable_name(self.encoder), device="auto")


@dataclass(frozen=True)
class ClassifierConfig:
    """The table [classifier]: the small network that guides a grammar's search."""

    epochs: Annotated[float, Range(0, 1000)] | Literal["auto"] = "auto"  # with 0, there is no classifier
    width: Annotated[int, Range(4, 1024)] = 64
    layers: Annotated[int, Range(1, 8)] = 2
    threshold: Annotated[float, Range(1e-9, 0.1)] = 2e-3
    evidence: Annotated[float, Range(0, 10)] = 1.0


@dataclass(frozen=True)
class RestorerConfig:
    """The table [restorer]: the network that adds function tags and empty elements to parses."""

    epochs: Annotated[float, Range(0.01, 1000)] | Literal["auto"] = "auto"
    width: Annotated[int, Range(4, 1024)] = 64
    layers: Annotated[int, Range(1, 8)] = 1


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
    conventions: ConventionsConfig = field(default_factory=ConventionsConfig)

    @property
    def keeps_every_word(self) -> bool:
        """Whether the grammar has no class to stand for a word, in its lexicon or in its symbols."""
        return not self.lexicon.smooth or self.transform.head_words

    def portable(self) -> Config:
        """Return the settings as a model file holds them, with only the last part of any path."""
        heads = PureWindowsPath(self.transform.heads).name  # this class splits at both kinds of slash
        return replace(self, transform=replace(self.transform, heads=heads), neural=self.neural.portable())


def portable_name(encoder: str) -> str:
    """Return a hub model's bare name, or the last part of a folder's path."""
    if encoder.startswith(HUB_PREFIX):
        return encoder.removeprefix(HUB_PREFIX).partition("@")[0]
    if encoder == DEFAULT_ENCODER or (HUB_NAME.fullmatch(encoder) and not os.path.isdir(encoder)):
        return encoder
    return PureWindowsPath(encoder).name or "encoder"  # this class splits at both kinds of slash


def located(encoder: str) -> str:
    """Return a folder's whole path, which survives a change of directory, and any other name as it is."""
    folder = os.path.expanduser(encoder)
    return os.path.abspath(folder) if os.path.isdir(folder) else encoder
