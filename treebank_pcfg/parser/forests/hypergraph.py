"""A forest with every edge written out, as a pruned search leaves it.

The graph holds no weights. Given a log weight for each edge, the functions here return the best derivation
(Viterbi), all derivations in order, or each edge's posterior (inside and outside). So one graph can be
decoded by probabilities, by rule posteriors or by votes.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from treebank_pcfg.parser.forests.derivations import WORD
from treebank_pcfg.parser.forests.k_best import NO_CHILD, WORD_CHILD, Edge, ranked
from treebank_pcfg.support.kernels.jit import inline, lean_kernel
from treebank_pcfg.support.storage.records import Floats, Ints, group_offsets


class Hypergraph(NamedTuple):
    """Items, the last of which is the root, and edges into a ``target`` item from up to two others.

    An absent child is -1, and an edge with none stands for its item's word. The functions here take log
    weights, and need every edge into an item to come before any edge out of it.
    """

    symbol: Ints  # for each item, as are ``start`` and ``end``
    start: Ints
    end: Ints
    target: Ints  # for each edge, as are ``left`` and ``right``
    left: Ints
    right: Ints
    rule: Ints = np.empty(0, dtype=np.int32)  # of each edge, where that is wanted


def best_rows(graph: Hypergraph, weight: Floats) -> Ints:
    """Return the rows of the derivation with the greatest weight. Among equals, the earlier edge wins."""
    return follow(graph, _viterbi(graph, weight)[1])


def best_rows_of(graph: Hypergraph, weight: Floats, roots: Ints) -> list[Ints]:
    """Return ``best_rows`` for each of the ``roots`` of a graph that holds several sentences."""
    return _follow_from(graph, _viterbi(graph, weight)[1], roots)


def derivations(graph: Hypergraph, weight: Floats) -> Iterator[tuple[Ints, float]]:
    """Yield every derivation's rows with its weight, best first and lazily."""
    best, root = _viterbi(graph, weight)[0], len(graph.symbol) - 1
    values = weight + best[graph.left] + best[graph.right]
    order, first = np.lexsort((-values, graph.target)), group_offsets(graph.target, root + 1)
    roots = [(best[root], 0.0, root, NO_CHILD)] if best[root] > -np.inf else []
    return ranked(_SortedEdges(graph, weight, values, order, first), roots)


class _SortedEdges(NamedTuple):
    """A hypergraph as the ``EdgeSource`` that ``k_best.ranked`` reads."""

    graph: Hypergraph
    weight: Floats
    values: Floats  # of the best derivation that starts with each edge
    order: np.ndarray  # of the edges: by target, and then the best first
    first: Ints  # of each item's edges in that order

    def symbol_of(self, item: int) -> int:
        return int(self.graph.symbol[item])

    def best_edges(self, item: int, most: int) -> list[Edge]:
        chosen = self.order[self.first[item] : self.first[item + 1]][:most]
        columns = self.values, self.weight, self.graph.left, self.graph.right
        return [
            (value, weight, *((left, right) if left >= 0 else (WORD_CHILD if right < 0 else right, NO_CHILD)))
            for value, weight, left, right in zip(*(each[chosen].tolist() for each in columns), strict=True)
            if value > -np.inf
        ]


def _viterbi(graph: Hypergraph, weight: Floats) -> tuple[Floats, Ints]:
    """Return each item's best weight and its best edge. The weights end with a 0 for the absent child."""
    best, choice = np.empty(len(graph.symbol) + 1), np.empty(len(graph.symbol), np.int32)
    _choose_edges(graph.target, graph.left, graph.right, weight, best, choice)
    return best, choice


@lean_kernel
def _choose_edges(target: Ints, left: Ints, right: Ints, weight: Floats, best: Floats, choice: Ints) -> None:
    for item in range(len(choice)):
        best[item], choice[item] = -np.inf, -1
    best[-1] = 0.0
    for edge in range(len(target)):
        value = weight[edge] + best[left[edge]] + best[right[edge]]
        if value > best[target[edge]]:
            best[target[edge]], choice[target[edge]] = value, edge


def follow(graph: Hypergraph, choice: Ints) -> Ints:
    """Return the rows of the derivation that takes each item's ``choice`` of edge."""
    return _follow_from(graph, choice, np.array([len(choice) - 1], np.int32))[0]


def _follow_from(graph: Hypergraph, choice: Ints, roots: Ints) -> list[Ints]:
    rows, stack = np.empty((len(choice), 2), np.int32), np.empty(len(choice) + 1, np.int32)
    bounds = np.zeros(len(roots) + 1, np.int32)
    _write_rows(graph.symbol, graph.left, graph.right, choice, roots, stack, rows, bounds)
    return [rows[first:last] for first, last in pairwise(bounds.tolist())]


@lean_kernel
def _write_rows(
    symbol: Ints, left: Ints, right: Ints, choice: Ints, roots: Ints, stack: Ints, rows: Ints, bounds: Ints
) -> None:
    """Write the ``rows`` under each root in turn, and note in ``bounds`` where each root's rows end."""
    count = 0
    for number in range(len(roots)):
        stack[0], waiting = roots[number], 1
        while waiting:
            item, before = stack[waiting - 1], waiting - 1
            waiting = before
            for child in (right[choice[item]], left[choice[item]]):
                stack[waiting] = child
                waiting += child >= 0
            rows[count, 0], rows[count, 1] = symbol[item], waiting - before or WORD
            count += 1
        bounds[number + 1] = count


@inline
def log_add(a: float, b: float) -> float:
    """Return ``log(exp(a) + exp(b))`` without overflow."""
    high, low = max(a, b), min(a, b)
    return high if low == -np.inf else high + np.log1p(np.exp(low - high))


def edge_posteriors(graph: Hypergraph, weight: Floats) -> tuple[Floats, float]:
    """Return each edge's probability given the root, and the root's log inside score."""
    inside, item_posterior = np.full(len(graph.symbol) + 1, -np.inf), np.zeros(len(graph.symbol) + 1)
    inside[-1] = 0.0  # what an absent child contributes
    item_posterior[-2] = 1.0
    edge_inside, posterior = np.zeros((2, len(graph.target)))
    _inside_outside(graph, weight, inside, edge_inside, item_posterior, posterior)
    return posterior, inside.item(-2)


@lean_kernel
def _inside_outside(
    graph: Hypergraph,
    weight: Floats,
    inside: Floats,
    edge_inside: Floats,
    item_posterior: Floats,
    posterior: Floats,
) -> None:
    for edge in range(len(graph.target)):
        edge_inside[edge] = weight[edge] + inside[graph.left[edge]] + inside[graph.right[edge]]
        inside[graph.target[edge]] = log_add(inside[graph.target[edge]], edge_inside[edge])
    for edge in range(len(graph.target) - 1, -1, -1):
        target = graph.target[edge]
        if item_posterior[target] > 0 and edge_inside[edge] > -np.inf:
            posterior[edge] = item_posterior[target] * np.exp(edge_inside[edge] - inside[target])
            item_posterior[graph.left[edge]] += posterior[edge]
            item_posterior[graph.right[edge]] += posterior[edge]
