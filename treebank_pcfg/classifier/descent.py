"""Fitting a small network by Adam (Kingma and Ba 2015). Its table ``features`` is updated row by row."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from treebank_pcfg.classifier.lstm import Array
from treebank_pcfg.classifier.model import ABSENT, by_length, features
from treebank_pcfg.classifier.stack import Parameters, Shapes
from treebank_pcfg.grammar.records import rounded
from treebank_pcfg.grammar.spelling import canonical
from treebank_pcfg.progress import progress

FEATURE_RATE, LONGEST_GRADIENT = 2e-2, 1000
Gradients = Callable[[Parameters, list[int]], tuple[Array, Parameters]]
"""From a batch, the features that it uses, and the gradient of its loss, with a row for each of those."""


def schedule(lengths: Sequence[int], size: int, epochs: float, rng: np.random.Generator) -> list[list[int]]:
    """Return every batch of a run. Each holds sequences of about one length."""
    batches: list[list[int]] = []
    for _ in range(math.ceil(epochs)):
        epoch = by_length(rng.permutation(len(lengths)).tolist(), lengths, size)
        batches += (epoch[number] for number in rng.permutation(len(epoch)))
    return batches[: math.ceil(epochs * len(epoch))]


def descend(
    sizes: Shapes,
    batches: Sequence[list[int]],
    gradients: Gradients,
    rng: np.random.Generator,
    peak: float,
) -> Parameters:
    """Return parameters of these sizes, rounded so that their file is small."""
    own = {name: _initial(name, size, rng) for name, size in sizes.items()}
    moments = {name: np.zeros((2, *size), np.float32) for name, size in sizes.items()}
    for step, batch in enumerate(progress(batches, "Training", "batches"), 1):
        rows, found = gradients(own, batch)
        share = min(step / 50, 1, 2 * (1 - (step - 1) / len(batches)))
        length = math.sqrt(sum(np.vdot(each, each) for each in found.values()) + 1e-9)
        for name, gradient in found.items():
            part, rate = (rows, FEATURE_RATE) if name == "features" else (slice(None), peak)
            _adam(own[name], moments[name], part, min(1, LONGEST_GRADIENT / length) * gradient, share * rate)
        own["features"][ABSENT] = 0
    own["features"] = np.round(own["features"] * 16) / 16
    return {name: rounded(values, 7) for name, values in own.items()}


def common_features(words: Mapping[str, int], most: int) -> list[str]:
    """Return the names of the features to learn, given how often each word is used."""
    counts: Counter[str] = Counter()
    for word, count in words.items():
        for name in features(canonical(word)):  # an affix has to be seen in several words
            counts[name] += count if name[0] == "=" else 1
    return ["absent", "marker", *(name for name, count in counts.most_common(most) if count > 1)]


def forgetful(rows: Array, uses: Array, rng: np.random.Generator) -> Array:
    """Hide some words, the rare ones most, to learn unknown words (Kiperwasser and Goldberg 2016)."""
    rows = rows.copy()
    rows[rng.random(len(rows)) < 0.03 + 1 / (1 + uses[rows[:, 0]]), 0] = ABSENT
    return rows


def _initial(name: str, size: tuple[int, ...], rng: np.random.Generator) -> Array:
    if "bias" in name:
        return np.full(size, -2 if name in ("span bias", "label bias") else 0, np.float32)
    spread = 0.05 if name == "features" else 0.6 / size[-2] ** 0.5
    values: Array = rng.standard_normal(size, np.float32) * np.float32(spread)
    return values


def _adam(values: Array, moments: Array, part: Array | slice, gradient: Array, rate: float) -> None:
    mean, square = own = moments[:, part]
    mean += 0.1 * (gradient - mean)
    square += 0.02 * (gradient * gradient - square)
    moments[:, part] = own
    values[part] -= rate * mean / (np.sqrt(square) + 1e-4)
