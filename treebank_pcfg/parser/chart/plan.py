"""The part of a grammar that one sentence can use, as flat lists.

The sentence's tags rule out some symbols, and a tag can cover only one word, so many pairs of children can
never be joined, or only at one midpoint. A *plan* lists the pairs and rules that remain. The chart's loops
then have nothing to test.

That matters because a test for each rule costs several times the arithmetic that it saves: the processor
cannot predict its outcome. For the same reason, the lists here are made without branches. Every candidate is
written at the end of its list, and the list's length grows only if the candidate is to stay.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.parser.chart.closure import Steps
from treebank_pcfg.parser.chart.pairs import Pairs
from treebank_pcfg.support.kernels.jit import index, inline, lean_kernel, offset
from treebank_pcfg.support.kernels.simd.lanes import lane_count
from treebank_pcfg.support.storage.records import Ints

BLOCK = 4
"""How many pairs are joined together, and how many rules of one parent are applied together."""
RUNS = 4
"""How many kinds of pair there are. See ``Plan``."""
SPARE = RUNS * BLOCK
"""A plan needs room for this many more pairs than the grammar has."""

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


def widest_spans(pairs: Pairs, steps: Steps, tags: Ints, length: int) -> Ints:
    """Return the most words that each symbol may cover, in a sentence that has these tags.

    That is ``length`` for a symbol that the tags can build with a binary rule, in any order; 1 for a tag, or
    a symbol that has only unary rules down to one; and 0 for any other.
    """
    widest = np.zeros(len(pairs.first_pair) - 1, dtype=np.int32)
    widest[tags] = 1
    waiting = np.arange(len(pairs.left), dtype=np.int32)
    _widen(pairs, steps, length, waiting, np.empty_like(waiting), widest)
    return widest


@lean_kernel
def _widen(pairs: Pairs, steps: Steps, length: int, waiting: Ints, ready: Ints, widest: Ints) -> None:
    """In rounds, move the pairs whose children have spans from ``waiting`` to ``ready``, and apply them."""
    count = len(waiting)
    for _ in range(length):
        for step in range(len(steps.source)):
            target = index(steps.target[step])
            widest[target] = max(widest[target], widest[index(steps.source[step])])
        found = 0
        for number in range(count):
            pair = index(waiting[number])
            ready[index(found)] = waiting[index(number - found)] = pair
            found += min(1, widest[index(pairs.left[pair])], widest[index(pairs.right[pair])])
        if not found or length == 1:
            break
        count -= found
        for number in range(found):
            pair = index(ready[number])
            for rule in range(index(pairs.first_rule[pair]), index(pairs.first_rule[pair + 1])):
                widest[index(pairs.parent[rule])] = length


def make_plan(pairs: Pairs, widest: Ints, zero: Any) -> Plan:
    """List the pairs whose children both have spans, and their rules."""
    left, right, place, run_of = np.empty((4, len(pairs.left) + SPARE), dtype=np.int32)
    runs = np.zeros(RUNS + 1, dtype=np.int32)
    live = _list_pairs(pairs.left, pairs.right, widest, run_of, left, right, runs, place)
    room = len(pairs.parent) // BLOCK + len(widest) + 1
    parent, carried = np.empty((2, room), dtype=np.int32)
    used, weight = np.empty(BLOCK * room, dtype=np.int32), np.empty(BLOCK * room, dtype=pairs.weight.dtype)
    plan = Plan(left[:live], right[:live], runs, parent, carried, used, weight)
    return plan._replace(parent=parent[: _list_rules(pairs, widest, place, zero, plan)])


@lean_kernel
def _list_pairs(
    lefts: Ints, rights: Ints, widest: Ints, run_of: Ints, left: Ints, right: Ints, runs: Ints, place: Ints
) -> int:
    """Fill in a plan's ``left``, ``right`` and ``runs``, and return how many pairs it has.

    Each of the grammar's pairs gets its ``place`` among those, or else -1.
    """
    for pair in range(offset(len(lefts))):
        on_left, on_right = widest[index(lefts[pair])], widest[index(rights[pair])]
        run_of[pair], place[pair] = _RUN[index(3 * min(on_left, 2) + min(on_right, 2))], -1
    live = 0
    for run in range(RUNS):
        for pair in range(offset(len(lefts))):
            left[offset(live)] = pair
            live += run_of[pair] == run
        for number in range(offset(runs[run]), offset(live)):
            chosen = index(left[number])
            place[chosen], left[number], right[number] = number, lefts[chosen], rights[chosen]
        while live % BLOCK:
            left[live], right[live], live = left[live - 1], right[live - 1], live + 1
        runs[run + 1] = live
    return live


@lean_kernel
def _list_rules(pairs: Pairs, widest: Ints, place: Ints, zero: Any, plan: Plan) -> int:
    """Fill in the rules of a plan that has its pairs, and return how many blocks they take."""
    lanes, used, weight, blocks = lane_count(pairs.weight), plan.pair, plan.weight, 0
    for symbol in range(len(widest)):
        if widest[symbol] < 2:
            continue
        count = BLOCK * blocks
        for use in range(index(pairs.first_use[symbol]), index(pairs.first_use[symbol + 1])):
            found, at = place[index(pairs.used_pair[use])], offset(count)
            used[at], weight[at] = found * lanes, pairs.weight[index(pairs.used_rule[use])]
            count += found >= 0
        for filler in range(offset(count), offset(count + BLOCK)):
            used[filler], weight[filler] = len(plan.left) * lanes, zero
        first, blocks = blocks, max(blocks + 1, (count + BLOCK - 1) // BLOCK)
        for block in range(offset(first), offset(blocks)):
            plan.parent[block], plan.carried[block] = symbol * lanes, lanes
        plan.carried[first] = 0
    return blocks


class Widths(NamedTuple):
    """A part of the chart that is filled in one call: all the spans of ``least`` to ``most`` words.

    Only ``symbols`` can cover such a span, and ``steps`` are the unary rules among those symbols.
    """

    least: int
    most: int
    symbols: Ints
    steps: Steps


def widths_of(steps: Steps, widest: Ints, length: int) -> list[Widths]:
    """Return the spans of one word and then the wider ones, from which the tags have dropped out."""
    found, narrower = [], np.minimum(widest.take(steps.target), widest.take(steps.source))
    for least, most in ((1, 1), (2, length))[:length]:
        (usable,) = (narrower >= least).nonzero()
        among = Steps(steps.target.take(usable), steps.source.take(usable), steps.weight.take(usable))
        found.append(Widths(least, most, symbols_covering(widest, least), among))
    return found


def symbols_covering(widest: Ints, width: int) -> Ints:
    """Return the symbols that may cover ``width`` words."""
    return (widest >= width).nonzero()[0].astype(np.int32)


@inline
def pairs_at(plan: Plan, width: int, mid: int) -> tuple[int, int]:
    """Return the bounds of the pairs that can split ``width`` words after the first ``mid``."""
    return plan.runs[0 if mid == 1 else 1], plan.runs[2 if mid < width - 1 else 3 if mid > 1 else 4]


@inline
def midpoints(run: int, width: int) -> tuple[int, int]:
    """Return the bounds of the left child's width, for a pair in this run that covers ``width`` words."""
    return 1 if run < 2 else width - 1, width if 0 < run < 3 else 2
