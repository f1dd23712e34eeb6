"""A split grammar's rules, laid out for training: vector lanes hold a right child's substates."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.grammar.grammar import Rules
from treebank_pcfg.models.latent.chart.graph import LANES, RuleGraph, Vectors, in_lanes, scale
from treebank_pcfg.models.latent.rules import MOST_SUBSTATES, SplitRules, shapes
from treebank_pcfg.support.kernels.jit import index, inline, lean_kernel, offset, wide
from treebank_pcfg.support.kernels.simd.bits import any_in_vector, lowest, only, rest
from treebank_pcfg.support.kernels.simd.lanes import aligned, load, multiply_add, splat, store, total
from treebank_pcfg.support.storage.records import Ints, Singles

_ZERO = np.float32(0)


class Blocks(NamedTuple):
    """Each rule's probabilities over ``[parent, left, right]`` substates, most of which are zero.

    The right child's substates are cut into vectors of 16. A *column* holds the probabilities for one left
    substate and one such vector, with a vector for each parent substate. Columns of zeros are not stored:
    ``lefts[rule, v]`` is the set of left substates that have a column with the rule's v-th vector. The
    function ``column`` finds one in ``values``.
    """

    shape: Ints  # [rule, axis]
    lefts: NDArray[np.uint64]
    first: Ints  # where each rule's entries of ``places`` begin
    places: NDArray[np.int64]  # [rule][vector][left]
    values: Singles

    @classmethod
    def of(cls, rules: Rules, size: Ints, split: SplitRules) -> Blocks:
        """Lay out the ``split`` rules, given the unsplit ``rules`` and each symbol's number of substates."""
        shape = shapes(rules, size)
        columns = shape[:, 1] * (in_lanes(shape[:, 2]) // LANES)
        first = (columns.cumsum() - columns).astype(np.int32)
        lefts = np.zeros((len(shape), MOST_SUBSTATES // LANES), dtype=np.uint64)
        blocks = cls(shape, lefts, first, np.zeros(columns.sum(), np.int64), np.empty(0, np.float32))
        _scatter(split, blocks)
        sizes = blocks.places * shape[:, 0].repeat(columns) * LANES
        blocks = blocks._replace(places=sizes.cumsum() - sizes, values=aligned(sizes.sum(), np.float32))
        blocks.values[:] = 0
        _scatter(split, blocks)
        return blocks

    def split_rules(self, least: float) -> SplitRules:
        """Return the entries above ``least``, in order of rule."""
        room = int(np.bitwise_count(self.lefts).sum(1, dtype=np.int64) @ self.shape[:, 0]) * LANES
        found = SplitRules(
            np.empty(room, np.int32), np.empty((3, room), np.uint8), np.empty(room, np.float32)
        )
        count = _gather(self, least, found)
        return SplitRules._make(column[..., :count].copy() for column in found)


@inline
def column(blocks: Blocks, rule: int, left: int, lane: int) -> int:
    """Return where the vectors for a left substate and the right ones from ``lane`` begin."""
    return wide(blocks.places[index(_slot(blocks, rule, left, lane))])


@inline
def _slot(blocks: Blocks, rule: int, left: int, lane: int) -> int:
    return wide(blocks.first[rule] + (lane >> 4) * blocks.shape[rule, 1] + left)


@lean_kernel
def _scatter(split: SplitRules, blocks: Blocks) -> None:
    """Add each entry to its column. While ``values`` is still empty, only mark the columns needed."""
    for entry in range(len(split.rule)):
        rule, substates = split.rule[entry], split.substates
        x, y, z = wide(substates[0, entry]), wide(substates[1, entry]), wide(substates[2, entry])
        if len(blocks.values):
            blocks.values[column(blocks, rule, y, z) + x * LANES + z % LANES] += split.prob[entry]
        else:
            blocks.places[_slot(blocks, rule, y, z)] = 1
            blocks.lefts[rule, z // LANES] |= only(y)


@lean_kernel
def _gather(blocks: Blocks, least: float, found: SplitRules) -> int:
    """Copy the probabilities above ``least`` into ``found``, and return how many there are."""
    count = 0
    for rule in range(len(blocks.shape)):
        for lane in range(0, blocks.shape[rule, 2], LANES):
            lefts = blocks.lefts[rule, lane // LANES]
            while lefts:
                y, lefts = lowest(lefts), rest(lefts)
                for cell in range(blocks.shape[rule, 0] * LANES):
                    prob = blocks.values[column(blocks, rule, y, lane) + cell]
                    if prob > least:
                        found.rule[count], found.prob[count] = rule, prob
                        substates = found.substates[:, count]
                        substates[0], substates[1], substates[2] = cell // LANES, y, lane + cell % LANES
                        count += 1
    return count


@inline
def build_item(
    blocks: Blocks, graph: RuleGraph, vectors: Vectors, item: int, top: int, sums: Singles
) -> None:
    """Sum an item's edges into its inside scores, at the exponent ``top``. ``sums`` is and stays zero."""
    parents = vectors.mask[item]
    for edge in range(graph.first_edge[item], graph.first_edge[item + 1]):
        if vectors.mask[graph.left[edge]]:
            _add_edge(blocks, graph, vectors, parents, edge, top, sums)
    while parents:
        x, parents = lowest(parents), rest(parents)
        vectors.inside[index(x) + vectors.offset[item]] = total(load(sums, x * LANES))
        store(sums, x * LANES, splat(_ZERO))


@inline
def _add_edge(
    blocks: Blocks, graph: RuleGraph, vectors: Vectors, wanted: Any, edge: int, top: int, sums: Singles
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
            place = column(blocks, rule, y, lane)
            children = on_right * splat(vectors.inside[offset(left_base + y)])
            while parents:
                x, parents = lowest(parents) * LANES, rest(parents)
                store(sums, x, multiply_add(children, load(blocks.values, place + x), load(sums, x)))


@inline
def pass_down(blocks: Blocks, graph: RuleGraph, vectors: Vectors, item: int, edge: int) -> Any:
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
                parent_outside = splat(outside[offset(base + x)])
                joined = multiply_add(parent_outside, load(blocks.values, place + x * LANES), joined)
            joined = joined * factor
            to_right = multiply_add(splat(inside[offset(left_base + y)]), joined, to_right)
            if left >= 0:
                outside[offset(left_base + y)] += total(joined * on_right)
        store(outside, right_base, load(outside, right_base) + to_right)
        posterior += total(to_right * on_right)
    return posterior
