"""A forest with every edge written out, such as a pruned chart under new weights."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from treebank_pcfg.chart.jit import kernel, wide
from treebank_pcfg.grammar.records import Floats, Ints
from treebank_pcfg.parser.k_best import NO_CHILD, WORD_CHILD, Edge, ranked


class Hypergraph(NamedTuple):
    """Item i owns the edges from ``first_edge[i]`` to ``first_edge[i + 1]``. There are no cycles.

    An edge's children are items, or -1 for none. With neither, it stands for the word of an item of
    width 1, or for an empty rule.
    """

    symbol: Ints
    start: Ints
    end: Ints
    first_edge: Ints
    left: Ints
    right: Ints
    weight: Floats  # logarithms

    def derivations(self, root: int) -> Iterator[tuple[Ints, float]]:
        """Yield preorder rows for a TreeBuilder with their summed weight, best first and lazily.

        Among equals, the best derivation takes the earlier edge.
        """
        best, values = _best_values(self.first_edge, self.left, self.right, self.weight, int(root))
        roots = [(best[root], 0.0, int(root), NO_CHILD)] if best[root] > -np.inf else []
        return ranked(_Scored(self, values), roots)


class _Scored(NamedTuple):
    graph: Hypergraph
    values: Floats  # of the best derivation that starts with each edge

    def symbol_of(self, item: int) -> int:
        return int(self.graph.symbol[item])

    def best_edges(self, item: int, most: int) -> list[Edge]:
        graph, values = self
        first = graph.first_edge[item]
        chosen = first + np.argsort(-values[first : graph.first_edge[item + 1]], kind="stable")[:most]
        columns = (column[chosen].tolist() for column in (values, graph.weight, graph.left, graph.right))
        childless = WORD_CHILD if graph.end[item] > graph.start[item] else NO_CHILD
        return [
            (value, weight, childless if left < 0 else left, right)
            for value, weight, left, right in zip(*columns, strict=True)
            if value > -np.inf
        ]


@kernel
def _best_values(first: Ints, left: Ints, right: Ints, weight: Floats, root: int) -> tuple[Floats, Floats]:
    """Return the best derivation's weight for each item and each edge below the root."""
    items = len(first) - 1
    best, values = np.full(items + 1, -np.inf), np.empty(len(weight))
    progress, path = np.full(items + 1, -1), np.empty(items, dtype=np.int64)
    best[-1] = progress[-1] = 0  # an absent child
    path[0], progress[root], depth = root, first[root], 0
    while depth >= 0:
        item = path[depth]
        edge = progress[item]
        if edge == first[item + 1]:
            depth -= 1
        elif progress[left[edge]] < 0 or progress[right[edge]] < 0:
            child = wide(left[edge] if progress[left[edge]] < 0 else right[edge])
            depth += 1
            path[depth], progress[child] = child, first[child]
        else:
            values[edge] = weight[edge] + best[left[edge]] + best[right[edge]]
            best[item] = max(best[item], values[edge])
            progress[item] += 1
    return best, values
