"""The compiled parts of EM and of merging. Each sums in a fixed order, however many threads there are."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from treebank_pcfg.models.latent.chart.blocks import Blocks, column
from treebank_pcfg.models.latent.chart.graph import LANES, RuleGraph, Vectors, scale
from treebank_pcfg.models.latent.rules import MOST_SUBSTATES
from treebank_pcfg.support.kernels.jit import inline, kernel, lean_kernel, offset
from treebank_pcfg.support.kernels.simd.bits import NONE, any_in_vector, lowest, only, rest
from treebank_pcfg.support.kernels.simd.lanes import (
    aligned,
    any_above,
    load,
    multiply_add,
    splat,
    store,
    total,
)
from treebank_pcfg.support.storage.records import Floats, Ints, Singles

_ZERO = np.float32(0)


def count_rules(
    blocks: Blocks, vectors: Vectors, uses: Ints, first_use: Ints, totals: Singles, rules: Ints
) -> None:
    """Turn these rules' probabilities into expected counts, and sum them in ``totals[rule, parent]``.

    ``uses`` has a row of (parent, left, right) items for each use of a rule, from ``first_use[rule]`` on.
    """
    sums = aligned(MOST_SUBSTATES**3, np.float32)
    sums[:] = 0
    _count_rules(blocks, vectors, uses, first_use, totals, rules, sums)


@lean_kernel
def _count_rules(
    blocks: Blocks, vectors: Vectors, uses: Ints, first_use: Ints, totals: Singles, rules: Ints, sums: Singles
) -> None:
    for rule in rules:
        for use in range(first_use[rule], first_use[rule + 1]):
            _add_use(blocks, vectors, rule, uses[use, 0], uses[use, 1], uses[use, 2], sums)
        origin = column(blocks, rule, 0, 0)
        for lane in range(0, blocks.shape[rule, 2], LANES):
            lefts, counted = blocks.lefts[rule, lane // LANES], NONE
            while lefts:
                y, lefts = lowest(lefts), rest(lefts)
                for x in range(blocks.shape[rule, 0]):
                    place = column(blocks, rule, y, lane) + x * LANES
                    count = load(sums, place - origin) * load(blocks.values, place)
                    store(blocks.values, place, count)
                    store(sums, place - origin, splat(_ZERO))
                    if any_above(count, splat(_ZERO)):
                        totals[rule, x] += total(count)
                        counted |= only(y)
            blocks.lefts[rule, lane // LANES] = counted


@inline
def _add_use(
    blocks: Blocks, vectors: Vectors, rule: int, item: int, left: int, right: int, sums: Any
) -> None:
    """Add the outer product of a node's outside vector and its children's inside vectors."""
    origin, base, left_base = column(blocks, rule, 0, 0), vectors.offset[item], vectors.offset[left]
    factor = splat(scale(vectors.exponent, left, right, vectors.exponent[item]))
    for lane in range(0, blocks.shape[rule, 2], LANES):
        if not any_in_vector(vectors.mask[right], lane):
            continue
        on_right = load(vectors.inside, vectors.offset[right] + lane) * factor
        lefts = vectors.mask[left] & blocks.lefts[rule, lane // LANES]
        while lefts:
            y, lefts, parents = lowest(lefts), rest(lefts), vectors.mask[item]
            first = column(blocks, rule, y, lane) - origin
            children = on_right * splat(vectors.inside[offset(left_base + y)])
            while parents:
                x, parents = lowest(parents), rest(parents)
                parent_outside, place = splat(vectors.outside[offset(base + x)]), first + x * LANES
                store(sums, place, multiply_add(parent_outside, children, load(sums, place)))


@lean_kernel
def normalise_rules(
    blocks: Blocks, parent: Ints, kept: Singles, lent: Singles, borrowed: Singles, half: Ints, rules: Ints
) -> None:
    """Turn these rules' counts into probabilities, smoothed across the parent's substates.

    The substates in each ``half`` share a pool, to which substate x gives ``lent[x]`` times its counts. Its
    probabilities are ``kept[x]`` times its counts plus ``borrowed[x]`` times that pool. All four arrays are
    indexed by symbol first.
    """
    for rule in rules:
        symbol = parent[rule]
        for lane in range(0, blocks.shape[rule, 2], LANES):
            lefts = blocks.lefts[rule, lane // LANES]
            while lefts:
                place, lefts = column(blocks, rule, lowest(lefts), lane), rest(lefts)
                lower = upper = splat(_ZERO)
                for x in range(blocks.shape[rule, 0]):
                    share = load(blocks.values, place + x * LANES) * splat(lent[symbol, x])
                    lower, upper = (lower, upper + share) if half[symbol, x] else (lower + share, upper)
                for x in range(blocks.shape[rule, 0]):
                    pooled = (upper if half[symbol, x] else lower) * splat(borrowed[symbol, x])
                    prob = multiply_add(
                        load(blocks.values, place + x * LANES), splat(kept[symbol, x]), pooled
                    )
                    store(blocks.values, place + x * LANES, prob)


@lean_kernel
def count_words(graph: RuleGraph, vectors: Vectors, items: int, counts: Singles) -> None:
    """Add the posteriors of the tags among the first ``items`` to ``counts[row, substate]``."""
    for item in range(items):
        if graph.row[item] >= 0:
            members, base = vectors.mask[item], vectors.offset[item]
            while members:
                x, members = lowest(members), rest(members)
                counts[graph.row[item], x] += vectors.inside[base + x] * vectors.outside[base + x]


@kernel
def merge_losses(graph: RuleGraph, vectors: Vectors, items: int, twins: Ints, count: Floats) -> Floats:
    """Estimate the log likelihood that would be lost by merging each pair of twin substates.

    ``losses[symbol, k]`` is for the substates 2k and 2k + 1, where k is below ``twins[symbol]``. As in Petrov
    et al. (2006), the loss is computed for merging at one node alone, and summed over the nodes.
    """
    losses = np.zeros((len(twins), MOST_SUBSTATES // 2))
    for item in range(items):
        symbol, base = graph.symbol[item], vectors.offset[item]
        for pair in range(twins[symbol]):
            in_a, in_b = np.float64(vectors.inside[base + 2 * pair]), vectors.inside[base + 2 * pair + 1]
            out_a, out_b = np.float64(vectors.outside[base + 2 * pair]), vectors.outside[base + 2 * pair + 1]
            share = count[symbol, 2 * pair] / (count[symbol, 2 * pair] + count[symbol, 2 * pair + 1])
            change = (share * in_a + (1 - share) * in_b) * (out_a + out_b) - in_a * out_a - in_b * out_b
            if 1e-9 < abs(change) < np.inf:
                losses[symbol, pair] -= math.log(max(1 + change, 1e-9))
    return losses
