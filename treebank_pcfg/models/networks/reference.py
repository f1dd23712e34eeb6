"""The networks' arithmetic in plain NumPy, one sequence at a time: the readable twin of their kernels."""

from __future__ import annotations

import numpy as np

from treebank_pcfg.models.networks.stack import LEAST_SQUARE, Parameters, is_residual, layer_count
from treebank_pcfg.support.kernels.simd.bytes import LARGEST
from treebank_pcfg.support.storage.records import Array


def product_in_bytes(rows: Array, matrix: Array) -> Array:
    """Return ``rows @ matrix``, with the rounding that the 8-bit kernel does.

    Each row, and each column of the matrix, is scaled so that its largest magnitude is LARGEST. It is then
    rounded to integers, and scaled back.
    """

    def rounded(values: Array, axis: int) -> Array:
        steps = np.abs(values).max(axis, keepdims=True).clip(1e-20) / LARGEST
        return np.asarray(np.rint(values / steps) * steps)

    return np.asarray(rounded(rows, 1) @ rounded(matrix, 0))


def stack_states(parameters: Parameters, vectors: Array) -> Array:
    """Return what ``Stack`` makes of one sequence, as [position, feature]."""
    states, total = vectors, np.zeros(1)
    for layer in range(layer_count(parameters)):
        weights = [parameters[f"{name} {layer}"] for name in ("entry", "loop", "bias")]
        ahead = _lstm(states, *(each[:, 0] for each in weights))
        behind = _lstm(states[::-1], *(each[:, 1] for each in weights))[::-1]
        states = np.hstack((ahead, behind))
        if is_residual(parameters):
            total = total + states
            size = np.sqrt((total**2).mean(1, keepdims=True) + LEAST_SQUARE)
            states = total / size * parameters[f"gain {layer}"]
    return states


def _lstm(inputs: Array, entry: Array, loop: Array, bias: Array) -> Array:
    """Return the states of one direction. The weights are [gate, input or state, feature]."""
    state = cell = np.zeros(loop.shape[-1])
    states = []
    for vector in inputs:
        *gates, candidate = _squash(vector @ entry + state @ loop + bias[:, 0])
        opened, kept, shown = ((gate + 1) / 2 for gate in gates)
        cell = kept * cell + opened * candidate
        state = shown * _squash(cell)
        states.append(state)
    return np.array(states)


def _squash(values: Array) -> Array:
    return np.asarray(values / np.sqrt(1 + values**2))
