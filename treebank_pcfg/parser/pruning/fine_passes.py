"""Viterbi passes of a fine grammar within the forest that its coarse projection leaves.

Each coarse item has a *slot* for each of its fine symbols, and each coarse edge stands for several fine
rules. ``best_inside`` scores the slots from the words up, ``read_back`` follows its back-pointers, and
``max_marginals`` goes from the root down.

The unary edges of a span may form a cycle, so they are tried repeatedly until no score improves. A ``clock``
counts the improvements, and an edge is tried again only if its input has improved since its last try.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from treebank_pcfg.grammar.grammar import ABSENT
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.parser.forests.derivations import WORD
from treebank_pcfg.parser.forests.hypergraph import Hypergraph
from treebank_pcfg.support.kernels.jit import index, inline, lean_kernel
from treebank_pcfg.support.storage.records import Array, Floats, Ints


class FineGrammar(NamedTuple):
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


class ViterbiScores(NamedTuple):
    """Item i owns the slots from ``first[i]``: one for each fine symbol, with its best edge and rule."""

    first: Ints
    value: Floats
    edge: Ints
    rule: Ints


def best_inside(fine: FineGrammar, graph: Hypergraph, words: WordScores) -> ViterbiScores:
    """Return the best inside scores within a forest. ``words`` holds the fine grammar's log weights."""
    first = np.zeros(len(graph.symbol) + 1, dtype=np.int32)
    np.cumsum(np.diff(fine.first_symbol).take(graph.symbol), out=first[1:])
    size = first[-1]
    scores = ViterbiScores(
        first, np.full(size, -np.inf), np.full(size, ABSENT, np.int32), np.empty(size, np.int32)
    )
    changed, tried = np.zeros(len(graph.symbol), np.int64), np.full(len(graph.target), -1, np.int64)
    _score_upwards(fine, graph, words, scores, changed, tried)
    return scores


@lean_kernel
def _score_upwards(
    fine: FineGrammar,
    graph: Hypergraph,
    words: WordScores,
    scores: ViterbiScores,
    changed: Array,
    tried: Array,
) -> None:
    """Fill in the best score of each slot, from the words up.

    ``changed`` has the time on the ``clock`` at which each item's score last improved, and ``tried`` has the
    time at which each edge was last tried.
    """
    first = scores.first
    for item in range(len(graph.symbol)):
        if graph.end[item] == graph.start[item] + 1:
            for entry in range(words.first[graph.start[item]], words.first[graph.end[item]]):
                if fine.coarse[words.tag[entry]] == graph.symbol[item]:
                    scores.value[first[item] + fine.rank[words.tag[entry]]] = words.prob[entry]
    edge = clock = 0
    while edge < len(graph.target):
        last = edge + 1
        while graph.right[edge] < 0 and last < len(graph.target) and _same_span(graph, edge, last):
            last += 1
        before = -1
        while before != clock:
            before = clock
            for number in range(edge, last):
                if tried[number] < changed[graph.left[number]]:
                    tried[number] = clock
                    if _relax(fine, scores, graph, number):
                        clock += 1
                        changed[graph.target[number]] = clock
        edge = last


@inline
def _same_span(graph: Hypergraph, edge: int, other: int) -> bool:
    """Whether two edges build items over the same span."""
    one, two = graph.target[edge], graph.target[other]
    return bool(graph.start[one] == graph.start[two] and graph.end[one] == graph.end[two])


@inline
def _relax(fine: FineGrammar, scores: ViterbiScores, graph: Hypergraph, edge: int) -> bool:
    """Try each fine rule of an edge, and say whether any gave its parent a better score."""
    parent, left = scores.first[graph.target[edge]], scores.first[graph.left[edge]]
    right = scores.first[graph.right[edge]] if graph.right[edge] >= 0 else ABSENT
    gained = False
    for rule in range(fine.first_rule[graph.rule[edge]], fine.first_rule[graph.rule[edge] + 1]):
        value = fine.weight[rule] + scores.value[index(left + fine.left[rule])]
        if right >= 0:
            value += scores.value[index(right + fine.right[rule])]
        slot = index(parent + fine.parent[rule])
        if value > scores.value[slot]:
            scores.value[slot], scores.edge[slot], scores.rule[slot] = value, edge, rule
            gained = True
    return gained


def read_back(fine: FineGrammar, graph: Hypergraph, scores: ViterbiScores, length: int) -> tuple[Ints, float]:
    """Return the best derivation as rows of (symbol, children), none if there is none, and its weight."""
    items, ranks, totals = _roots(fine, graph, scores, length)
    rows, stack = np.empty((2, len(scores.value) + 1, 2), dtype=np.int32)
    if (best := float(totals.max(initial=-np.inf))) == -np.inf:
        return rows[:0], best
    stack[0] = items[totals.argmax()], ranks[totals.argmax()]
    return rows[: _write_rows(fine, graph, scores, stack, rows)], best


def _roots(
    fine: FineGrammar, graph: Hypergraph, scores: ViterbiScores, length: int
) -> tuple[Array, Array, Floats]:
    """Return the item and rank of each slot over the whole sentence, and its weight as the tree's root."""
    (whole,) = (graph.end - graph.start == length).nonzero()
    sizes = scores.first.take(whole + 1) - scores.first.take(whole)
    items, ranks = whole.repeat(sizes), np.arange(sizes.sum()) - (sizes.cumsum() - sizes).repeat(sizes)
    symbols = fine.symbol[fine.first_symbol[graph.symbol[items]] + ranks]
    return items, ranks, scores.value[scores.first[items] + ranks] + fine.start[symbols]


@lean_kernel
def _write_rows(fine: FineGrammar, graph: Hypergraph, scores: ViterbiScores, stack: Ints, rows: Ints) -> int:
    """Follow the back-pointers from the item and rank in ``stack[0]``. Return how many rows there are."""
    waiting, count = 1, 0
    while waiting:
        waiting -= 1
        item, rank = stack[waiting, 0], stack[waiting, 1]
        edge, rule = scores.edge[scores.first[item] + rank], scores.rule[scores.first[item] + rank]
        children = WORD if edge < 0 else 1 + (graph.right[edge] >= 0)
        rows[count, 0], rows[count, 1] = fine.symbol[fine.first_symbol[graph.symbol[item]] + rank], children
        count += 1
        if children == 2:
            stack[waiting, 0], stack[waiting, 1] = graph.right[edge], fine.right[rule]
            waiting += 1
        if children != WORD:
            stack[waiting, 0], stack[waiting, 1] = graph.left[edge], fine.left[rule]
            waiting += 1
    return count


def max_marginals(
    fine: FineGrammar, graph: Hypergraph, scores: ViterbiScores, length: int, slack: float
) -> Floats:
    """Return how far the best derivation through each slot falls short of the best of all, as a log.

    It is infinite where that is more than ``slack``, so the pass spends little on unlikely items.
    """
    items, ranks, totals = _roots(fine, graph, scores, length)
    gap, changed = np.full(len(scores.value), np.inf), np.zeros(len(graph.symbol), np.int64)
    best = totals.max(initial=-np.inf)
    near = (totals >= best - slack) & (totals > -np.inf)
    gap[scores.first[items[near]] + ranks[near]], changed[items] = best - totals[near], 1
    _score_downwards(fine, graph, scores, gap, slack, changed, np.zeros(len(graph.target), np.int64))
    return gap


@lean_kernel
def _score_downwards(
    fine: FineGrammar,
    graph: Hypergraph,
    scores: ViterbiScores,
    gap: Floats,
    slack: float,
    changed: Array,
    tried: Array,
) -> None:
    """Fill in each slot's ``gap``: how much worse its best derivation is than the best of all.

    The roots have their gaps already, and each edge gives its children theirs. An edge is tried again only
    if its parent has ``changed`` since the edge was last ``tried``.
    """
    last, clock = len(graph.target), 1
    while last > 0:
        edge = last - 1
        while (
            edge > 0
            and graph.right[edge] < 0
            and graph.right[edge - 1] < 0
            and _same_span(graph, edge, edge - 1)
        ):
            edge -= 1
        before = -1
        while before != clock:
            before = clock
            for number in range(edge, last):
                if tried[number] < changed[graph.target[number]]:
                    tried[number] = clock
                    if _pass_down(fine, scores, graph, number, gap, slack):
                        clock += 1
                        changed[graph.left[number]] = clock
                        if graph.right[number] >= 0:
                            changed[graph.right[number]] = clock
        last = edge


@inline
def _pass_down(
    fine: FineGrammar, scores: ViterbiScores, graph: Hypergraph, edge: int, gap: Floats, slack: float
) -> bool:
    """Try each fine rule of an edge, and say whether any gave a child a better max-marginal."""
    parent, left = scores.first[graph.target[edge]], scores.first[graph.left[edge]]
    right = scores.first[graph.right[edge]] if graph.right[edge] >= 0 else ABSENT
    gained = False
    for rule in range(fine.first_rule[graph.rule[edge]], fine.first_rule[graph.rule[edge] + 1]):
        slot = index(parent + fine.parent[rule])
        if gap[slot] > slack:
            continue
        on_left = index(left + fine.left[rule])
        on_right = index(right + fine.right[rule]) if right >= 0 else on_left
        value = fine.weight[rule] + scores.value[on_left] + (scores.value[on_right] if right >= 0 else 0.0)
        lost = gap[slot] + max(scores.value[slot] - value, 0.0)
        if lost <= slack and lost < max(gap[on_left], gap[on_right]):
            gap[on_left], gap[on_right] = min(gap[on_left], lost), min(gap[on_right], lost)
            gained = True
    return gained
