"""A refinement's rules as the kernels read them: one dense block for each unsplit rule."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.chart.jit import inline, kernel, wide
from treebank_pcfg.chart.latent.bits import lowest, only, rest
from treebank_pcfg.grammar.grammar import Rules
from treebank_pcfg.grammar.latent.rules import MOST_SUBSTATES, Singles, SplitRules, shapes
from treebank_pcfg.grammar.records import Ints

LANES = 16


class Blocks(NamedTuple):
    """Rule r's probabilities ``[parent, left, right]`` lie in ``values`` from ``offset[r]`` on.

    The right axis is padded with zeros to whole vectors. Most of a block is zero, so ``lefts[r, v]`` is
    the set of left substates that occur with the v-th vector of right ones. The rest is never touched.
    """

    shape: Ints  # [rule, axis], without padding
    offset: NDArray[np.int64]
    lefts: NDArray[np.uint64]
    values: Singles

    @classmethod
    def of(cls, rules: Rules, size: Ints, split: SplitRules) -> Blocks:
        shape = shapes(rules, size)
        offset = np.append(0, (shape[:, 0].astype(np.int64) * shape[:, 1] * in_lanes(shape[:, 2])).cumsum())
        lefts = np.zeros((len(shape), MOST_SUBSTATES // LANES), dtype=np.uint64)
        blocks = cls(shape, offset, lefts, aligned_zeros(int(offset[-1])))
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


def in_lanes(sizes: Ints) -> Ints:
    """Round sizes up to whole vectors."""
    return np.asarray((sizes + LANES - 1) & -LANES)


def aligned_zeros(count: int) -> Singles:
    """Return zeros that start on a cache line."""
    raw = np.zeros(count + LANES, dtype=np.float32)
    return raw[-raw.ctypes.data // 4 % LANES :][:count]


@inline
def padded(size: int) -> int:
    return (wide(size) + LANES - 1) & -LANES


@inline
def _place(blocks: Blocks, rule: int, x: int, y: int, z: int) -> int:
    return wide(blocks.offset[rule] + (x * blocks.shape[rule, 1] + y) * padded(blocks.shape[rule, 2]) + z)


@kernel
def _scatter(split: SplitRules, blocks: Blocks) -> None:
    for entry in range(len(split.rule)):
        rule, substates = split.rule[entry], split.substates
        x, y, z = wide(substates[0, entry]), wide(substates[1, entry]), wide(substates[2, entry])
        blocks.values[_place(blocks, rule, x, y, z)] += split.prob[entry]
        blocks.lefts[rule, z // LANES] |= only(y)


@kernel
def _gather(blocks: Blocks, least: float, found: SplitRules) -> int:
    count = 0
    for rule in range(len(blocks.shape)):
        for x in range(blocks.shape[rule, 0]):
            for z in range(blocks.shape[rule, 2]):
                lefts = blocks.lefts[rule, z // LANES]
                while lefts:
                    y, lefts = lowest(lefts), rest(lefts)
                    prob = blocks.values[_place(blocks, rule, x, y, z)]
                    if prob > least:
                        found.rule[count], found.prob[count] = rule, prob
                        found.substates[0, count], found.substates[1, count], found.substates[2, count] = (
                            x,
                            y,
                            z,
                        )
                        count += 1
    return count
