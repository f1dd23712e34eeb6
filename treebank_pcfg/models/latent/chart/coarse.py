"""Inside and outside for a grammar of at most four substates, which has the largest graphs to score.

A vector's lanes are the sixteen pairs of a left and a right substate, so a rule is four vectors, one for each
parent, and an edge needs no loop. Marginals are scaled as in ``Vectors``.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from treebank_pcfg.models.latent.chart.graph import LANES, Marginals, RuleGraph
from treebank_pcfg.models.latent.rules import SplitRules
from treebank_pcfg.support.kernels.jit import index, inline, lean_kernel, offset, wide
from treebank_pcfg.support.kernels.simd.bits import NONE, only
from treebank_pcfg.support.kernels.simd.lanes import aligned, load, splat, store, total
from treebank_pcfg.support.kernels.simd.powers import exponent_of, power
from treebank_pcfg.support.storage.records import Singles

SUBSTATES = 4
_RULE = SUBSTATES * LANES
_ZERO, _ZERO_EXPONENT = np.float32(0), -(1 << 28)
_AS_LEFT = np.eye(SUBSTATES, dtype=np.float32).repeat(SUBSTATES, 1).ravel()
_AS_RIGHT = np.tile(np.eye(SUBSTATES, dtype=np.float32), SUBSTATES).ravel()
"""For each substate, a vector with 1 in the lanes where it is the left child, or the right."""


def dense_rules(split: SplitRules, rules: int) -> Singles:
    """Return the probabilities in the order ``[rule, parent, left, right]``."""
    parent, left, right = split.substates
    values = aligned(rules * _RULE, np.float32)
    places = split.rule * _RULE + (parent * LANES + left * SUBSTATES + right)
    values[:] = np.bincount(places, split.prob, len(values))
    return values


def score_coarsely(rules: Singles, emission: Singles, graph: RuleGraph, floor: float) -> Marginals:
    """Run inside and outside on a graph whose last item is its root.

    A substate whose posterior is at most ``floor`` is pruned.
    """
    items = len(graph.symbol)
    # Two vectors for each item, as a left child and as a right. The absent child, numbered -1, comes first.
    vectors = aligned(2 * 2 * LANES * (items + 1), np.float32).reshape(2, -1)
    vectors[:] = 0
    vectors[0, :LANES] = _AS_LEFT[:LANES]
    by_substate, exponent = np.zeros((items, SUBSTATES), np.float32), np.zeros(items + 1, np.int32)
    posteriors = np.zeros(items, dtype=np.float32), np.zeros(len(graph.rule), dtype=np.float32)
    scores = Marginals(np.zeros(items, dtype=np.uint64), *posteriors)
    _inside_outside(rules, emission, graph, by_substate, vectors[0], vectors[1], exponent, floor, scores)
    return scores


@lean_kernel
def _inside_outside(
    rules: Singles,
    emission: Singles,
    graph: RuleGraph,
    by_substate: Singles,
    inside: Singles,
    outside: Singles,
    exponent: Any,
    floor: float,
    scores: Marginals,
) -> None:
    root = len(by_substate) - 1
    for item in range(root + 1):
        _inside(rules, emission, graph, item, by_substate[item], inside, exponent)
    if by_substate[root, 0]:
        outside[_place(root)] = 1 / by_substate[root, 0]
        for item in range(root, -1, -1):
            _outside(rules, graph, item, by_substate[item], inside, outside, exponent, floor, scores)


@inline
def _place(item: int) -> int:
    """Return where an item's two vectors begin."""
    return 2 * LANES * (wide(item) + 1)


@inline
def _places(graph: RuleGraph, edge: int) -> tuple[int, int, int]:
    """Return where the vectors of an edge's rule, left child and right child are."""
    at = offset(edge)
    return wide(graph.rule[at]) * _RULE, _place(graph.left[at]), _place(graph.right[at]) + LANES


@inline
def _inside(
    rules: Singles,
    emission: Singles,
    graph: RuleGraph,
    item: int,
    by_substate: Singles,
    inside: Singles,
    exponent: Any,
) -> None:
    """Put an item's inside scores in ``by_substate``, and spread them over its two vectors."""
    edges = range(wide(graph.first_edge[item]), wide(graph.first_edge[item + 1]))
    if graph.row[item] >= 0:
        weight, top = math.frexp(graph.weight[item])
        for x in range(min(SUBSTATES, emission.shape[1])):
            by_substate[x] = weight * emission[graph.row[item], x]
    else:
        top = _ZERO_EXPONENT
        for edge in edges:
            top = max(top, _children_exponent(graph, exponent, edge))
        a = b = c = d = splat(_ZERO)
        for edge in edges:
            rule, left, right = _places(graph, edge)
            factor = splat(power(_children_exponent(graph, exponent, edge) - top))
            children = load(inside, left) * load(inside, right) * factor
            a, b = a + children * load(rules, rule), b + children * load(rules, rule + LANES)
            c, d = c + children * load(rules, rule + 2 * LANES), d + children * load(rules, rule + 3 * LANES)
        by_substate[0], by_substate[1], by_substate[2], by_substate[3] = (
            total(a),
            total(b),
            total(c),
            total(d),
        )
    item_total = by_substate[0] + by_substate[1] + by_substate[2] + by_substate[3]
    shift, as_left, as_right = exponent_of(item_total), splat(_ZERO), splat(_ZERO)
    for x in range(SUBSTATES):
        by_substate[x] *= power(-shift)
        as_left = as_left + splat(by_substate[x]) * load(_AS_LEFT, x * LANES)
        as_right = as_right + splat(by_substate[x]) * load(_AS_RIGHT, x * LANES)
    store(inside, _place(item), as_left)
    store(inside, _place(item) + LANES, as_right)
    exponent[item + 1] = top + shift if item_total > 0 else _ZERO_EXPONENT


@inline
def _children_exponent(graph: RuleGraph, exponent: Any, edge: int) -> int:
    left, right = graph.left[offset(edge)], graph.right[offset(edge)]
    return wide(exponent[index(left + 1)] + exponent[index(right + 1)])


@inline
def _outside(
    rules: Singles,
    graph: RuleGraph,
    item: int,
    by_substate: Singles,
    inside: Singles,
    outside: Singles,
    exponent: Any,
    floor: float,
    scores: Marginals,
) -> None:
    """Replace an item's inside scores in ``by_substate`` by its outside scores, and pass those down."""
    as_left, as_right, kept = load(outside, _place(item)), load(outside, _place(item) + LANES), NONE
    for x in range(SUBSTATES):
        outer = total(as_left * load(_AS_LEFT, x * LANES) + as_right * load(_AS_RIGHT, x * LANES))
        stays = (floor < outer * by_substate[x]) & (outer * by_substate[x] < np.inf)
        scores.items[item] += outer * by_substate[x] if stays else _ZERO
        by_substate[x], kept = outer if stays else _ZERO, kept | (only(x) if stays else NONE)
    scores.mask[item] = kept
    if not kept:
        return
    a, b, c, d, top = (
        splat(by_substate[0]),
        splat(by_substate[1]),
        splat(by_substate[2]),
        splat(by_substate[3]),
        exponent[item + 1],
    )
    for edge in range(wide(graph.first_edge[item]), wide(graph.first_edge[item + 1])):
        rule, left, right = _places(graph, edge)
        joined = a * load(rules, rule) + b * load(rules, rule + LANES)
        joined = joined + c * load(rules, rule + 2 * LANES) + d * load(rules, rule + 3 * LANES)
        joined = joined * splat(power(_children_exponent(graph, exponent, edge) - top))
        to_left = joined * load(inside, right)
        store(outside, left, load(outside, left) + to_left)
        store(outside, right, load(outside, right) + joined * load(inside, left))
        scores.edges[offset(edge)] = total(to_left * load(inside, left))
