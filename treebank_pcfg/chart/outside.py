"""The compiled outside pass: the inside pass run backwards, on a chart of the same shape."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.chart.arithmetic import plus, times
from treebank_pcfg.chart.cells import Fence, close_cell, close_fenced
from treebank_pcfg.chart.cky import Chart, Cky
from treebank_pcfg.chart.closure import Steps
from treebank_pcfg.chart.jit import index, inline, kernel, offset, wide
from treebank_pcfg.chart.lane_math import where_above
from treebank_pcfg.chart.lanes import BYTES, Memory, aligned, keep_first, lane_count, load, splat, store
from treebank_pcfg.chart.pairs import Pairs
from treebank_pcfg.chart.plan import BLOCK, Plan, as_wide_as, make_plan, steps_from
from treebank_pcfg.grammar.records import Floats


class Outside:
    """Outside scores for the charts of one ``Cky``. They are valid where the inside score is not zero."""

    def __init__(self, cky: Cky) -> None:
        self._cky = cky
        self._memory = Memory(cky.dtype)

    def fill(
        self, chart: Chart, root: NDArray[Any], *, keep: bool = True, fence: Fence | None = None
    ) -> Chart:
        """Pass ``root``, each symbol's weight over the whole sentence, down a chart. Memory is as in Cky."""
        cky, lanes = self._cky, BYTES // self._cky.dtype.itemsize
        outer = aligned(chart.base[-1], cky.dtype) if keep else self._memory.reserve("chart", chart.base[-1])
        cell = self._memory.reserve("cell", len(root) * lanes)
        above = self._memory.reserve("above", (len(cky.pairs.left) + 4 * BLOCK) * lanes)
        fence = fence and fence._replace(steps=fence.steps.transposed())
        _descend(cky.arithmetic, cky.pairs, cky.steps, chart, root, outer, cell, above, fence)
        return Chart(outer, *chart[1:])


@kernel
def _descend(
    ring: Any,
    pairs: Pairs,
    steps: Steps,
    chart: Chart,
    root: Floats,
    outer: Any,
    cell: Any,
    above: Any,
    fence: Fence | None,
) -> None:
    length, lanes, zero = len(chart.row) - 2, lane_count(cell), splat(ring.zero)
    plan = make_plan(pairs, chart.widest, ring.zero)
    on_right = np.zeros_like(chart.widest)
    for right in plan.right:
        on_right[index(right)] = chart.widest[index(right)]
    rights, wide_rights = as_wide_as(on_right, 1), as_wide_as(on_right, 2)
    outer[: chart.base[-1]] = ring.zero
    for symbol in range(len(chart.widest)):
        store(cell, symbol * lanes, zero)
        if chart.widest[symbol] == length:
            outer[chart.base[symbol] + chart.row[length]] = root[symbol]
    symbols, downward = rights, steps
    for width in range(length, 0, -1):
        if width in (1, length):
            symbols, upward = as_wide_as(chart.widest, width), steps_from(steps, chart.widest, width)
            downward = Steps(
                upward.source[::-1].copy(), upward.target[::-1].copy(), upward.weight[::-1].copy()
            )
        for start in range(0, length - width + 1, lanes):
            starts, spans = min(lanes, length - width + 1 - start), chart.row[width] + start
            for symbol in symbols:
                place = chart.base[index(symbol)] + spans
                value = where_above(load(chart.values, place), zero, load(outer, place), zero)
                store(cell, index(symbol) * lanes, keep_first(value, starts, zero))
            if fence is None:
                close_cell(ring, downward, cell)
            else:
                close_fenced(ring, downward, fence, spans, cell, symbols)
            if width > 1:
                _reverse_rules(ring, plan, cell, above)
            for symbol in symbols:
                place = chart.base[index(symbol)] + spans
                store(outer, place, keep_first(load(cell, index(symbol) * lanes), starts, load(outer, place)))
                store(cell, index(symbol) * lanes, zero)
            for mid in range(1, width):
                _split(ring, plan, chart, above, width, mid, start, starts, outer, cell)
                for right in rights if mid == width - 1 else wide_rights:
                    place = chart.base[index(right)] + chart.row[width - mid] + start + mid
                    _add(ring, outer, place, load(cell, index(right) * lanes), starts)
                    store(cell, index(right) * lanes, zero)


@inline
def _reverse_rules(ring: Any, plan: Plan, cell: Any, above: Any) -> None:
    """Give each pair of children the sum, over its rules, of their weight times their parent's score."""
    lanes = lane_count(cell)
    for pair in range(len(plan.left) + 1):
        store(above, pair * lanes, splat(ring.zero))
    for block in range(len(plan.parent)):
        parent = load(cell, plan.parent[block])
        for number in range(BLOCK):
            rule = offset(BLOCK * block + number)
            place = plan.pair[rule]
            store(above, place, plus(ring, load(above, place), times(ring, splat(plan.weight[rule]), parent)))


@inline
def _split(
    ring: Any,
    plan: Plan,
    chart: Chart,
    above: Any,
    width: int,
    mid: int,
    start: int,
    starts: int,
    outer: Any,
    cell: Any,
) -> None:
    """Pass scores down at one midpoint: to left children in ``outer``, and to right ones in ``cell``."""
    values, lanes = chart.values, lane_count(cell)
    left_offset, right_offset = chart.row[mid] + start, chart.row[width - mid] + start + mid
    pair = wide(plan.runs[0 if mid == 1 else 1])
    last = plan.runs[2 if mid < width - 1 else 3 if mid > 1 else 4]
    while pair < last:
        left = plan.left[offset(pair)]
        place, to_left = chart.base[index(left)] + left_offset, splat(ring.zero)
        on_left = load(values, place)
        while pair < last and plan.left[offset(pair)] == left:
            right, both = index(plan.right[offset(pair)]), load(above, pair * lanes)
            to_left = plus(ring, to_left, times(ring, both, load(values, chart.base[right] + right_offset)))
            store(cell, right * lanes, plus(ring, load(cell, right * lanes), times(ring, both, on_left)))
            pair += 1
        _add(ring, outer, place, to_left, starts)


@inline
def _add(ring: Any, outer: Any, place: int, value: Any, starts: int) -> None:
    store(outer, place, plus(ring, load(outer, place), keep_first(value, starts, splat(ring.zero))))
