"""The compiled outside pass: the inside pass run backwards, on a chart of the same shape."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.chart.arithmetic import plus, times
from treebank_pcfg.chart.cells import Fence, close_cell, close_fenced
from treebank_pcfg.chart.cky import Chart, Cky, Pairs
from treebank_pcfg.chart.closure import Steps
from treebank_pcfg.chart.jit import index, inline, kernel
from treebank_pcfg.chart.lane_math import where_above
from treebank_pcfg.chart.lanes import BYTES, aligned, any_above, keep_first, lane_count, load, splat, store


class Outside:
    """Outside scores for the charts of one ``Cky``. They are valid where the inside score is not zero."""

    def __init__(self, cky: Cky) -> None:
        self._cky = cky
        self._steps = cky.steps.transposed()
        self._memory = threading.local()

    def fill(
        self, chart: Chart, root: NDArray[Any], *, keep: bool = True, fence: Fence | None = None
    ) -> Chart:
        """Pass ``root``, each symbol's weight over the whole sentence, down a chart. Memory is as in Cky."""
        cky, lanes = self._cky, BYTES // self._cky.dtype.itemsize
        size = int(np.count_nonzero(chart.widest)) * (int(chart.row[-1]) + 2 * lanes)
        values = None if keep else getattr(self._memory, "values", None)
        if values is None or len(values) < size:
            values = aligned(size, cky.dtype)
            if not keep:
                self._memory.values = values
        if not hasattr(self._memory, "cell"):
            self._memory.cell = aligned(len(root) * lanes, cky.dtype)
        fence = fence and fence._replace(steps=fence.steps.transposed())
        root, cell = root.astype(cky.dtype), self._memory.cell
        _descend(cky.arithmetic, cky.pairs, self._steps, chart, root, values, cell, fence)
        return chart._replace(values=values)


@kernel
def _descend(
    ring: Any, pairs: Pairs, steps: Steps, chart: Chart, root: Any, outer: Any, cell: Any, fence: Fence | None
) -> None:
    length, lanes, zero = len(chart.row) - 2, lane_count(cell), splat(ring.zero)
    touched = np.zeros(len(chart.base), dtype=np.bool_)
    for symbol in range(len(chart.base)):
        if chart.widest[symbol]:
            first, last = chart.row[chart.narrowest[symbol]], chart.row[chart.widest[symbol] + 1]
            for place in range(first, last + lanes, lanes):
                store(outer, chart.base[symbol] + place, zero)
            if chart.widest[symbol] == length:
                outer[chart.base[symbol] + chart.row[length]] = root[symbol]
    for width in range(length, 0, -1):
        for start in range(0, length - width + 1, lanes):
            starts = min(lanes, length - width + 1 - start)
            _fetch(chart, outer, width, start, starts, cell, touched)
            if fence is None:
                close_cell(ring, steps, cell, touched)
            else:
                close_fenced(ring, steps, fence, chart.row[width] + start, cell, touched)
            for symbol in range(len(touched)):
                if chart.narrowest[symbol] <= width <= chart.widest[symbol]:
                    place = chart.base[symbol] + chart.row[width] + start
                    store(outer, place, keep_first(load(cell, symbol * lanes), starts, load(outer, place)))
            for left in range(len(touched)):
                if chart.widest[left] and chart.narrowest[left] < width:
                    _split(ring, pairs, chart, outer, left, width, start, starts, cell)


@inline
def _fetch(chart: Chart, outer: Any, width: int, start: int, starts: int, cell: Any, touched: Any) -> None:
    """Put in the cell what wider spans have passed down to the items that exist."""
    lanes, zero = lane_count(cell), splat(chart.zero)
    for symbol in range(len(touched)):
        value = zero
        if chart.narrowest[symbol] <= width <= chart.widest[symbol]:
            place = chart.base[symbol] + chart.row[width] + start
            value = where_above(load(chart.values, place), zero, load(outer, place), zero)
            value = keep_first(value, starts, zero)
        store(cell, symbol * lanes, value)
        touched[symbol] = any_above(value, zero)


@inline
def _split(
    ring: Any,
    pairs: Pairs,
    chart: Chart,
    outer: Any,
    left: int,
    width: int,
    start: int,
    starts: int,
    cell: Any,
) -> None:
    """Pass the cell down to both children of every binary rule with this left child."""
    values, row, lanes, zero = chart.values, chart.row, lane_count(cell), splat(ring.zero)
    narrowest, widest = chart.narrowest[left], min(chart.widest[left], width - 1)
    left_base = chart.base[left] + start
    for pair in range(index(pairs.first_pair[left]), index(pairs.first_pair[left + 1])):
        right = index(pairs.right[pair])
        least, most = max(narrowest, width - chart.widest[right]), min(widest, width - chart.narrowest[right])
        if least > most:
            continue
        above = zero
        for rule in range(index(pairs.first_rule[pair]), index(pairs.first_rule[pair + 1])):
            parent = load(cell, index(pairs.parent[rule]) * lanes)
            above = plus(ring, above, times(ring, splat(pairs.weight[rule]), parent))
        if not any_above(above, zero):
            continue
        right_base = chart.base[right] + start
        for mid in range(least, most + 1):
            on_left, on_right = left_base + row[index(mid)], right_base + row[index(width - mid)] + mid
            to_left = keep_first(times(ring, above, load(values, on_right)), starts, zero)
            to_right = keep_first(times(ring, above, load(values, on_left)), starts, zero)
            store(outer, on_left, plus(ring, load(outer, on_left), to_left))
            store(outer, on_right, plus(ring, load(outer, on_right), to_right))
