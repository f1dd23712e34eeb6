"""Empty rules and unary chains, solved once for each grammar and semiring, outside the span loop."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.chart.semirings import Semiring
from treebank_pcfg.grammar.grammar import Grammar, Rules
from treebank_pcfg.grammar.records import Ints


class Steps(NamedTuple):
    """A program that closes a cell ``x`` under unary chains of any length, in place.

    In order, each step adds ``weight * x[source]`` to ``x[target]``; a step from a symbol to itself
    multiplies it by ``weight`` instead. Run backwards with the two ends swapped, it closes outside scores.
    """

    target: Ints
    source: Ints
    weight: NDArray[Any]

    def transposed(self) -> Steps:
        return Steps(self.source[::-1].copy(), self.target[::-1].copy(), self.weight[::-1].copy())


Links = tuple[Ints, Ints, NDArray[Any]]
"""A sparse matrix: targets, sources and weights."""

_NEWTON_ROUNDS = 200


def deriving(rules: Rules, known: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return the symbols that can be rewritten into nothing but ``known`` ones, those included."""
    found, waiting = np.append(known, True), np.flatnonzero(rules.prob > 0)
    while (ready := found[rules.left[waiting]] & found[rules.right[waiting]]).any():
        found[rules.parent[waiting[ready]]] = True
        waiting = waiting[~found[rules.parent[waiting]]]
    return found[:-1]


def wordy(grammar: Grammar) -> NDArray[np.bool_]:
    """Return the symbols that derive some string of one word or more."""
    rules, lexicon = grammar.rules, grammar.lexicon
    found = np.bincount(lexicon.tag[lexicon.prob > 0], minlength=len(grammar.symbols) + 1) > 0
    ends = np.append(deriving(rules, found[:-1]), True)
    waiting = np.flatnonzero((rules.prob > 0) & ends[rules.left] & ends[rules.right])
    while (ready := found[rules.left[waiting]] | found[rules.right[waiting]]).any():
        found[rules.parent[waiting[ready]]] = True
        waiting = waiting[~found[rules.parent[waiting]]]
    return found[:-1]


def empty_weights(grammar: Grammar, ring: Semiring) -> NDArray[Any]:
    """Return the weight with which each symbol derives the empty string."""
    return least_solution(grammar.rules, ring, np.full(len(grammar.symbols), ring.zero, dtype=ring.dtype))


def least_solution(rules: Rules, ring: Semiring, given: NDArray[Any]) -> NDArray[Any]:
    """Solve ``x[A] = given[A] + the sum over A's rules of weight * x[left] * x[right]``.

    This is Newton's method for semirings (Esparza, Kiefer and Luttenberger 2010). Rules have at most two
    children, so what a round leaves unexplained is the rules applied to its own gain: nothing is subtracted.
    """
    plus, times = ring.ufuncs()
    ends = np.append(deriving(rules, given != ring.zero), True)
    rules = rules.take((rules.prob > 0) & ends[rules.left] & ends[rules.right])
    weight, binary = ring.lift_all(rules.prob), rules.right >= 0
    solution, rest = np.full(len(given), ring.zero, dtype=ring.dtype), given.copy()
    plus.at(rest, rules.parent[rules.left < 0], weight[rules.left < 0])
    for _ in range(_NEWTON_ROUNDS):
        if (plus(solution, rest) == solution).all():
            break
        gain = run(close(*unary_links(rules, ring, solution), ring), rest, ring)
        solution, rest = plus(solution, gain), np.full(len(given), ring.zero, dtype=ring.dtype)
        used = binary & (gain[rules.left] != ring.zero) & (gain[rules.right] != ring.zero)
        children = times(gain[rules.left[used]], gain[rules.right[used]])
        plus.at(rest, rules.parent[used], times(weight[used], children))
    return solution


def unary_links(rules: Rules, ring: Semiring, empty: NDArray[Any]) -> Links:
    """Return the unary rules, counting a binary rule with one empty child as a unary rule too."""
    times = ring.ufuncs()[1]
    sibling = np.append(empty, np.full(1, ring.one, dtype=ring.dtype))
    vanishes = sibling != ring.zero
    parts = []
    for child, other in ((rules.left, rules.right), (rules.right, rules.left)):
        used = (child >= 0) & vanishes[other] & (rules.prob > 0)
        weight = times(ring.lift_all(rules.prob[used]), sibling[other[used]])
        parts.append((rules.parent[used], child[used], weight))
    targets, sources, weights = map(np.concatenate, zip(*parts, strict=True))
    return targets, sources, weights


def unary_steps(grammar: Grammar, ring: Semiring, empty: NDArray[Any]) -> Steps:
    """Close the unary links between symbols that can cover a word."""
    targets, sources, weights = unary_links(grammar.rules, ring, empty)
    used = wordy(grammar)[sources]
    return close(targets[used], sources[used], weights[used], ring)


def run(steps: Steps, values: NDArray[Any], ring: Semiring) -> NDArray[Any]:
    """Return a vector closed by these steps."""
    values = values.copy()
    for target, source, weight in zip(
        steps.target.tolist(), steps.source.tolist(), steps.weight, strict=True
    ):
        if values[source] != ring.zero:
            value = ring.times(weight, values[source])
            values[target] = value if target == source else ring.plus(values[target], value)
    return values


def close(targets: Ints, sources: Ints, weights: NDArray[Any], ring: Semiring) -> Steps:
    """Return the steps that turn ``b`` into the least solution of ``x = b + W x``, given W's entries.

    This is Gaussian elimination without subtraction (Lehmann 1977), done within each set of mutually
    reachable symbols. Its steps are far fewer than the entries of the full closure.
    """
    incoming: dict[int, dict[int, Any]] = defaultdict(dict)
    for target, source, weight in zip(targets.tolist(), sources.tolist(), weights.tolist(), strict=True):
        row = incoming[target]
        row[source] = ring.plus(row[source], weight) if source in row else weight
    steps: list[tuple[int, int, Any]] = []
    for group in components(incoming):
        place = {symbol: number for number, symbol in enumerate(group)}
        inner = []
        for target in group:
            for source, weight in incoming.get(target, {}).items():
                if source in place:
                    inner.append((place[target], place[source], weight))
                else:
                    steps.append((target, source, weight))
        if inner:
            matrix = np.full((len(group), len(group)), ring.zero, dtype=ring.dtype)
            for target, source, weight in inner:
                matrix[target, source] = weight
            steps += ((group[a], group[b], weight) for a, b, weight in _eliminate(matrix, ring))
    return Steps(
        np.array([step[0] for step in steps], dtype=np.int32),
        np.array([step[1] for step in steps], dtype=np.int32),
        np.fromiter((step[2] for step in steps), dtype=ring.dtype, count=len(steps)),
    )


def _eliminate(matrix: NDArray[Any], ring: Semiring) -> list[tuple[int, int, Any]]:
    plus, times = ring.ufuncs()
    forward, backward = [], []
    linked = matrix != ring.zero
    for pivot in np.argsort(linked.sum(0) * linked.sum(1), kind="stable").tolist():
        if linked[pivot, pivot]:
            loop = np.full(1, ring.zero, dtype=ring.dtype)
            loop[0] = ring.star(matrix[pivot, pivot])
            linked[pivot, pivot] = False
            if loop[0] != ring.one:
                forward.append((pivot, pivot, loop[0]))
                matrix[pivot, linked[pivot]] = times(loop, matrix[pivot, linked[pivot]])
        above, below = np.flatnonzero(linked[:, pivot]), np.flatnonzero(linked[pivot])
        forward += [(target, pivot, matrix[target, pivot]) for target in above.tolist()]
        backward += [(pivot, source, matrix[pivot, source]) for source in below.tolist()]
        block = np.ix_(above, below)
        matrix[block] = plus(matrix[block], times.outer(matrix[above, pivot], matrix[pivot, below]))
        linked[block] = True
        linked[pivot] = linked[:, pivot] = False
    return forward + backward[::-1]


def components(graph: dict[int, Any]) -> Iterator[list[int]]:
    """Yield the strongly connected components of a graph, each after all that it reaches (Tarjan 1972)."""
    low: dict[int, float] = {}
    pending: list[int] = []
    for root in graph:
        if root in low:
            continue
        low[root] = 0
        pending.append(root)
        stack = [(root, 0, iter(graph[root]))]
        while stack:
            node, depth, rest = stack[-1]
            for successor in rest:
                if successor not in low:
                    low[successor] = len(pending)
                    stack.append((successor, len(pending), iter(graph.get(successor, ()))))
                    pending.append(successor)
                    break
                low[node] = min(low[node], low[successor])
            else:
                stack.pop()
                if low[node] < depth:
                    low[stack[-1][0]] = min(low[stack[-1][0]], low[node])
                    continue
                group = pending[depth:]
                del pending[depth:]
                low.update(dict.fromkeys(group, np.inf))
                yield group
