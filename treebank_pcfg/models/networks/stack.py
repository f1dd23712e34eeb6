"""Layers of bidirectional LSTMs over a batch of sequences, and their gradient.

Each layer adds its outputs to those of the layers below (a residual link: He et al. 2016). What reads that
sum gets it scaled to a root mean square of 1, and multiplied by the layer's ``gain`` (Zhang and Sennrich
2019). A network in a model of format 2 has no gains, and each of its layers reads just the layer below.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from treebank_pcfg.models.networks import lstm
from treebank_pcfg.models.networks.buffers import Buffers
from treebank_pcfg.models.networks.products import Matrix
from treebank_pcfg.support.storage.records import Array

Parameters = dict[str, Array]
Shapes = dict[str, tuple[int, ...]]
LEAST_SQUARE = 1e-3
"""Is added to a mean square before its root divides anything."""
_PARTS = ("entry", "loop", "bias")


def stack_shapes(inputs: int, width: int, layers: int, residual: bool = True) -> Shapes:
    shapes: Shapes = {}
    for layer in range(layers):
        for name, size in zip(_PARTS, (2 * width if layer else inputs, width, 1), strict=True):
            shapes[f"{name} {layer}"] = (4, 2, size, width)
        if residual:
            shapes[f"gain {layer}"] = (2 * width,)
    return shapes


def layer_count(parameters: Parameters) -> int:
    return sum(name.startswith("loop") for name in parameters)


def is_residual(parameters: Parameters) -> bool:
    return "gain 0" in parameters


class Layer(NamedTuple):
    """The weights of one layer, laid out for use."""

    directions: list[lstm.OneWay]
    gain: Array | None


def layers_of(parameters: Parameters, form: Callable[[Array], Matrix] = np.asarray) -> list[Layer]:
    """Return a network's layers, with each matrix in a ``form``. Only plain arrays can be trained."""
    layers = []
    for number in range(layer_count(parameters)):
        entry, loop, bias = (parameters[f"{name} {number}"] for name in _PARTS)
        layers.append(Layer(lstm.directions(entry, loop, bias, form), parameters.get(f"gain {number}")))
    return layers


class Stack:
    """``vectors`` and ``states`` are [position, sequence, feature].

    A stack that is given an ``rng`` is for training: it drops features, and keeps what ``backward`` needs.
    That is kept in ``buffers``, so ``backward`` must be called before another stack is made with them.
    """

    def __init__(
        self,
        layers: Sequence[Layer],
        vectors: Array,
        lengths: Sequence[int] | Array,
        buffers: Buffers,
        dropout: float = 0.0,
        rng: np.random.Generator | None = None,
    ) -> None:
        self._layers, self._dropout, self._rng = layers, dropout, rng
        places, last = np.arange(len(vectors))[:, None], np.asarray(lengths) - 1
        self._mirror = np.where(places <= last, last - places, places), np.arange(len(last))
        self._traces: list[lstm.Trace] = []
        self._masks: list[Array] = []
        self._normalised: list[tuple[Array, Array]] = []
        states, total = self._thinned(vectors), None
        for number, (directions, gain) in enumerate(layers):
            name = number if rng else 0  # layers that share their memory find it in the processor's cache
            both = buffers.empty(f"inputs {name}", (2, *states.shape), states)
            both[0], both[1] = states, states[self._mirror]
            self._traces.append(lstm.forward(both, directions, buffers, name))
            ahead, behind = lstm.outputs(self._traces[-1])
            states = np.concatenate((ahead, behind[self._mirror]), 2)
            if gain is not None:
                total = states if total is None else total + states
                size = np.sqrt(_mean_product(total, total) + LEAST_SQUARE)
                self._normalised.append((total / size, size))
                states = self._normalised[-1][0] * gain
            states = self._thinned(states)
        self.states = states

    def _thinned(self, states: Array) -> Array:
        """Drop some features, the same ones at every position (Gal and Ghahramani 2016)."""
        if not self._rng:
            return states
        is_kept = self._rng.random(states.shape[1:]) >= self._dropout
        self._masks.append(is_kept / np.float32(1 - self._dropout))
        thinned: Array = states * self._masks[-1]
        return thinned

    def backward(self, above: Array) -> tuple[Array, Parameters]:
        """From the gradient of the states, return those of the vectors and the parameters."""
        width, gradients, to_total = above.shape[2] // 2, Parameters(), np.zeros_like(above)
        for number, (directions, gain) in reversed(list(enumerate(self._layers))):
            above = above * self._masks[number + 1]
            if gain is not None:
                normalised, size = self._normalised[number]
                gradients[f"gain {number}"] = np.einsum("psf,psf->f", above, normalised)
                above *= gain
                to_total += (above - normalised * _mean_product(above, normalised)) / size
                above = to_total
            both = np.stack((above[:, :, :width], above[:, :, width:][self._mirror]))
            below, *found = lstm.backward(self._traces[number], both, directions)
            gradients |= {f"{name} {number}": each for name, each in zip(_PARTS, found, strict=True)}
            above = below[0] + below[1][self._mirror]
        return above * self._masks[0], gradients


def _mean_product(first: Array, second: Array) -> Array:
    """Return the mean over the features of two arrays' product, as [position, sequence, 1]."""
    means: Array = np.vecdot(first, second)[:, :, None] / first.shape[2]
    return means


def sums_by(groups: Array, rows: Array, count: int) -> Array:
    """Return the sum of the rows in each of ``count`` groups."""
    from scipy.sparse import csc_array

    members = csc_array(
        (np.ones(len(rows), rows.dtype), groups, np.arange(len(rows) + 1)), (count, len(rows))
    )
    return np.asarray(members @ rows)


def looked_up(grid: Array, below: Array) -> tuple[Array, Array]:
    """Given the gradient of ``table[grid].sum(0)``, return the rows in use and the gradient of each."""
    rows, which = np.unique(grid.ravel(), return_inverse=True)
    return rows, sums_by(which, np.tile(below.reshape(-1, below.shape[-1]), (len(grid), 1)), len(rows))
