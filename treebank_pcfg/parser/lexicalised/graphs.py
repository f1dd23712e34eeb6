"""Sums and maxima over a hypergraph without cycles, in logs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from treebank_pcfg.chart.jit import inline, kernel
from treebank_pcfg.grammar.records import Floats, Ints


class Graph(NamedTuple):
    """Edges into ``target`` from ``left`` and ``right``, either of which may be -1 for none.

    Every edge into a node comes before any edge out of it. The goal is the last of the ``size`` nodes.
    """

    size: int
    target: Ints
    left: Ints
    right: Ints
    weight: Floats


@inline
def log_add(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    return high if low == -np.inf else high + np.log1p(np.exp(low - high))


@kernel
def edge_posteriors(graph: Graph) -> tuple[Floats, float]:
    """Return each edge's probability given the goal, and the goal's log inside score."""
    inside = np.full(graph.size + 1, -np.inf)
    inside[-1] = 0.0  # what an absent child contributes
    through = np.empty(len(graph.target))
    for edge, target in enumerate(graph.target):
        through[edge] = graph.weight[edge] + inside[graph.left[edge]] + inside[graph.right[edge]]
        inside[target] = log_add(inside[target], through[edge])
    mass, posterior = np.zeros(graph.size + 1), np.zeros(len(graph.target))
    mass[-2] = 1.0
    for edge in range(len(graph.target) - 1, -1, -1):
        target = graph.target[edge]
        if mass[target] > 0 and through[edge] > -np.inf:
            posterior[edge] = mass[target] * np.exp(through[edge] - inside[target])
            mass[graph.left[edge]] += posterior[edge]
            mass[graph.right[edge]] += posterior[edge]
    return posterior, inside[-2]
