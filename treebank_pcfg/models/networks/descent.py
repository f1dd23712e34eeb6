"""Fitting a small network by gradient descent. Its table ``features`` is updated row by row."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Container, Mapping, Sequence
from functools import partial
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from treebank_pcfg.grammar.spelling import canonical
from treebank_pcfg.models.networks.classifier.model import ABSENT, by_length, features
from treebank_pcfg.models.networks.optimisers import adam, muon
from treebank_pcfg.models.networks.stack import Parameters, Shapes
from treebank_pcfg.support.errors import log
from treebank_pcfg.support.progress import progress, watched
from treebank_pcfg.support.storage import records
from treebank_pcfg.support.storage.records import Array, Record, rounded

FEATURE_RATE, MATRIX_RATE, LONGEST_GRADIENT = 2e-2, 1.5e-2, 1000
Gradients = Callable[[Parameters, list[int]], tuple[Array, Parameters]]
"""Takes the parameters and a batch. Returns the features that the batch uses, and the gradient of its loss,
in which the table ``features`` has a row for each feature used."""


FEWEST_BATCHES_A_CHECKPOINT = 200
_CHECKPOINTS = 20
_FEWEST_BATCHES = 50
_STAGE = "descent"
Stage = TypeVar("Stage")


class Stages(Protocol):
    """Where a run keeps its state, as ``storage.checkpoints.Checkpoints`` does."""

    def load(self, name: str, read: Callable[[Record], Stage]) -> Stage | None: ...

    def save(self, name: str, record: Record) -> None: ...


class _State(NamedTuple):
    """Everything that a run needs to go on after ``step`` batches."""

    step: int
    parameters: Parameters
    moments: Parameters
    random: Record

    @classmethod
    def from_record(cls, record: Record, sizes: Shapes) -> _State:
        parameters, moments = (records.field(record, key, dict) for key in ("parameters", "moments"))
        return cls(
            records.field(record, "step", int),
            {name: records.array(parameters, name, np.float32, *size) for name, size in sizes.items()},
            {name: records.array(moments, name, np.float32, 2, *size) for name, size in sizes.items()},
            records.field(record, "random", dict),
        )


def schedule(lengths: Sequence[int], size: int, epochs: float, rng: np.random.Generator) -> list[list[int]]:
    """Return every batch of a run. Each holds sequences of about one length."""
    batches: list[list[int]] = []
    for _ in range(math.ceil(epochs)):
        epoch = by_length(rng.permutation(len(lengths)).tolist(), lengths, size)
        batches += (epoch[number] for number in rng.permutation(len(epoch)))
    return batches[: math.ceil(epochs * len(epoch))]


def schedule_with_replay(
    lengths: Sequence[int], replayed: int, size: int, epochs: int, rng: np.random.Generator
) -> list[list[int]]:
    """Return batches that use each new sequence ``epochs`` times. The last ``replayed`` ones are not new.

    For each use of a new sequence, a replayed one is mixed in. Batches are smaller than ``size`` if
    there would otherwise be too few of them to learn from.
    """
    new = len(lengths) - replayed
    reminders = np.resize(np.arange(new, len(lengths)), epochs * new if replayed else 0)
    size = min(size, epochs * sum(lengths[:new]) // _FEWEST_BATCHES)
    batches: list[list[int]] = []
    for part in np.array_split(reminders, epochs):
        epoch = by_length(rng.permutation(np.append(np.arange(new), part)).tolist(), lengths, size)
        batches += (epoch[number] for number in rng.permutation(len(epoch)))
    return batches


def descend(
    sizes: Shapes,
    batches: Sequence[list[int]],
    gradients: Gradients,
    rng: np.random.Generator,
    peak: float,
    stages: Stages | None = None,
) -> Parameters:
    """Return parameters of these sizes, trained from a random start and rounded so that their file is small.

    A long run says how far it is and saves its state in ``stages``, from which it resumes exactly.
    ``gradients`` must take all its random numbers from ``rng``.
    """
    start = {name: _initial(name, size, rng) for name, size in sizes.items()}
    inner = {name for name, size in sizes.items() if len(size) > 2 and "bias" not in name}
    return _rounded(_descend_from(start, batches, gradients, rng, peak, inner, stages))


def descend_further(
    start: Parameters,
    batches: Sequence[list[int]],
    gradients: Gradients,
    rng: np.random.Generator,
    peak: float,
    kept: float,
) -> Parameters:
    """Train from ``start`` rather than from random values, and keep the share ``kept`` of each change."""
    copies = {name: values.copy() for name, values in start.items()}
    trained = _descend_from(copies, batches, gradients, rng, peak, (), None)
    return _rounded({name: values + kept * (trained[name] - values) for name, values in start.items()})


def _descend_from(
    start: Parameters,
    batches: Sequence[list[int]],
    gradients: Gradients,
    rng: np.random.Generator,
    peak: float,
    by_muon: Container[str],
    stages: Stages | None,
) -> Parameters:
    """Run the batches. Parameters that are not ``by_muon`` are fitted by Adam, at up to the rate ``peak``."""
    from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]

    sizes = {name: values.shape for name, values in start.items()}
    zeros = {name: np.zeros((2, *size), np.float32) for name, size in sizes.items()}
    state = _State(0, start, zeros, dict(rng.bit_generator.state))
    if stages and (saved := stages.load(_STAGE, partial(_State.from_record, sizes=sizes))):
        state, rng.bit_generator.state = saved, saved.random
        log.info("Resumed after %s of %s batches", f"{saved.step:,}", f"{len(batches):,}")
    parameters, moments = state.parameters, state.moments
    interval = max(len(batches) // _CHECKPOINTS, FEWEST_BATCHES_A_CHECKPOINT)
    # The products are tiny, so more threads gain nothing, and wait for each other if a core is busy.
    with threadpool_limits(1, "blas"):
        for step, batch in enumerate(progress(batches[state.step :], "Training", "batches"), state.step + 1):
            rows, found = gradients(parameters, batch)
            share = min(step / 50, 1, 2 * (1 - (step - 1) / len(batches)))
            length = math.sqrt(sum(np.vdot(each, each) for each in found.values()) + 1e-9)
            for name, gradient in found.items():
                clipped = min(1, LONGEST_GRADIENT / length) * gradient
                if name in by_muon:
                    muon(parameters[name], moments[name][0], clipped, share * MATRIX_RATE)
                else:
                    part, rate = (rows, FEATURE_RATE) if name == "features" else (slice(None), peak)
                    adam(parameters[name], moments[name], part, clipped, share * rate)
            parameters["features"][ABSENT] = 0
            if step % interval == 0 and step < len(batches):
                if stages:
                    stages.save(
                        _STAGE, _State(step, parameters, moments, dict(rng.bit_generator.state))._asdict()
                    )
                if not watched():
                    log.info("Trained on %s of %s batches", f"{step:,}", f"{len(batches):,}")
    return parameters


def _rounded(parameters: Parameters) -> Parameters:
    parameters["features"] = np.round(parameters["features"] * 16) / 16
    return {name: rounded(values, 7) for name, values in parameters.items()}


def with_outputs(parameters: Parameters, layer: str, count: int) -> tuple[Array, Array]:
    """Return an output layer's weights and bias, with unlikely outputs added until it has ``count``."""
    bias = parameters[f"{layer} bias"]
    added = (0, count - len(bias))
    return np.pad(parameters[layer], ((0, 0), added)), np.pad(bias, added, constant_values=-2)


def common_features(words: Mapping[str, int], most: int, private: Container[str] = ()) -> list[str]:
    """Return the names of the features to learn, given how often each word is used.

    ``private`` words share the features of the other words, but add none.
    """
    counts: Counter[str] = Counter()
    for word, count in words.items():
        if canonical(word) in private:
            continue
        for name in features(canonical(word)):  # an affix has to be seen in several words
            counts[name] += count if name[0] == "=" else 1
    return ["absent", "marker", *(name for name, count in counts.most_common(most) if count > 1)]


def with_word_dropout(rows: Array, uses: Array, rng: np.random.Generator) -> Array:
    """Hide some words, the rare ones most, to learn unknown words (Kiperwasser and Goldberg 2016)."""
    rows = rows.copy()
    rows[rng.random(len(rows)) < 0.03 + 1 / (1 + uses[rows[:, 0]]), 0] = ABSENT
    return rows


def _initial(name: str, size: tuple[int, ...], rng: np.random.Generator) -> Array:
    if "gain" in name:
        return np.full(size, 0.5, np.float32)
    if "bias" in name:
        return np.full(size, -2 if name in ("span bias", "label bias") else 0, np.float32)
    spread = 0.05 if name == "features" else 0.6 / size[-2] ** 0.5
    values: Array = rng.standard_normal(size, np.float32) * np.float32(spread)
    return values
