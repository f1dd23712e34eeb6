"""The part of a grammar that one sentence can use, as flat lists.

The chart's loops then have nothing to test. A test for each rule costs several times the arithmetic that it
saves, because the processor cannot foresee its outcome.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.chart.closure import Steps
from treebank_pcfg.chart.jit import index, inline, kernel
from treebank_pcfg.chart.lanes import lane_count
from treebank_pcfg.chart.pairs import Pairs
from treebank_pcfg.grammar.records import Ints

BLOCK = 4
"""How many pairs are joined together, and how many rules of one parent are applied together."""

_RUN = np.array([4, 4, 4, 4, 3, 0, 4, 2, 1], dtype=np.int32)
"""A pair's run, or 4 for none, by its children: each has no span, is a tag, or is a phrase."""


class Plan(NamedTuple):
    """A *phrase* is a symbol that may cover several words, and any other that has a span is a *tag*.

    Pairs of children come in four runs, which ``runs`` bounds: tag and phrase, two phrases, phrase and tag,
    two tags. Within a run they are sorted by left child, and the last is repeated to fill a block.
    Each phrase has one or more blocks of rules, filled up with the pair that would follow the last.
    """

    left: Ints  # for each pair
    right: Ints  # for each pair
    runs: Ints
    parent: Ints  # for each block of rules: where its vector is in a cell
    carried: Ints  # for each block of rules: the number of lanes, or 0 if it is its parent's first
    pair: Ints  # for each rule: where its vector is among those of the pairs
    weight: NDArray[Any]  # for each rule


@kernel
def widest_spans(pairs: Pairs, steps: Steps, tags: Ints, length: int) -> Ints:
    """Return ``length`` for each symbol that these tags can build in some order, 1 for tags, or else 0."""
    widest = np.zeros(len(pairs.first_pair) - 1, dtype=np.int32)
    for tag in tags:
        widest[tag] = 1
    waiting, ready = np.arange(len(pairs.left)), np.empty(len(pairs.left), dtype=np.int64)
    for _ in range(length):
        for step in range(len(steps.source)):
            target = index(steps.target[step])
            widest[target] = max(widest[target], widest[index(steps.source[step])])
        found = 0
        for number in range(len(waiting)):
            pair = index(waiting[number])
            ready[index(found)] = waiting[index(number - found)] = pair
            found += min(1, widest[index(pairs.left[pair])], widest[index(pairs.right[pair])])
        if not found or length == 1:
            break
        waiting = waiting[: len(waiting) - found]
        for pair in ready[:found]:
            for rule in range(index(pairs.first_rule[pair]), index(pairs.first_rule[pair + 1])):
                widest[index(pairs.parent[rule])] = length
    return widest


@kernel
def make_plan(pairs: Pairs, widest: Ints, zero: Any) -> Plan:
    """List the pairs whose children both have spans, and their rules."""
    lanes, size = lane_count(pairs.weight), len(pairs.left)
    run_of, runs = np.empty(size, dtype=np.int32), np.zeros(5, dtype=np.int32)
    for pair in range(size):
        on_left, on_right = widest[index(pairs.left[pair])], widest[index(pairs.right[pair])]
        run_of[pair] = _RUN[index(3 * min(on_left, 2) + min(on_right, 2))]
    left, right = np.empty(size + 4 * BLOCK, dtype=np.int32), np.empty(size + 4 * BLOCK, dtype=np.int32)
    place, live = np.full(size, -1, dtype=np.int32), 0
    for run in range(4):
        for pair in range(size):
            left[index(live)] = pair
            live += run_of[pair] == run
        for number in range(runs[run], live):
            pair = index(left[number])
            place[pair], left[number], right[number] = number * lanes, pairs.left[pair], pairs.right[pair]
        while live % BLOCK:
            left[live], right[live], live = left[live - 1], right[live - 1], live + 1
        runs[run + 1] = live

    room = len(pairs.parent) // BLOCK + len(widest) + 1
    parent, carried = np.empty(room, dtype=np.int32), np.full(room, lanes, dtype=np.int32)
    used, weight = np.empty(BLOCK * room, dtype=np.int32), np.empty(BLOCK * room, dtype=pairs.weight.dtype)
    blocks = 0
    for symbol in as_wide_as(widest, 2):
        count = BLOCK * blocks
        for use in range(index(pairs.first_use[symbol]), index(pairs.first_use[symbol + 1])):
            found = place[index(pairs.used_pair[use])]
            used[index(count)], weight[index(count)] = found, pairs.weight[index(pairs.used_rule[use])]
            count += found >= 0
        for filler in range(BLOCK):
            used[index(count + filler)], weight[index(count + filler)] = live * lanes, zero
        carried[blocks], first, blocks = 0, blocks, max(blocks + 1, (count + BLOCK - 1) // BLOCK)
        parent[first:blocks] = symbol * lanes
    return Plan(left[:live], right[:live], runs, parent[:blocks], carried, used, weight)


@kernel
def steps_from(steps: Steps, widest: Ints, width: int) -> Steps:
    """Return the steps whose source may be so wide."""
    kept = Steps(np.empty_like(steps.target), np.empty_like(steps.source), np.empty_like(steps.weight))
    count = 0
    for step in range(len(steps.source)):
        at = index(count)
        kept.target[at], kept.source[at], kept.weight[at] = (
            steps.target[step],
            steps.source[step],
            steps.weight[step],
        )
        count += widest[index(steps.source[step])] >= width
    return Steps(kept.target[:count], kept.source[:count], kept.weight[:count])


@kernel
def as_wide_as(widest: Ints, width: int) -> Ints:
    """Return the symbols that may be so wide."""
    symbols, count = np.empty(len(widest), dtype=np.int32), 0
    for symbol in range(len(widest)):
        symbols[index(count)] = symbol
        count += widest[symbol] >= width
    return symbols[:count]


@inline
def midpoints(run: int, width: int) -> tuple[int, int]:
    """Return the least width that a left child in this run can have under a parent, and one past the most."""
    return 1 if run < 2 else width - 1, width if 0 < run < 3 else 2
