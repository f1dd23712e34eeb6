"""Empty rules and unary chains, solved once for each grammar and semiring, outside the span loop."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.chart.semirings import Semiring
from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.records import Ints


class Steps(NamedTuple):
    """A program that closes a cell ``x`` under unary chains of any length, in place.

    In order, each step adds ``weight * x[source]`` to ``x[target]``; a step from a symbol to itself
    multiplies it by ``weight`` instead. Run backwards with the two ends swapped, it closes outside scores.
    """

    target: Ints
    source: Ints
    weight: NDArray[Any]


def empty_weights(grammar: Grammar, ring: Semiring) -> NDArray[Any]:
    """Return the weight with which each symbol derives the empty string, for a ``plus`` that picks a best."""
    rules, (plus, times) = grammar.rules, ring.ufuncs()
    weight = ring.lift_all(rules.prob)
    empty = np.full(len(grammar.symbols) + 1, ring.zero, dtype=ring.dtype)
    empty[-1] = ring.one  # what an absent child contributes
    for _ in grammar.symbols:
        before = empty.copy()
        plus.at(empty, rules.parent, times(weight, times(empty[rules.left], empty[rules.right])))
        if (empty == before).all():
            break
    return empty[:-1]


def unary_steps(grammar: Grammar, ring: Semiring, empty: NDArray[Any]) -> Steps:
    """Close the unary rules, counting a binary rule with one empty child as a unary rule too."""
    rules, (_, times) = grammar.rules, ring.ufuncs()
    weight = ring.lift_all(rules.prob)
    sibling = np.append(empty, np.full(1, ring.one, dtype=ring.dtype))
    parts = []
    for child, other in ((rules.left, rules.right), (rules.right, rules.left)):
        used = (child >= 0) & (sibling[other] != ring.zero) & (weight != ring.zero)
        parts.append((rules.parent[used], child[used], times(weight[used], sibling[other[used]])))
    targets, sources, weights = map(np.concatenate, zip(*parts, strict=True))
    return close(targets, sources, weights, ring)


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
