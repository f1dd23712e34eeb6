"""Two ways to turn a gradient into a step. Each changes its parameters and its moments in place."""

from __future__ import annotations

import numpy as np

from treebank_pcfg.support.storage.records import Array

MOMENTUM, WEIGHT_DECAY = 0.9, 0.05
_QUINTICS = ((8.017, -22.941, 16.611), (3.614, -2.655, 0.513), (2.666, -1.95, 0.437))
"""The coefficients of x, x**3 and x**5. In turn, they bring any number from 0.01 to 1 within 0.3 of 1."""


def adam(values: Array, moments: Array, part: Array | slice, gradient: Array, rate: float) -> None:
    """Step by the gradient's running mean, over its running size (Kingma and Ba 2015).

    Only ``values[part]`` has a gradient.
    """
    mean, square = used_moments = moments[:, part]
    mean += 0.1 * (gradient - mean)
    square += 0.02 * (gradient * gradient - square)
    moments[:, part] = used_moments
    values[part] -= rate * mean / (np.sqrt(square) + 1e-4)


def muon(matrices: Array, momentum: Array, gradient: Array, rate: float) -> None:
    """Update a stack of weight matrices by the method called Muon (Jordan et al. 2024).

    A matrix's gradient is large in a few directions and tiny in the rest, so a plain step learns the rest
    slowly. Muon rescales the step to about the same size in every direction, and so needs less text than
    Adam does.
    """
    momentum *= MOMENTUM
    momentum += gradient
    matrices *= 1 - rate * WEIGHT_DECAY
    matrices -= rate * orthogonalised(gradient + MOMENTUM * momentum)


def orthogonalised(matrices: Array) -> Array:
    """Return a stack of matrices with their singular values moved near 1, by Newton-Schulz iteration."""
    result: Array = matrices / (np.linalg.matrix_norm(matrices, keepdims=True) + 1e-7)
    diagonal = np.arange(result.shape[-1])
    for first, third, fifth in _QUINTICS:
        square = result.mT @ result
        factor = square @ (fifth * square)
        factor += third * square
        factor[..., diagonal, diagonal] += first
        result = result @ factor
    return result
