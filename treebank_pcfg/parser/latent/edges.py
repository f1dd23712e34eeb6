"""Kernels that turn a pruned chart into a graph, and prune that further."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from treebank_pcfg.chart.cky import Chart, score
from treebank_pcfg.chart.jit import index, inline, kernel, wide
from treebank_pcfg.chart.latent.bits import lowest, rest
from treebank_pcfg.chart.latent.graph import Graph, Masks, Vectors
from treebank_pcfg.chart.pruning import Items
from treebank_pcfg.grammar.grammar import Rules
from treebank_pcfg.grammar.latent.rules import axes
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.grammar.records import Floats, Ints, group_offsets
from treebank_pcfg.parser.derivations import WORD

MOST_EDGES = 60_000_000


class RuleIndex(NamedTuple):
    """Rules by their children: those of (left, right) start at ``first[(left + 1) * symbols + right]``."""

    symbols: int
    first: Ints
    rule: Ints
    parent: Ints
    prob: Floats

    @classmethod
    def of(cls, rules: Rules, symbols: int) -> RuleIndex:
        parent, left, right = axes(rules).astype(np.int64).T
        keys = (left + 1) * symbols + right
        order = keys.argsort(kind="stable").astype(np.int32)
        first = group_offsets(keys, (symbols + 1) * symbols)
        return cls(symbols, first, order, parent[order].astype(np.int32), rules.prob[order])


@kernel
def connect(rules: RuleIndex, items: Items, chart: Chart, floor: float) -> tuple[Ints, Ints]:
    """Find the edges among the items whose posterior, by the ``chart`` of sums, reaches ``floor``.

    With a floor of 0 the chart is not read. Return each item's first edge, and the edges' rules, left
    items and right items as three rows. The first is empty if there are over MOST_EDGES.
    """
    start, end, symbol, length = items.start, items.end, items.symbol, len(chart.row) - 2
    cells = np.zeros(
        (length + 1, length + 1, 2), dtype=np.int32
    )  # each span's first item, and one past its last
    inside = np.ones(len(symbol) + 1)
    for item in range(len(symbol) - 1, -1, -1):
        cells[start[item], end[item], 0] = item
        cells[start[item], end[item], 1] = max(cells[start[item], end[item], 1], item + 1)
        inside[item] = score(chart, symbol[item], start[item], end[item]) if floor else 1.0
    heads = _Heads(np.zeros(rules.symbols, dtype=np.int32), np.full(rules.symbols, -1.0), floor)
    found, count, first = np.empty((1 << 13, 4), dtype=np.int32), 0, 0
    while first < len(symbol):
        last = wide(cells[start[first], end[first], 1])
        for item in range(first, last):
            heads.item[symbol[item]], heads.outside[symbol[item]] = item, items.posterior[item] / inside[item]
        needed = _cell_edges(rules, cells, symbol, inside, start[first], end[first], heads, found, count)
        if needed > MOST_EDGES:
            return np.empty(0, dtype=np.int32), np.empty((3, 0), dtype=np.int32)
        for item in range(first, last):
            heads.outside[symbol[item]] = -1.0
        if needed < len(found):
            count, first = needed, last
            continue
        old, found = found, np.empty((2 * needed, 4), dtype=np.int32)
        for edge in range(count):
            for column in range(4):
                found[edge, column] = old[edge, column]
    return _by_head(found[:count], len(symbol))


class _Heads(NamedTuple):
    """For each symbol, its item in the cell in hand and that item's outside score: negative with none."""

    item: Ints
    outside: Floats
    floor: float


@inline
def _cell_edges(
    rules: RuleIndex,
    cells: Ints,
    symbol: Ints,
    inside: Floats,
    start: int,
    end: int,
    heads: _Heads,
    found: Ints,
    count: int,
) -> int:
    """Write a cell's edges from ``count`` on, as far as they fit, and return the new count."""
    for mid in range(start, end):  # at the start itself, the left child is absent
        rights = range(index(cells[mid, end, 0]), index(cells[mid, end, 1]))
        for left in range(cells[start, mid, 0], cells[start, mid, 1]) if mid > start else range(-1, 0):
            row = (symbol[left] + 1) * rules.symbols if left >= 0 else 0
            for right in rights:
                key, below = np.uint64(row + symbol[right]), inside[left] * inside[right]
                for entry in range(index(rules.first[key]), index(rules.first[key + np.uint64(1)])):
                    parent = index(rules.parent[entry])
                    if heads.outside[parent] * rules.prob[entry] * below >= heads.floor:
                        edge = found[index(min(count, len(found) - 1))]
                        edge[0], edge[1], edge[2], edge[3] = (
                            heads.item[parent],
                            rules.rule[entry],
                            left,
                            right,
                        )
                        count += 1
    return count


@kernel
def _by_head(found: Ints, items: int) -> tuple[Ints, Ints]:
    first_edge = np.zeros(items + 2, dtype=np.int32)
    for edge in range(len(found)):
        first_edge[found[edge, 0] + 2] += 1
    for item in range(items):
        first_edge[item + 2] += first_edge[item + 1]
    edges = np.empty((3, len(found)), dtype=np.int32)
    for edge in range(len(found)):
        place = first_edge[found[edge, 0] + 1]
        first_edge[found[edge, 0] + 1] += 1
        edges[0, place], edges[1, place], edges[2, place] = found[edge, 1], found[edge, 2], found[edge, 3]
    return first_edge[:-1], edges


@kernel
def prune(graph: Graph, vectors: Vectors, floor: float) -> tuple[Ints, Ints, Ints]:
    """Keep the edges whose posterior is over ``floor``, and the items that are still built.

    Return the items kept, their first edges, and the edges as ``connect`` does.
    """
    items = len(graph.symbol)
    number = np.full(items + 1, -2, dtype=np.int32)
    number[items] = -1
    kept, first_edge = np.empty(items, dtype=np.int32), np.zeros(items + 1, dtype=np.int32)
    edges = np.empty((3, len(graph.rule)), dtype=np.int32)
    count = used = 0
    for item in range(items):
        if not vectors.mask[item]:
            continue
        for edge in range(graph.first_edge[item], graph.first_edge[item + 1]):
            left, right = number[graph.left[edge]], number[graph.right[edge]]
            if vectors.edge_posterior[edge] > floor and left > -2 and right > -2:
                edges[0, used], edges[1, used], edges[2, used] = graph.rule[edge], left, right
                used += 1
        if used > first_edge[count] or graph.row[item] >= 0:
            number[item], kept[count], first_edge[count + 1] = count, item, used
            count += 1
    return kept[:count], first_edge[: count + 1], edges[:, :used]


@kernel
def refine(symbol: Ints, masks: Masks, finer: Masks) -> Masks:
    """Return items' masks at the next level, where substate x becomes the set ``finer[symbol, x]``."""
    refined = np.zeros(len(symbol), dtype=np.uint64)
    for item in range(len(symbol)):
        members = masks[item]
        while members:
            refined[item] |= finer[symbol[item], lowest(members)]
            members = rest(members)
    return refined


@kernel
def tree_graph(rules: RuleIndex, nodes: Ints, words: WordScores, rows: Ints) -> Graph:
    """Return a tree as a graph, given in preorder with rules and tags that the grammar and sentence have."""
    size, length = len(nodes), len(words.first) - 1
    symbol, row, weight = np.empty(size, np.int32), np.full(size, -1, np.int32), np.ones(size)
    first_edge, edges, stack = (
        np.zeros(size + 1, np.int32),
        np.empty((3, size), np.int32),
        np.empty(size, np.int32),
    )
    depth = count = 0
    for item in range(size):
        symbol[item], arity = nodes[size - 1 - item, 0], nodes[size - 1 - item, 1]
        if arity == WORD:
            length -= 1
            for entry in range(words.first[length], words.first[length + 1]):
                if words.tag[entry] == symbol[item]:
                    row[item], weight[item] = rows[entry], words.prob[entry]
        else:
            depth -= arity
            left, right = stack[depth + 1] if arity == 2 else -1, stack[depth]
            entry = rules.first[(symbol[left] + 1 if arity == 2 else 0) * rules.symbols + symbol[right]]
            while rules.parent[entry] != symbol[item]:
                entry += 1
            edges[0, count], edges[1, count], edges[2, count] = rules.rule[entry], left, right
            count += 1
        stack[depth], first_edge[item + 1] = item, count
        depth += 1
    return Graph(symbol, row, weight, first_edge, edges[0, :count], edges[1, :count], edges[2, :count])
