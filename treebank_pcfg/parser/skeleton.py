"""The likely items of a small PCFG, joined by its rules: a skeleton for a finer model to flesh out."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from treebank_pcfg.chart.jit import inline, kernel
from treebank_pcfg.chart.pruning import Items, Pruner, span_bounds
from treebank_pcfg.grammar.grammar import ABSENT, Grammar
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.grammar.records import Ints, group_offsets

PARENT, LEFT, RIGHT, RULE = range(4)
MOST_EDGES = 20_000_000


class _RuleIndex(NamedTuple):
    """Rules grouped by left child and sorted by right child, so unary rules come first."""

    first: Ints
    right: Ints
    parent: Ints
    rule: Ints


class Skeleton(NamedTuple):
    """``edges`` has a row for each use of a rule: the numbers of its PARENT, LEFT and RIGHT items, and RULE.

    Rows are in the order of their parents' spans. Within a span, those with no RIGHT item come last.
    """

    items: Items
    edges: Ints


class SkeletonFinder:
    """Finds skeletons under a grammar that has no empty rules."""

    def __init__(self, grammar: Grammar) -> None:
        rules = grammar.rules
        order = np.lexsort((rules.right, rules.left)).astype(np.int32)
        first = group_offsets(rules.left, len(grammar.symbols))
        self._index = _RuleIndex(first, rules.right[order], rules.parent[order], order)
        self._grammar = grammar

    @cached_property
    def _pruner(self) -> Pruner:
        return Pruner(self._grammar)

    def find(self, words: WordScores, threshold: float) -> Skeleton:
        """Return the items whose posterior reaches ``threshold``, and every edge among them."""
        return self.join(self._pruner.items(words, threshold), len(words.first) - 1)

    def join(self, items: Items, length: int) -> Skeleton:
        """Return these items with every edge among them. Raises MemoryError if there are too many."""
        room = 8 * len(items.start)
        while True:
            edges = np.empty((room, 4), dtype=np.int32)
            count = _join(self._index, items, length, edges)
            if count <= room:
                return Skeleton(items, edges[:count])
            if count > MOST_EDGES:
                raise MemoryError
            room = count


@kernel
def _join(index: _RuleIndex, items: Items, length: int, edges: Ints) -> int:
    """Write as many edges as there is room for, and return how many there are."""
    (start, end, symbol, _), cells = items, span_bounds(items, length)
    slot = np.full(len(index.first), ABSENT, dtype=np.int32)
    count = first = 0
    while first < len(symbol) and count <= MOST_EDGES:
        i, j = start[first], end[first]
        last = cells[i, j, 1]
        for item in range(first, last):
            slot[symbol[item]] = item
        for mid in range(i + 1, j):
            for right in range(cells[mid, j, 0], cells[mid, j, 1]):
                for left in range(cells[i, mid, 0], cells[i, mid, 1]):
                    count = _apply(index, slot, left, symbol[left], right, symbol[right], edges, count)
        for item in range(first, last):
            count = _apply(index, slot, item, symbol[item], ABSENT, ABSENT, edges, count)
        for item in range(first, last):
            slot[symbol[item]] = ABSENT
        first = last
    return count


@inline
def _apply(
    index: _RuleIndex, slot: Ints, left: int, on_left: int, right: int, on_right: int, edges: Ints, count: int
) -> int:
    """Add an edge for each rule with these two children whose parent has an item in ``slot``."""
    low, high = index.first[on_left], index.first[on_left + 1]
    last = high
    while low < high:
        middle = (low + high) >> 1
        if index.right[middle] < on_right:
            low = middle + 1
        else:
            high = middle
    while low < last and index.right[low] == on_right:
        parent = slot[index.parent[low]]
        if parent >= 0:
            if count < len(edges):
                edges[count, PARENT], edges[count, LEFT], edges[count, RIGHT] = parent, left, right
                edges[count, RULE] = index.rule[low]
            count += 1
        low += 1
    return count
