"""The settings of a neural model."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Annotated, Literal

from treebank_pcfg.config.sections import Count, Positive, Range, Share

MOST_RANK, MOST_WIDTH = 256, 2048
Precision = Literal["auto", "float32", "bfloat16", "int8"]


@dataclass(frozen=True)
class NeuralConfig:
    encoder: str = "FacebookAI/roberta-base"  # a name on the Hugging Face hub, or a folder
    layers: Positive = 8  # how many of the encoder's layers are kept, from the bottom
    adapted_layers: Count = 6  # how many of those get adapters, from the top
    rank: Annotated[int, Range(1, MOST_RANK)] = 32
    width: Annotated[int, Range(1, MOST_WIDTH)] = 384  # of the head
    epochs: Annotated[float, Range(0.01, 1000)] | Literal["auto"] = "auto"
    batch_pieces: Positive = 400
    adapter_rate: Share = 5e-4
    head_rate: Share = 1e-3
    warm_up: Share = 0.05
    dropout: Annotated[float, Range(0, 0.9)] = 0.1
    precision: Precision = "auto"


def located(encoder: str) -> str:
    """Return a folder's whole path, so that a model works from anywhere, and a name on the hub as it is."""
    folder = os.path.expanduser(encoder)
    return os.path.abspath(folder) if os.path.isdir(folder) else encoder
