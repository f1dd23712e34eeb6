"""Close a cell, a vector for each symbol, under unary chains; and keep constituents out of banned spans."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.chart.arithmetic import plus, times
from treebank_pcfg.chart.closure import Steps
from treebank_pcfg.chart.jit import index, inline
from treebank_pcfg.chart.lane_math import where_above
from treebank_pcfg.chart.lanes import lane_count, load, splat, store


class Fence(NamedTuple):
    """Spans that only hidden symbols may cover, since those are no constituents."""

    banned: NDArray[Any]  # 1 or 0 for each span, laid out like one symbol's part of a chart
    hidden: NDArray[np.bool_]
    steps: Steps  # the closure among hidden symbols alone
    spare: NDArray[Any]  # room for a second cell


@inline
def close_cell(ring: Any, steps: Steps, cell: Any, touched: Any) -> None:
    lanes = lane_count(cell)
    for step in range(len(steps.source)):
        target, source = index(steps.target[step]), index(steps.source[step])
        if touched[source]:
            value = times(ring, splat(steps.weight[step]), load(cell, source * lanes))
            if target != source:
                value = plus(ring, load(cell, target * lanes), value)
            store(cell, target * lanes, value)
            touched[target] = True


@inline
def close_fenced(ring: Any, steps: Steps, fence: Fence, place: int, cell: Any, touched: Any) -> None:
    """Close the cell whose spans start at ``place`` in the layout of a chart."""
    lanes, zero = lane_count(cell), splat(ring.zero)
    banned, never = load(fence.banned, place), splat(fence.banned[-1])
    for symbol in range(len(touched)):
        value = load(cell, symbol * lanes)
        store(
            fence.spare,
            symbol * lanes,
            where_above(banned, never, value, zero) if fence.hidden[symbol] else zero,
        )
        store(cell, symbol * lanes, where_above(banned, never, zero, value))
    close_cell(ring, steps, cell, touched)
    close_cell(ring, fence.steps, fence.spare, touched)
    for symbol in range(len(touched)):
        store(cell, symbol * lanes, plus(ring, load(cell, symbol * lanes), load(fence.spare, symbol * lanes)))
