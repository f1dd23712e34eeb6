"""Kernels that make and prune the graphs on which a latent grammar is scored.

``connect`` joins the items that a first pass kept. After each coarse level of the search, ``prune`` drops the
unlikely edges and ``refine`` turns the surviving substates into those of the next level. ``tree_graph`` makes
the graph of a single tree, to find its probability.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from treebank_pcfg.grammar.grammar import Rules
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.models.latent.chart.graph import Marginals, Masks, RuleGraph
from treebank_pcfg.models.latent.grammar import Words
from treebank_pcfg.models.latent.rules import axes
from treebank_pcfg.parser.forests.derivations import WORD
from treebank_pcfg.parser.pruning.posteriors import Items, span_bounds
from treebank_pcfg.support.errors import NoParseError
from treebank_pcfg.support.kernels.jit import index, inline, lean_kernel, offset
from treebank_pcfg.support.kernels.simd.bits import lowest, rest
from treebank_pcfg.support.storage.records import Floats, Ints, Singles

MOST_EDGES = 60_000_000


class RuleTable(NamedTuple):
    """A dense table that finds an unsplit rule by its three symbols.

    The rule's number is ``rule[row[parent], column[left + 1, right]]``, and its probability is at the same
    place in ``prob``. Row 0 is for the symbols that are no rule's parent, and column 0 for the pairs of
    children that no rule has.
    """

    row: Ints
    column: Ints
    rule: Ints
    prob: Singles

    @classmethod
    def of(cls, rules: Rules, symbols: int) -> RuleTable:
        parent, left, right = axes(rules).T
        row, column = np.zeros(symbols, dtype=np.int32), np.zeros((symbols + 1, symbols), dtype=np.int32)
        row[parent] = column[left + 1, right] = 1
        for used in (row, column):
            used[used > 0] = np.arange(1, used.sum() + 1)
        shape, cells = (row.max() + 1, column.max() + 1), (row[parent], column[left + 1, right])
        table = cls(row, column, np.zeros(shape, dtype=np.int32), np.zeros(shape, dtype=np.float32))
        table.rule[cells], table.prob[cells] = np.arange(len(rules)), rules.prob
        return table


def connect(rules: RuleTable, words: Words, items: Items, inside: Floats, floor: float) -> RuleGraph:
    """Join the items by the edges whose posterior, going by their ``inside`` scores, is over ``floor``."""
    size, bounds = len(items.symbol), span_bounds(items, len(words.scores.first) - 1)
    most = min(bounds.shape[1] * rules.prob.shape[1], size * size) + 1  # splits of one span
    table = np.empty((3, most), dtype=np.int32)
    splits, room = _Splits(table[0], table[1], table[2], np.empty(most)), min(32 * size, MOST_EDGES)
    while not _connect(
        rules, items, bounds, inside, floor, splits, graph := _empty_graph(items.symbol, room)
    ):
        if room == MOST_EDGES:
            raise NoParseError(f"its chart has over {MOST_EDGES:,} edges")
        room = min(4 * room, MOST_EDGES)
    _look_up(items.start, items.end, graph.symbol, words.scores, words.row, graph.row, graph.weight)
    return _trimmed(graph, size)


class _Splits(NamedTuple):
    """The ways to cover one span with children that some rule has, and their inside scores' products."""

    left: Ints
    right: Ints
    column: Ints
    inside: Floats


@lean_kernel
def _connect(
    rules: RuleTable,
    items: Items,
    bounds: Ints,
    inside: Floats,
    floor: float,
    splits: _Splits,
    graph: RuleGraph,
) -> bool:
    """Give the graph its edges, and return whether it was sure to have room for them."""
    symbol, room = items.symbol, len(graph.rule)
    count = ways = 0
    for item in range(len(symbol)):
        start, end = items.start[item], items.end[item]
        if item == bounds[start, end - start, 0]:
            ways = _find_splits(rules.column, symbol, inside, bounds, start, end, splits)
        if count + ways > room:
            return False
        row, first = index(rules.row[symbol[item]]), count
        least = floor * inside[item] / items.posterior[item]
        for way in range(ways if row else 0):
            graph.rule[offset(count)] = way
            count += rules.prob[row, index(splits.column[way])] * splits.inside[way] > least
        for edge in range(offset(first), offset(count)):
            way = index(graph.rule[edge])
            graph.rule[edge] = rules.rule[row, index(splits.column[way])]
            graph.left[edge], graph.right[edge] = splits.left[way], splits.right[way]
        graph.first_edge[item + 1] = count
    return True


@inline
def _find_splits(
    column: Ints, symbol: Ints, inside: Floats, bounds: Ints, start: int, end: int, splits: _Splits
) -> int:
    """List a span's splits, and return how many it has."""
    count = 0
    for mid in range(start, end):  # at the start itself, the left child is absent
        before, after = mid - start, end - mid
        rights = range(offset(bounds[mid, after, 0]), offset(bounds[mid, after, 1]))
        if bounds[mid, after, 0] == bounds[mid, after, 1]:
            continue
        for left in range(bounds[start, before, 0], bounds[start, before, 1]) if before else range(-1, 0):
            columns, on_left = (column[symbol[left] + 1], inside[left]) if left >= 0 else (column[0], 1.0)
            for right in rights:
                way, found = offset(count), columns[index(symbol[right])]
                splits.left[way], splits.right[way] = left, right
                splits.column[way], splits.inside[way] = found, on_left * inside[right]
                count += found > 0
    return count


def prune(graph: RuleGraph, scores: Marginals, floor: float) -> tuple[RuleGraph, Ints]:
    """Keep the edges whose posterior is over ``floor``, and the items that can still be built.

    Return the smaller graph, and the old number of each of its items.
    """
    size = len(graph.symbol)
    pruned, kept = _empty_graph(np.empty(size, dtype=np.int32), len(graph.rule)), np.empty(size, np.int32)
    number = np.full(size + 1, -2, dtype=np.int32)  # item i's new number is at i + 1; -2 means pruned
    number[0] = -1
    count = _copy_likely(graph, scores, floor, number, pruned, kept)
    return _trimmed(pruned, count), kept[:count]


@lean_kernel
def _copy_likely(
    graph: RuleGraph, scores: Marginals, floor: float, number: Ints, pruned: RuleGraph, kept: Ints
) -> int:
    count = used = 0
    for item in range(len(graph.symbol)):
        if not scores.mask[item]:
            continue
        for edge in range(offset(graph.first_edge[item]), offset(graph.first_edge[item + 1])):
            left, right = number[index(graph.left[edge] + 1)], number[index(graph.right[edge] + 1)]
            at = offset(used)
            pruned.rule[at], pruned.left[at], pruned.right[at] = graph.rule[edge], left, right
            used += (scores.edges[edge] > floor) & (min(left, right) > -2)
        if used > pruned.first_edge[count] or graph.row[item] >= 0:
            number[item + 1], kept[count], pruned.first_edge[count + 1] = count, item, used
            pruned.symbol[count], pruned.row[count] = graph.symbol[item], graph.row[item]
            pruned.weight[count] = graph.weight[item]
            count += 1
    return count


def refine(symbol: Ints, masks: Masks, finer: Masks) -> Masks:
    """Return items' masks at the next level, where substate x becomes the set ``finer[symbol, x]``."""
    refined = np.zeros(len(symbol), dtype=np.uint64)
    _add_finer(symbol, masks, finer, refined)
    return refined


@lean_kernel
def _add_finer(symbol: Ints, masks: Masks, finer: Masks, refined: Masks) -> None:
    for item in range(len(symbol)):
        members = masks[item]
        while members:
            refined[item] |= finer[symbol[item], lowest(members)]
            members = rest(members)


def tree_graph(rules: RuleTable, nodes: Ints, words: WordScores, rows: Ints) -> RuleGraph:
    """Return a derivation as a graph. Its rules and tags must be ones that the grammar and words have."""
    symbol, arity = nodes[::-1].T.copy()
    graph, is_tag = _empty_graph(symbol, len(symbol)), arity == WORD
    _link_nodes(rules, arity, graph, np.empty_like(symbol))
    start = len(words.first) - 1 - is_tag.cumsum(dtype=np.int32)  # is right for the tags
    _look_up(start, start + is_tag, symbol, words, rows, graph.row, graph.weight)
    return _trimmed(graph, len(symbol))


@lean_kernel
def _link_nodes(rules: RuleTable, arity: Ints, graph: RuleGraph, stack: Ints) -> None:
    """Give each of a tree's phrases its edge. The nodes are in preorder, but backwards."""
    symbol, depth, count = graph.symbol, 0, 0
    for item in range(len(symbol)):
        if arity[item] != WORD:
            depth -= arity[item]
            left, right = stack[depth + 1] if arity[item] == 2 else -1, stack[depth]
            column = rules.column[symbol[left] + 1 if left >= 0 else 0, symbol[right]]
            graph.rule[count] = rules.rule[rules.row[symbol[item]], column]
            graph.left[count], graph.right[count] = left, right
            count += 1
        stack[depth], graph.first_edge[item + 1] = item, count
        depth += 1


@lean_kernel
def _look_up(
    start: Ints, end: Ints, symbol: Ints, words: WordScores, rows: Ints, row: Ints, weight: Floats
) -> None:
    """Give each item its ``row`` and ``weight``: a lexical entry's if it is a tag, and otherwise -1 and 1."""
    for item in range(len(symbol)):
        row[item], weight[item] = -1, 1.0
        if end[item] - start[item] == 1:
            for entry in range(words.first[start[item]], words.first[end[item]]):
                if words.tag[entry] == symbol[item]:
                    row[item], weight[item] = rows[entry], words.prob[entry]


def _empty_graph(symbol: Ints, room: int) -> RuleGraph:
    """Return a graph of these symbols that has yet to be filled in, with ``room`` for that many edges."""
    size, edges = len(symbol), np.empty((3, room), dtype=np.int32)
    row, first_edge = np.empty(size, dtype=np.int32), np.zeros(size + 1, dtype=np.int32)
    return RuleGraph(symbol, row, np.empty(size), first_edge, edges[0], edges[1], edges[2])


def _trimmed(graph: RuleGraph, size: int) -> RuleGraph:
    """Return the first ``size`` items, with their edges."""
    count = graph.first_edge.item(size)
    items = graph.symbol[:size], graph.row[:size], graph.weight[:size], graph.first_edge[: size + 1]
    return RuleGraph(*items, graph.rule[:count], graph.left[:count], graph.right[:count])
