"""Viterbi passes of a fine grammar within the skeleton that its projection gives."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from treebank_pcfg.chart.jit import index, inline, kernel, wide
from treebank_pcfg.grammar.grammar import ABSENT
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.grammar.records import Floats, Ints
from treebank_pcfg.parser.derivations import WORD
from treebank_pcfg.parser.skeleton import LEFT, PARENT, RIGHT, RULE, Skeleton


class Refinements(NamedTuple):
    """The fine symbols of each coarse symbol, and the fine rules of each coarse rule, with log weights.

    Rules name a fine symbol by its ``rank`` among those of the same coarse symbol.
    """

    coarse: Ints  # for each fine symbol
    rank: Ints  # for each fine symbol
    start: Floats  # for each fine symbol
    first_symbol: Ints
    symbol: Ints
    first_rule: Ints
    parent: Ints
    left: Ints
    right: Ints
    weight: Floats


class Scores(NamedTuple):
    """Item i owns the slots from ``first[i]``: one for each fine symbol, with its best edge and rule."""

    first: Ints
    value: Floats
    edge: Ints
    rule: Ints


@kernel
def best_inside(fine: Refinements, skeleton: Skeleton, words: WordScores) -> Scores:
    """Return the best inside scores within a skeleton. ``words`` holds the fine grammar's log weights."""
    items, edges = skeleton
    first = np.zeros(len(items.symbol) + 1, dtype=np.int32)
    for item, symbol in enumerate(items.symbol):
        first[item + 1] = first[item] + fine.first_symbol[symbol + 1] - fine.first_symbol[symbol]
    size = first[-1]
    scores = Scores(first, np.full(size, -np.inf), np.full(size, ABSENT, np.int32), np.empty(size, np.int32))
    for item in range(len(items.symbol)):
        if items.end[item] == items.start[item] + 1:
            for entry in range(words.first[items.start[item]], words.first[items.end[item]]):
                if fine.coarse[words.tag[entry]] == items.symbol[item]:
                    scores.value[first[item] + fine.rank[words.tag[entry]]] = words.prob[entry]
    changed = np.zeros(len(items.symbol), dtype=np.int64)  # when each item last gained, as ``clock`` counts
    tried = np.full(len(edges), -1, dtype=np.int64)
    edge = clock = 0
    while edge < len(edges):
        last = edge + 1
        while edges[edge, RIGHT] < 0 and last < len(edges) and _continues(skeleton, edge, last):
            last += 1
        before = -1
        while before != clock:
            before = clock
            for number in range(edge, last):
                if tried[number] < changed[edges[number, LEFT]]:
                    tried[number] = clock
                    if _relax(fine, scores, edges, number):
                        clock += 1
                        changed[edges[number, PARENT]] = clock
        edge = last
    return scores


@inline
def _continues(skeleton: Skeleton, edge: int, other: int) -> bool:
    """Whether a later edge is over the same span."""
    items, one, two = skeleton.items, skeleton.edges[edge, PARENT], skeleton.edges[other, PARENT]
    return bool(items.start[one] == items.start[two] and items.end[one] == items.end[two])


@inline
def _relax(fine: Refinements, scores: Scores, edges: Ints, edge: int) -> bool:
    """Try each fine rule of an edge, and say whether any gave its parent a better score."""
    parent, left = scores.first[edges[edge, PARENT]], scores.first[edges[edge, LEFT]]
    right = scores.first[edges[edge, RIGHT]] if edges[edge, RIGHT] >= 0 else ABSENT
    gained = False
    for rule in range(fine.first_rule[edges[edge, RULE]], fine.first_rule[edges[edge, RULE] + 1]):
        value = fine.weight[rule] + scores.value[index(left + fine.left[rule])]
        if right >= 0:
            value += scores.value[index(right + fine.right[rule])]
        slot = index(parent + fine.parent[rule])
        if value > scores.value[slot]:
            scores.value[slot], scores.edge[slot], scores.rule[slot] = value, edge, rule
            gained = True
    return gained


@kernel
def read_back(fine: Refinements, skeleton: Skeleton, scores: Scores, length: int) -> tuple[Ints, float]:
    """Return the best derivation as rows of (symbol, children), none if there is none, and its weight."""
    items, edges = skeleton
    best, root = -np.inf, (0, 0)
    for item in range(len(items.symbol)):
        if items.end[item] - items.start[item] == length:
            for rank in range(scores.first[item + 1] - scores.first[item]):
                symbol = fine.symbol[fine.first_symbol[items.symbol[item]] + rank]
                value = scores.value[scores.first[item] + rank] + fine.start[symbol]
                if value > best:
                    best, root = value, (item, rank)
    stack, nodes = [root][: int(best > -np.inf)], [root][:0]
    while stack:
        item, rank = stack.pop()
        edge, rule = scores.edge[scores.first[item] + rank], scores.rule[scores.first[item] + rank]
        children = WORD if edge < 0 else 1 + int(edges[edge, RIGHT] >= 0)
        nodes.append((wide(fine.symbol[fine.first_symbol[items.symbol[item]] + rank]), children))
        if children == 2:
            stack.append((wide(edges[edge, RIGHT]), wide(fine.right[rule])))
        if children != WORD:
            stack.append((wide(edges[edge, LEFT]), wide(fine.left[rule])))
    table = np.empty((len(nodes), 2), dtype=np.int32)
    for number in range(len(nodes)):
        table[number, 0], table[number, 1] = nodes[number]
    return table, best


@kernel
def shortfalls(fine: Refinements, skeleton: Skeleton, scores: Scores, length: int, slack: float) -> Floats:
    """Return how far the best derivation through each slot falls short of the best of all, as a log.

    It is infinite where that is more than ``slack``, so the pass spends little on unlikely items.
    """
    items, edges = skeleton
    short = np.full(len(scores.value), np.inf)
    pending = np.zeros(len(items.symbol), dtype=np.int64)  # when each item last gained, as ``clock`` counts
    for item in range(len(items.symbol)):
        if items.end[item] - items.start[item] == length:
            pending[item] = 1
            for slot in range(scores.first[item], scores.first[item + 1]):
                symbol = fine.symbol[fine.first_symbol[items.symbol[item]] + slot - scores.first[item]]
                short[slot] = -scores.value[slot] - fine.start[symbol]
    best = np.inf
    for value in short:  # Numba's own minimum would import SciPy whenever this kernel is loaded
        best = min(best, value)
    for slot in range(len(short)):
        short[slot] = short[slot] - best if short[slot] - best <= slack else np.inf
    tried = np.zeros(len(edges), dtype=np.int64)
    last, clock = len(edges), 1
    while last > 0:
        edge = last - 1
        while (
            edge > 0
            and edges[edge, RIGHT] < 0
            and edges[edge - 1, RIGHT] < 0
            and _continues(skeleton, edge, edge - 1)
        ):
            edge -= 1
        before = -1
        while before != clock:
            before = clock
            for number in range(edge, last):
                if tried[number] < pending[edges[number, PARENT]]:
                    tried[number] = clock
                    if _pass_down(fine, scores, edges, number, short, slack):
                        clock += 1
                        pending[edges[number, LEFT]] = clock
                        if edges[number, RIGHT] >= 0:
                            pending[edges[number, RIGHT]] = clock
        last = edge
    return short


@inline
def _pass_down(
    fine: Refinements, scores: Scores, edges: Ints, edge: int, short: Floats, slack: float
) -> bool:
    """Try each fine rule of an edge, and say whether any gave a child a smaller shortfall."""
    parent, left = scores.first[edges[edge, PARENT]], scores.first[edges[edge, LEFT]]
    right = scores.first[edges[edge, RIGHT]] if edges[edge, RIGHT] >= 0 else ABSENT
    gained = False
    for rule in range(fine.first_rule[edges[edge, RULE]], fine.first_rule[edges[edge, RULE] + 1]):
        slot = index(parent + fine.parent[rule])
        if short[slot] > slack:
            continue
        on_left = index(left + fine.left[rule])
        on_right = index(right + fine.right[rule]) if right >= 0 else on_left
        value = fine.weight[rule] + scores.value[on_left] + (scores.value[on_right] if right >= 0 else 0.0)
        lost = short[slot] + max(scores.value[slot] - value, 0.0)
        if lost <= slack and lost < max(short[on_left], short[on_right]):
            short[on_left], short[on_right] = min(short[on_left], lost), min(short[on_right], lost)
            gained = True
    return gained
