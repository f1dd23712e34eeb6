"""The compiled outside pass: the inside pass of ``cky.py`` run backwards, on a chart of the same shape.

It goes from the widest span to the narrowest. For each span it closes the cell under the transposed unary
steps, sums the parents' scores for each pair of children, and then at each midpoint gives each child that sum
times its sibling's inside score. ``reference.outside`` is the plain twin.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.parser.chart.arithmetic import plus, times
from treebank_pcfg.parser.chart.cells import SpanMask, close_cell, close_masked
from treebank_pcfg.parser.chart.cky import Chart, Cky
from treebank_pcfg.parser.chart.plan import (
    BLOCK,
    SPARE,
    Plan,
    Widths,
    make_plan,
    pairs_at,
    symbols_covering,
    widths_of,
)
from treebank_pcfg.support.kernels.jit import index, inline, lean_kernel, offset, wide
from treebank_pcfg.support.kernels.simd.lane_math import where_above
from treebank_pcfg.support.kernels.simd.lanes import (
    BYTES,
    Memory,
    aligned,
    keep_first,
    lane_count,
    load,
    splat,
    store,
)
from treebank_pcfg.support.storage.records import Ints


class Outside:
    """Outside scores for the charts of one ``Cky``. They are valid where the inside score is not zero."""

    def __init__(self, cky: Cky) -> None:
        self._cky = cky
        self._steps = cky.steps.transposed()
        self._memory = Memory(cky.dtype)

    def fill(
        self, chart: Chart, root: NDArray[Any], *, keep: bool = True, mask: SpanMask | None = None
    ) -> Chart:
        """Return the outside scores for a chart of inside scores.

        ``root`` holds each symbol's outside score over the whole sentence. ``keep`` and ``mask`` are as for
        ``Cky.inside``.
        """
        cky, lanes = self._cky, BYTES // self._cky.dtype.itemsize
        outer = aligned(chart.base[-1], cky.dtype) if keep else self._memory.reserve("chart", chart.base[-1])
        cell = self._memory.reserve("cell", len(root) * lanes)
        pair_scores = self._memory.reserve("above", (len(cky.pairs.left) + SPARE) * lanes)
        mask = mask and mask.transposed()
        length, plan = len(chart.row) - 2, make_plan(cky.pairs, chart.widest, chart.zero)
        outer[: chart.base[-1]] = cell[: len(root) * lanes] = chart.zero
        roots = symbols_covering(chart.widest, length)
        outer[chart.base.take(roots) + chart.row[length]] = root.take(roots)
        as_right = np.zeros_like(chart.widest)
        as_right[plan.right] = chart.widest.take(plan.right)
        rights = symbols_covering(as_right, 1), symbols_covering(as_right, 2)
        for widths in reversed(widths_of(self._steps, chart.widest, length)):
            _descend(cky.arithmetic, plan, widths, *rights, chart, outer, cell, pair_scores, mask)
        return Chart(outer, *chart[1:])


@lean_kernel
def _descend(
    ring: Any,
    plan: Plan,
    widths: Widths,
    rights: Ints,
    wide_rights: Ints,
    chart: Chart,
    outer: Any,
    cell: Any,
    pair_scores: Any,
    mask: SpanMask | None,
) -> None:
    """Finish some spans' scores in ``outer``, and pass them down. The unary steps are already transposed.

    ``rights`` are the symbols that are some pair's right child, and ``wide_rights`` the phrases among them.
    ``cell`` and ``pair_scores`` are working memory, with a vector for each symbol and for each pair.
    """
    length, lanes, zero = len(chart.row) - 2, lane_count(cell), splat(ring.zero)
    least, most, symbols, steps = widths
    for width in range(most, least - 1, -1):
        for start in range(0, length - width + 1, lanes):
            starts, spans = min(lanes, length - width + 1 - start), chart.row[width] + start
            _fetch(chart, outer, symbols, spans, starts, cell)
            if mask is None:
                close_cell(ring, steps, cell)
            else:
                close_masked(ring, mask, spans, cell, symbols)
            if width > 1:
                _reverse_rules(ring, plan, cell, pair_scores)
            _put_back(chart, outer, symbols, spans, starts, cell)
            for mid in range(1, width):
                _split(ring, plan, chart, pair_scores, width, mid, start, starts, outer, cell)
                for right in rights if mid == width - 1 else wide_rights:
                    place = chart.base[index(right)] + chart.row[width - mid] + start + mid
                    _add(ring, outer, place, load(cell, index(right) * lanes), starts)
                    store(cell, index(right) * lanes, zero)


@inline
def _fetch(chart: Chart, outer: Any, symbols: Ints, spans: int, starts: int, cell: Any) -> None:
    """Put in the cell what wider spans have passed down to the items that exist."""
    zero = splat(chart.zero)
    for symbol in symbols:
        place = chart.base[index(symbol)] + spans
        value = where_above(load(chart.values, place), zero, load(outer, place), zero)
        store(cell, index(symbol) * lane_count(cell), keep_first(value, starts, zero))


@inline
def _put_back(chart: Chart, outer: Any, symbols: Ints, spans: int, starts: int, cell: Any) -> None:
    """Move the closed cell into ``outer``, and leave it empty."""
    for symbol in symbols:
        place, in_cell = chart.base[index(symbol)] + spans, index(symbol) * lane_count(cell)
        store(outer, place, keep_first(load(cell, in_cell), starts, load(outer, place)))
        store(cell, in_cell, splat(chart.zero))


@inline
def _reverse_rules(ring: Any, plan: Plan, cell: Any, pair_scores: Any) -> None:
    """Give each pair of children the sum, over its rules, of their weight times their parent's score."""
    lanes = lane_count(cell)
    for pair in range(len(plan.left) + 1):
        store(pair_scores, pair * lanes, splat(ring.zero))
    for block in range(len(plan.parent)):
        parent = load(cell, plan.parent[block])
        for number in range(BLOCK):
            rule = offset(BLOCK * block + number)
            place = plan.pair[rule]
            store(
                pair_scores,
                place,
                plus(ring, load(pair_scores, place), times(ring, splat(plan.weight[rule]), parent)),
            )


@inline
def _split(
    ring: Any,
    plan: Plan,
    chart: Chart,
    pair_scores: Any,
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
    first, last = pairs_at(plan, width, mid)
    pair = wide(first)
    while pair < last:
        left = plan.left[offset(pair)]
        place, to_left = chart.base[index(left)] + left_offset, splat(ring.zero)
        on_left = load(values, place)
        while pair < last and plan.left[offset(pair)] == left:
            right, pair_score = index(plan.right[offset(pair)]), load(pair_scores, pair * lanes)
            to_left = plus(
                ring, to_left, times(ring, pair_score, load(values, chart.base[right] + right_offset))
            )
            store(
                cell, right * lanes, plus(ring, load(cell, right * lanes), times(ring, pair_score, on_left))
            )
            pair += 1
        _add(ring, outer, place, to_left, starts)


@inline
def _add(ring: Any, outer: Any, place: int, value: Any, starts: int) -> None:
    """Add the first ``starts`` lanes of a vector to the outside scores at ``place``."""
    store(outer, place, plus(ring, load(outer, place), keep_first(value, starts, splat(ring.zero))))
