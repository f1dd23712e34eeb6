"""A trained split grammar's rules, laid out for parsing: vector lanes hold a parent's substates.

Training leaves few pairs of children's substates, and smoothing gives each pair to every parent. So
these columns take a seventh of the memory of ``Blocks``, and parsing waits far less for it.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.grammar.grammar import Rules
from treebank_pcfg.models.latent.chart.graph import LANES, Masks, RuleGraph, Vectors, in_lanes, scale
from treebank_pcfg.models.latent.rules import SplitRules, shapes
from treebank_pcfg.support.kernels.jit import index, inline, lean_kernel, offset, wide
from treebank_pcfg.support.kernels.simd.bits import below, lowest, only, rest
from treebank_pcfg.support.kernels.simd.lanes import aligned, keep_members, load, splat, store, total
from treebank_pcfg.support.storage.records import Ints, Singles

_ZERO = np.float32(0)


class Columns(NamedTuple):
    """The nonzero probabilities of each rule, by left substate and then by right substate.

    A rule's left substate y has the *slot* ``first[rule] + y``. ``rights[slot]`` is the set of right
    substates that occur with it. Each of those has a *column*: a probability for each parent substate. The
    slot's columns lie in order in ``values``, from ``places[slot]`` on.
    """

    lefts: Masks  # for each rule, the left substates whose slots are not empty
    first: Ints  # for each rule
    rights: Masks  # for each slot
    places: NDArray[np.int64]  # for each slot
    values: Singles

    @classmethod
    def of(cls, rules: Rules, size: Ints, split: SplitRules) -> Columns:
        parents, slots, _ = shapes(rules, size).T
        heights, first = in_lanes(parents), (slots.cumsum() - slots).astype(np.int32)
        lefts, rights = np.zeros(len(rules), dtype=np.uint64), np.zeros(slots.sum(), dtype=np.uint64)
        _mark(split, first, lefts, rights)
        sizes = np.bitwise_count(rights) * heights.repeat(slots)
        columns = cls(lefts, first, rights, sizes.cumsum() - sizes, aligned(sizes.sum(), np.float32))
        columns.values[:] = 0
        _scatter(split, heights, columns)
        return columns


@lean_kernel
def _mark(split: SplitRules, first: Ints, lefts: Masks, rights: Masks) -> None:
    """Fill in the sets of left and right substates that occur in each rule."""
    for entry in range(len(split.rule)):
        rule, y = split.rule[entry], split.substates[1, entry]
        lefts[rule] |= only(y)
        rights[first[rule] + y] |= only(split.substates[2, entry])


@lean_kernel
def _scatter(split: SplitRules, heights: Ints, columns: Columns) -> None:
    """Add each entry's probability to its column. ``heights`` has the length of each rule's columns."""
    for entry in range(len(split.rule)):
        rule, substates = split.rule[entry], split.substates
        place = _column(
            columns, columns.first[rule] + substates[1, entry], substates[2, entry], heights[rule]
        )
        columns.values[place + substates[0, entry]] += split.prob[entry]


@inline
def _column(columns: Columns, slot: int, right: int, height: int) -> int:
    """Return where the column for a slot and a right substate begins."""
    return wide(columns.places[offset(slot)] + below(columns.rights[offset(slot)], right) * height)


@inline
def build_item(
    columns: Columns, graph: RuleGraph, vectors: Vectors, item: int, top: int, spare: Singles
) -> None:
    """Sum an item's edges into its inside scores, at the exponent ``top``."""
    inside, values, base = vectors.inside, columns.values, vectors.offset[item]
    height = vectors.offset[item + 1] - base
    a = b = c = d = splat(_ZERO)
    for edge in range(graph.first_edge[item], graph.first_edge[item + 1]):
        rule, left, right = index(graph.rule[edge]), graph.left[edge], index(graph.right[edge])
        factor, lefts = scale(vectors.exponent, left, right, top), vectors.mask[left] & columns.lefts[rule]
        left_base, right_base, wanted = vectors.offset[left], vectors.offset[right], vectors.mask[right]
        while lefts and wanted:
            y, lefts = lowest(lefts), rest(lefts)
            slot, on_left = columns.first[rule] + y, factor * inside[offset(left_base + y)]
            rights = wanted & columns.rights[offset(slot)]
            while rights:
                z, rights = lowest(rights), rest(rights)
                probs = _load_column(values, _column(columns, slot, z, height), height)
                children = splat(on_left * inside[offset(right_base + z)])
                a, b = a + children * probs[0], b + children * probs[1]
                c, d = c + children * probs[2], d + children * probs[3]
    for lane, sums in ((0, a), (LANES, b), (2 * LANES, c), (3 * LANES, d)):
        if lane < height:
            store(inside, base + lane, _masked(sums, vectors.mask[item], lane))


@inline
def pass_down(columns: Columns, graph: RuleGraph, vectors: Vectors, item: int, edge: int) -> Any:
    """Add an edge's share to its children's outside scores, and return its posterior."""
    inside, outside, values, base = vectors.inside, vectors.outside, columns.values, vectors.offset[item]
    height, parents = vectors.offset[item + 1] - base, vectors.mask[item]
    rule, left, right = index(graph.rule[edge]), graph.left[edge], index(graph.right[edge])
    factor = scale(vectors.exponent, left, right, vectors.exponent[item])
    lefts = vectors.mask[left] & columns.lefts[rule]
    left_base, right_base, wanted = vectors.offset[left], vectors.offset[right], vectors.mask[right]
    a, b, c, d = _load_column(outside, base, height)
    a, b = _masked(a, parents, 0), _masked(b, parents, LANES)
    c, d = _masked(c, parents, 2 * LANES), _masked(d, parents, 3 * LANES)
    posterior = _ZERO
    while lefts:
        y, lefts = lowest(lefts), rest(lefts)
        slot, on_left, to_left = columns.first[rule] + y, inside[offset(left_base + y)], _ZERO
        rights = wanted & columns.rights[offset(slot)]
        while rights:
            z, rights = lowest(rights), rest(rights)
            probs = _load_column(values, _column(columns, slot, z, height), height)
            joined = factor * total(a * probs[0] + b * probs[1] + c * probs[2] + d * probs[3])
            to_left += joined * inside[offset(right_base + z)]
            outside[offset(right_base + z)] += joined * on_left
        outside[offset(left_base + y)] += to_left
        posterior += to_left * on_left
    return posterior


@inline
def _load_column(values: Singles, place: int, height: int) -> tuple[Any, Any, Any, Any]:
    """Return a number for each of a parent's substates as four vectors, with zeros past its ``height``."""
    return (
        load(values, place),
        load(values, place + LANES) if height > LANES else splat(_ZERO),
        load(values, place + 2 * LANES) if height > 2 * LANES else splat(_ZERO),
        load(values, place + 3 * LANES) if height > 3 * LANES else splat(_ZERO),
    )


@inline
def _masked(vector: Any, mask: Any, lane: int) -> Any:
    """Zero the lanes whose substates are not in ``mask``. The vector starts at the substate ``lane``."""
    return keep_members(vector, mask >> np.uint64(lane))
