"""The items of a sentence that a small PCFG finds likely, for a costlier model to search among.

An item's *posterior* is its inside score times its outside score, over the sentence's probability.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.parser.chart.bans import Ban
from treebank_pcfg.parser.chart.cky import Chart
from treebank_pcfg.parser.chart.inside_outside import LOGS, Inside, InsideOutside
from treebank_pcfg.support.kernels.jit import lean_kernel
from treebank_pcfg.support.kernels.simd.lanes import any_above, keep_first, lane_count, load, splat
from treebank_pcfg.support.storage.records import Floats, Ints


class Items(NamedTuple):
    """Symbols over spans of one word or more, sorted by width, then start, then symbol.

    A posterior is an expected count, so it can pass 1 for a symbol on a unary cycle.
    """

    start: Ints
    end: Ints
    symbol: Ints
    posterior: NDArray[Any]


class Pruner:
    """Finds likely items by inside and outside, in single precision where it can. Threads may share one."""

    def __init__(self, grammar: Grammar) -> None:
        self._sums = InsideOutside(grammar, single=True)

    def attempts(
        self, words: WordScores, thresholds: Sequence[float], bans: Sequence[Ban] = ()
    ) -> Iterator[tuple[int, Items, Inside]]:
        """Yield each threshold's index, the items whose posterior reaches it, and the inside chart.

        A caller stops as soon as the items hold a parse. If the sums leave the range of their precision, the
        thresholds start again in a wider one. A sentence with no parse yields nothing.
        """
        for inside in self._sums.attempts(words, keep=False, bans=bans):
            if inside.impossible:
                return
            outside = self._sums.outside(inside, keep=False)
            for number, threshold in enumerate(thresholds):
                items = likely_items(inside, outside, threshold)
                if not len(items.symbol) or not np.isfinite(items.posterior.sum()):
                    break  # these sums left the range of their precision
                yield number, items, inside
            else:
                return

    def items(self, words: WordScores, threshold: float) -> Items:
        """Return the items whose posterior reaches the threshold. A sentence with no parse has none."""
        none = np.empty(0, dtype=np.int32)
        return next(
            (items for _, items, _ in self.attempts(words, [threshold])), Items(none, none, none, np.empty(0))
        )


def likely_items(inside: Inside, outside: Chart, threshold: float) -> Items:
    """Return the items with a posterior that is above zero and reaches ``threshold``."""
    chart, in_logs, room, count = inside.chart, inside.precision == LOGS, 1 << 12, -1
    while count < 0:
        room *= 4
        table, posterior, live = np.empty((3, room), np.int32), np.empty(room), np.empty_like(chart.widest)
        count = _select(chart, outside.values, float(threshold), in_logs, table, posterior, live)
    return Items(table[0, :count], table[1, :count], table[2, :count], posterior[:count])


def item_scores(chart: Chart, items: Items) -> Floats:
    """Return the scores of items that a chart has."""
    places = chart.base.take(items.symbol) + chart.row.take(items.end - items.start) + items.start
    return chart.values.take(places).astype(np.float64)


def span_bounds(items: Items, length: int) -> Ints:
    """Return each span's first item and one past its last, as ``[start, width, 0 or 1]``."""
    widest = (items.end - items.start).max(initial=0)
    bounds = np.zeros((length + 1, widest + 1, 2), dtype=np.int32)
    _find_bounds(items.start, items.end, bounds)
    return bounds


@lean_kernel
def _find_bounds(start: Ints, end: Ints, bounds: Ints) -> None:
    for item in range(len(start)):
        width = end[item] - start[item]
        if not bounds[start[item], width, 1]:
            bounds[start[item], width, 0] = item
        bounds[start[item], width, 1] = item + 1


@lean_kernel
def _select(
    chart: Chart, outer: Any, threshold: float, in_logs: bool, table: Ints, posterior: Floats, live: Ints
) -> int:
    """List the likely items in ``table`` and ``posterior``. Return how many, or -1 if they might not fit.

    A vector test first rules out the symbols that are unlikely in every lane, and leaves those in ``live``.
    """
    length, lanes, symbols = len(chart.row) - 2, lane_count(outer), len(chart.widest)
    floor, count = splat(outer.dtype.type(0.999 * threshold)), 0
    for width in range(1, length + 1):
        for first in range(0, length - width + 1, lanes):
            starts, offset, size = min(lanes, length - width + 1 - first), chart.row[width] + first, 0
            for symbol in range(symbols):
                if width <= chart.widest[symbol]:
                    place = chart.base[symbol] + offset
                    product = keep_first(load(chart.values, place) * load(outer, place), starts, floor)
                    live[size] = symbol
                    size += in_logs or any_above(product, floor)
            if count + size * starts > len(posterior):
                return -1
            for lane in range(starts):
                for number in range(size):
                    place = chart.base[live[number]] + offset + lane
                    inner = np.float64(chart.values[place])
                    value = np.exp(inner + outer[place]) if in_logs else inner * outer[place]
                    table[0, count], table[1, count] = first + lane, first + lane + width
                    table[2, count], posterior[count] = live[number], value
                    count += (value >= threshold) & (value > 0)
    return count
