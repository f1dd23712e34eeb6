"""The compiled inside pass: exhaustive CKY with a vector lane for each start position.

All spans of one width are independent, so a vector holds one symbol's scores for neighbouring starts.
Children are joined first, once for each pair of symbols that some rule uses, and the rules are applied
after the midpoint loop (Dunlop, Bodenstab and Roark 2011). A sentence never shares lanes with another.
"""

from __future__ import annotations

import copy
import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from treebank_pcfg.chart.arithmetic import plus, times
from treebank_pcfg.chart.cells import Fence, close_cell, close_fenced
from treebank_pcfg.chart.closure import Steps, empty_weights, unary_steps
from treebank_pcfg.chart.jit import index, inline, kernel
from treebank_pcfg.chart.lanes import BYTES, aligned, any_above, keep_first, lane_count, load, splat, store
from treebank_pcfg.chart.semirings import Semiring
from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.grammar.records import Ints, group_offsets


class Pairs(NamedTuple):
    """Binary rules, grouped by left child and then by right child."""

    first_pair: Ints  # for each left child
    right: Ints  # for each pair
    first_rule: Ints  # for each pair
    parent: Ints  # for each rule
    weight: NDArray[Any]  # for each rule


class Chart(NamedTuple):
    """Inside scores. Read one with ``score``.

    A symbol's score over ``width`` words from ``start`` is ``values[base[symbol] + row[width] + start]``,
    if the width lies between the symbol's ``narrowest`` and ``widest``. No other value is initialised.
    """

    values: NDArray[Any]
    row: NDArray[np.int64]
    base: NDArray[np.int64]
    narrowest: Ints
    widest: Ints
    empty: NDArray[Any]  # each symbol's score over no words
    zero: Any


class Cky:
    """A grammar laid out for the kernel, in one semiring and precision."""

    def __init__(self, grammar: Grammar, ring: Semiring, arithmetic: Any, dtype: DTypeLike) -> None:
        self.ring = ring
        self.dtype = np.dtype(dtype)
        self.arithmetic = arithmetic(self.dtype.type(ring.zero))
        empty = empty_weights(grammar, ring)
        steps = unary_steps(grammar, ring, empty)
        self.empty = empty.astype(dtype)
        self.steps = steps._replace(weight=steps.weight.astype(dtype))
        self.pairs = group_by_children(grammar, ring.lift_all(grammar.rules.prob).astype(dtype))
        self._memory = threading.local()

    def recast(self, ring: Semiring, arithmetic: Any, empty: NDArray[Any], steps: NDArray[Any]) -> Cky:
        """Return the same layout in another arithmetic, given the new weights of empties and of steps."""
        other = copy.copy(self)
        other.ring, other.arithmetic, other.empty = ring, arithmetic, empty
        other.steps = self.steps._replace(weight=steps)
        other.pairs = self.pairs._replace(weight=ring.lift_all(self.pairs.weight))
        other._memory = self._memory if ring.zero == self.ring.zero else threading.local()
        return other

    def inside(self, words: WordScores, *, keep: bool = True, fence: Fence | None = None) -> Chart:
        """Fill a chart. Unless told to ``keep`` it, the next call in this thread reuses its memory."""
        length, lanes, symbols = len(words.first) - 1, BYTES // self.dtype.itemsize, len(self.empty)
        size = symbols * (length * (length + 1) // 2 + 2 * lanes)
        values = None if keep else getattr(self._memory, "values", None)
        if values is None or len(values) < size:
            values = aligned(size, self.dtype)
            if not keep:
                self._memory.values = values
        if not hasattr(self._memory, "cell"):
            self._memory.cell = aligned(symbols * lanes, self.dtype)
            self._memory.cell[:] = self.ring.zero
        widths = np.arange(length + 2)
        chart = Chart(
            values,
            (widths - 1) * (2 * length + 2 - widths) // 2,
            np.empty(symbols, dtype=np.int64),
            np.ones(symbols, dtype=np.int32),
            np.zeros(symbols, dtype=np.int32),
            self.empty,
            self.arithmetic.zero,
        )
        words = words._replace(prob=self.ring.lift_all(words.prob).astype(self.dtype))
        _fill(self.arithmetic, self.pairs, self.steps, words, chart, self._memory.cell, fence)
        return chart


def group_by_children(grammar: Grammar, weight: NDArray[Any]) -> Pairs:
    rules, symbols = grammar.rules, len(grammar.symbols)
    binary = np.flatnonzero((rules.right >= 0) & (rules.prob > 0))
    keys = rules.left[binary].astype(np.int64) * symbols + rules.right[binary]
    order = binary[np.argsort(keys, kind="stable")]
    pairs, sizes = np.unique(keys, return_counts=True)
    return Pairs(
        group_offsets(pairs // symbols, symbols),
        (pairs % symbols).astype(np.int32),
        np.append(0, sizes.cumsum()).astype(np.int32),
        rules.parent[order],
        weight[order],
    )


@inline
def score(chart: Chart, symbol: int, start: int, end: int) -> Any:
    """Return a symbol's inside score over a span."""
    if start == end:
        return chart.empty[symbol]
    if chart.narrowest[symbol] <= end - start <= chart.widest[symbol]:
        return chart.values[chart.base[symbol] + chart.row[end - start] + start]
    return chart.zero


@kernel
def span_scores(chart: Chart, symbols: NDArray[np.int64], start: int, end: int) -> NDArray[np.float64]:
    """Return these symbols' inside scores over a span."""
    scores = np.empty(len(symbols))
    for number in range(len(symbols)):
        scores[number] = score(chart, symbols[number], start, end)
    return scores


@kernel
def _fill(
    ring: Any,
    pairs: Pairs,
    steps: Steps,
    words: WordScores,
    chart: Chart,
    cell: NDArray[Any],
    fence: Fence | None,
) -> None:
    """``cell`` holds a vector for each symbol, all zero on entry and on return."""
    length, lanes = len(words.first) - 1, lane_count(cell)
    touched = np.zeros(len(chart.base), dtype=np.bool_)
    found = np.empty(len(chart.base), dtype=np.int32)  # the symbols with any span, in order of discovery
    count = 0
    for width in range(1, length + 1):
        known = count
        for start in range(0, length - width + 1, lanes):
            starts = min(lanes, length - width + 1 - start)
            if width == 1:
                for lane in range(starts):
                    for entry in range(words.first[start + lane], words.first[start + lane + 1]):
                        cell[words.tag[entry] * lanes + lane] = words.prob[entry]
                        touched[words.tag[entry]] = True
            for number in range(known):
                _join(ring, pairs, chart, found[number], width, start, starts, cell, touched)
            if fence is None:
                close_cell(ring, steps, cell, touched)
            else:
                close_fenced(ring, steps, fence, chart.row[width] + start, cell, touched)
            count = _flush(chart, width, start, cell, touched, found, count)


@inline
def _join(
    ring: Any,
    pairs: Pairs,
    chart: Chart,
    left: int,
    width: int,
    start: int,
    starts: int,
    cell: Any,
    touched: Any,
) -> None:
    """Add to the cell every binary rule with this left child."""
    values, row, lanes, zero = chart.values, chart.row, lane_count(cell), splat(ring.zero)
    narrowest, widest = chart.narrowest[left], min(chart.widest[left], width - 1)
    left_base = chart.base[left] + start
    for pair in range(index(pairs.first_pair[left]), index(pairs.first_pair[left + 1])):
        right = index(pairs.right[pair])
        least, most = max(narrowest, width - chart.widest[right]), min(widest, width - chart.narrowest[right])
        if least > most:
            continue
        right_base = chart.base[right] + start
        joined = zero
        for mid in range(least, most + 1):
            on_left = load(values, left_base + row[index(mid)])
            on_right = load(values, right_base + row[index(width - mid)] + mid)
            joined = plus(ring, joined, times(ring, on_left, on_right))
        joined = keep_first(joined, starts, zero)
        if any_above(joined, zero):
            for rule in range(index(pairs.first_rule[pair]), index(pairs.first_rule[pair + 1])):
                parent = index(pairs.parent[rule])
                value = times(ring, splat(pairs.weight[rule]), joined)
                store(cell, parent * lanes, plus(ring, load(cell, parent * lanes), value))
                touched[parent] = True


@inline
def _flush(chart: Chart, width: int, start: int, cell: Any, touched: Any, found: Any, count: int) -> int:
    """Move the cell into the chart, giving room to new symbols. Return how many symbols have been found."""
    lanes, zero = lane_count(cell), splat(chart.zero)
    for symbol in range(len(touched)):
        if not touched[symbol]:
            continue
        if chart.widest[symbol] == 0:
            chart.base[symbol] = count * (chart.row[len(chart.row) - 1] + 2 * lanes)
            chart.narrowest[symbol], chart.widest[symbol] = width, width - 1
            found[count] = symbol
            count += 1
        base = chart.base[symbol]
        if chart.widest[symbol] < width:
            for place in range(chart.row[chart.widest[symbol] + 1], chart.row[width + 1], lanes):
                store(chart.values, base + place, zero)
            chart.widest[symbol] = width
        store(chart.values, base + chart.row[width] + start, load(cell, symbol * lanes))
        store(cell, symbol * lanes, zero)
        touched[symbol] = False
    return count
