"""The compiled inside and outside passes over substates. Vector lanes hold a right child's substates."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from treebank_pcfg.chart.jit import index, inline, kernel, wide
from treebank_pcfg.chart.lanes import load, multiply_add, splat, store, total
from treebank_pcfg.chart.latent.bits import NONE, any_in_vector, lowest, only, rest
from treebank_pcfg.chart.latent.blocks import LANES, Blocks, column
from treebank_pcfg.chart.latent.graph import Graph, Masks, Scores, Vectors, make_vectors
from treebank_pcfg.chart.latent.powers import exponent_of, power
from treebank_pcfg.grammar.latent.rules import MOST_SUBSTATES, Singles
from treebank_pcfg.grammar.records import Ints

_ZERO = np.float32(0)


@kernel
def score_graph(
    blocks: Blocks, emission: Singles, size: Ints, graph: Graph, mask: Masks, floor: float
) -> tuple[Scores, float]:
    """Run ``inside_outside`` on a graph with one root. Also return the root's log probability."""
    vectors, bounds = make_vectors(graph, size, mask), np.array([0, len(mask)], dtype=np.int32)
    log_prob = inside_outside(blocks, emission, graph, vectors, bounds, floor)[0]
    return Scores(vectors.mask[:-1], vectors.item_posterior, vectors.edge_posterior), log_prob


@kernel
def inside_outside(
    blocks: Blocks, emission: Singles, graph: Graph, vectors: Vectors, bounds: Ints, floor: float
) -> np.ndarray:
    """Score each run of items between ``bounds``, whose last is its root. Return their log probabilities.

    Afterwards each mask holds only the substates whose posterior is over ``floor``, and the others have
    passed nothing down. With an infinite floor, there is no outside pass.
    """
    sums = np.zeros(MOST_SUBSTATES * LANES, dtype=np.float32)
    log_probs = np.full(len(bounds) - 1, -np.inf)
    for run in range(len(log_probs)):
        first, root = wide(bounds[run]), wide(bounds[run + 1]) - 1
        for item in range(first, root + 1):
            _inside(blocks, emission, graph, vectors, item, sums)
        if vectors.mask[root]:
            value = vectors.inside[vectors.offset[root]]
            log_probs[run] = math.log(np.float64(value)) + vectors.exponent[root] * math.log(2)
            vectors.outside[vectors.offset[root]] = 1 / value
        if floor < np.inf:
            for item in range(root, first - 1, -1):
                _outside(blocks, graph, vectors, item, floor)
    return log_probs


@inline
def scale(exponent: Ints, left: int, right: int, target: int) -> Any:
    """Return the factor that brings the product of two items' inside scores to the ``target`` exponent."""
    return power(exponent[left] + exponent[right] - target)


@inline
def _inside(
    blocks: Blocks, emission: Singles, graph: Graph, vectors: Vectors, item: int, sums: Singles
) -> None:
    inside, mask, exponent = vectors.inside, vectors.mask, vectors.exponent
    base, zero, row = vectors.offset[item], splat(_ZERO), graph.row[item]
    for place in range(base, vectors.offset[item + 1], LANES):
        store(inside, place, zero)
        store(vectors.outside, place, zero)
    top, weight = -(1 << 30), 1.0
    if row >= 0:
        weight, top = math.frexp(graph.weight[item])
    for edge in range(graph.first_edge[item], graph.first_edge[item + 1]):
        if mask[graph.left[edge]] and mask[graph.right[edge]]:
            top = max(top, exponent[graph.left[edge]] + exponent[graph.right[edge]])
    for edge in range(graph.first_edge[item], graph.first_edge[item + 1]):
        if mask[graph.left[edge]]:
            _add_edge(blocks, graph, vectors, mask[item], edge, top, sums)

    whole, alive, parents = _ZERO, NONE, mask[item]
    while parents:
        x, parents = lowest(parents), rest(parents)
        value = np.float32(weight) * emission[row, x] if row >= 0 else total(load(sums, x * LANES))
        store(sums, x * LANES, zero)
        inside[index(x) + base] = value
        whole += value
        alive |= only(x) if value > 0 else NONE
    shift = exponent_of(whole)
    for place in range(base, vectors.offset[item + 1], LANES):
        store(inside, place, load(inside, place) * splat(power(-shift)))
    mask[item], exponent[item] = alive, top + shift if alive else 0


@inline
def _add_edge(
    blocks: Blocks, graph: Graph, vectors: Vectors, wanted: Any, edge: int, top: int, sums: Singles
) -> None:
    """Add an edge's share to ``sums``, which holds an unreduced vector for each of the parent's substates."""
    rule, left, right = index(graph.rule[edge]), graph.left[edge], index(graph.right[edge])
    left_base, factor = vectors.offset[left], splat(scale(vectors.exponent, left, right, top))
    for lane in range(0, blocks.shape[rule, 2], LANES):
        lefts = vectors.mask[left] & blocks.lefts[rule, index(lane >> 4)]
        if not (lefts and any_in_vector(vectors.mask[right], lane)):
            continue
        on_right = load(vectors.inside, vectors.offset[right] + lane) * factor
        while lefts:
            y, lefts, parents = lowest(lefts), rest(lefts), wanted
            place, below = (
                column(blocks, rule, y, lane),
                on_right * splat(vectors.inside[np.uint64(left_base + y)]),
            )
            while parents:
                x, parents = lowest(parents) * LANES, rest(parents)
                store(sums, x, multiply_add(below, load(blocks.values, place + x), load(sums, x)))


@inline
def _outside(blocks: Blocks, graph: Graph, vectors: Vectors, item: int, floor: float) -> None:
    base, posterior, kept, parents = vectors.offset[item], _ZERO, NONE, vectors.mask[item]
    while parents:
        x, parents = lowest(parents), rest(parents)
        share = vectors.inside[np.uint64(base + x)] * vectors.outside[np.uint64(base + x)]
        if floor < share < np.inf:
            posterior += share
            kept |= only(x)
    vectors.mask[item], vectors.item_posterior[item] = kept, posterior
    for edge in range(graph.first_edge[item], graph.first_edge[item + 1]):
        alive = kept and vectors.mask[graph.left[edge]]
        vectors.edge_posterior[edge] = _pass_down(blocks, graph, vectors, item, edge) if alive else _ZERO


@inline
def _pass_down(blocks: Blocks, graph: Graph, vectors: Vectors, item: int, edge: int) -> Any:
    """Add an edge's share to its children's outside scores, and return its posterior."""
    inside, outside = vectors.inside, vectors.outside
    rule, left, right = index(graph.rule[edge]), graph.left[edge], index(graph.right[edge])
    base, left_base = vectors.offset[item], vectors.offset[left]
    factor = splat(scale(vectors.exponent, left, right, vectors.exponent[item]))
    posterior = _ZERO
    for lane in range(0, blocks.shape[rule, 2], LANES):
        lefts = vectors.mask[left] & blocks.lefts[rule, index(lane >> 4)]
        if not (lefts and any_in_vector(vectors.mask[right], lane)):
            continue
        right_base = vectors.offset[right] + lane
        on_right, to_right = load(inside, right_base), splat(_ZERO)
        while lefts:
            y, lefts = lowest(lefts), rest(lefts)
            place, parents, joined = column(blocks, rule, y, lane), vectors.mask[item], splat(_ZERO)
            while parents:
                x, parents = lowest(parents), rest(parents)
                above = splat(outside[np.uint64(base + x)])
                joined = multiply_add(above, load(blocks.values, place + x * LANES), joined)
            joined = joined * factor
            to_right = multiply_add(splat(inside[np.uint64(left_base + y)]), joined, to_right)
            if left >= 0:
                outside[np.uint64(left_base + y)] += total(joined * on_right)
        store(outside, right_base, load(outside, right_base) + to_right)
        posterior += total(to_right * on_right)
    return posterior
