"""Connect the items that pruning left into a hypergraph, by the rules of a grammar with no empty rules."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from treebank_pcfg.grammar.grammar import ABSENT, Grammar
from treebank_pcfg.parser.forests.hypergraph import Hypergraph
from treebank_pcfg.parser.pruning.posteriors import Items, span_bounds
from treebank_pcfg.support.kernels.jit import inline, lean_kernel
from treebank_pcfg.support.storage.records import Ints, group_offsets

MOST_EDGES = 20_000_000


class RuleIndex(NamedTuple):
    """Rules grouped by left child and sorted by right child, so unary rules come first."""

    first: Ints
    right: Ints
    parent: Ints
    rule: Ints
    last_left: Ints  # for each right child, the highest symbol that a rule puts before it

    @classmethod
    def of(cls, grammar: Grammar) -> RuleIndex:
        rules = grammar.rules
        order = np.lexsort((rules.right, rules.left)).astype(np.int32)
        last_left = np.full(len(grammar.symbols) + 1, ABSENT, np.int32)
        np.maximum.at(last_left, rules.right, rules.left)
        first = group_offsets(rules.left, len(grammar.symbols))
        return cls(first, rules.right[order], rules.parent[order], order, last_left)


def join(index: RuleIndex, items: Items, length: int) -> Hypergraph:
    """Return these items with every edge among them. Raises MemoryError if there are too many.

    Edges are in the order of their spans. Within a span the unary ones come last, and may form cycles.
    """
    room, cells = 8 * len(items.start), span_bounds(items, length)
    slot = np.full(len(index.first), ABSENT, dtype=np.int32)
    while (count := _join(index, items, cells, slot, edges := np.empty((4, room), dtype=np.int32))) > room:
        if count > MOST_EDGES:
            raise MemoryError
        room = count
    return Hypergraph(items.symbol, items.start, items.end, *edges[:, :count])


@lean_kernel
def _join(index: RuleIndex, items: Items, cells: Ints, slot: Ints, edges: Ints) -> int:
    """Write as many edges as there is room for, and return how many there are in all.

    While a span is being joined, ``slot`` holds the item that each symbol has there.
    """
    start, end, symbol, _ = items
    count = first = 0
    while first < len(symbol) and count <= MOST_EDGES:
        i, j = start[first], end[first]
        last = cells[i, j - i, 1]
        for item in range(first, last):
            slot[symbol[item]] = item
        for mid in range(i + 1, j):
            for right in range(cells[mid, j - mid, 0], cells[mid, j - mid, 1]):
                for left in range(cells[i, mid - i, 0], cells[i, mid - i, 1]):
                    if symbol[left] <= index.last_left[symbol[right]]:
                        count = _apply(index, slot, left, symbol[left], right, symbol[right], edges, count)
        for item in range(first, last):
            count = _apply(index, slot, item, symbol[item], ABSENT, ABSENT, edges, count)
        for item in range(first, last):
            slot[symbol[item]] = ABSENT
        first = last
    return count


@inline
def _apply(
    index: RuleIndex,
    slot: Ints,
    left: int,
    left_symbol: int,
    right: int,
    right_symbol: int,
    edges: Ints,
    count: int,
) -> int:
    """Add an edge for each rule with these two children whose parent has an item in ``slot``."""
    low, high = index.first[left_symbol], index.first[left_symbol + 1]
    last = high
    while low < high:
        middle = (low + high) >> 1
        if index.right[middle] < right_symbol:
            low = middle + 1
        else:
            high = middle
    while low < last and index.right[low] == right_symbol:
        parent = slot[index.parent[low]]
        if parent >= 0:
            if count < edges.shape[1]:
                edges[0, count], edges[1, count], edges[2, count] = parent, left, right
                edges[3, count] = index.rule[low]
            count += 1
        low += 1
    return count
