"""Inside and outside sums over all derivations, in floating point but without underflow.

The probability of a long sentence is too small for a float, and adding logarithms is slow. But every
derivation of a span uses each of its words once. So dividing one word's lexical scores by a constant divides
all the scores above that word alike, and changes no posterior. The constants are chosen to keep the chart's
scores near 1, which leaves the kernel nothing to rescale.

The chart is checked after it is filled. If its scores have strayed out of range, it is filled again: first
with better constants, then in a wider type, and at last in logarithms.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.parser.chart import closure
from treebank_pcfg.parser.chart.arithmetic import LogSum, SumProduct
from treebank_pcfg.parser.chart.bans import Ban, MaskMaker
from treebank_pcfg.parser.chart.cells import SpanMask
from treebank_pcfg.parser.chart.cky import Chart, Cky
from treebank_pcfg.parser.chart.masses import require_convergence
from treebank_pcfg.parser.chart.outside import Outside
from treebank_pcfg.parser.chart.semirings import LOG_TOTAL, TOTAL, log_of
from treebank_pcfg.support.kernels.jit import lean_kernel
from treebank_pcfg.support.kernels.simd.lane_math import denormals_flushed, where_above
from treebank_pcfg.support.kernels.simd.lanes import (
    BYTES,
    keep_first,
    lane_count,
    load,
    maximum,
    splat,
    store,
)
from treebank_pcfg.support.storage.records import Array, Floats, Ints

SINGLE, DOUBLE, LOGS = "single", "double", "logs"
_RANGE = {SINGLE: 1e18, DOUBLE: 1e100}
"""Scores within this factor of 1 are safe to multiply."""
_TRIES = 3
"""How many scales are tried in each precision."""


class Inside(NamedTuple):
    """A chart of inside sums, with its scale.

    Word i's scores were divided by ``exp(shift[i])``, and ``words`` holds the results.
    """

    precision: str
    chart: Chart
    words: WordScores
    shift: Floats
    total: float  # the sentence's probability, scaled as the chart's scores are
    mask: SpanMask | None

    def logs(self, values: Any) -> Any:
        """Return the logarithms of values from the chart, still scaled."""
        return values if self.precision == LOGS else log_of(values)

    @property
    def impossible(self) -> bool:
        """Whether the sentence has no derivation."""
        return bool(self.total == self.chart.zero)

    @property
    def log_prob(self) -> float:
        """The sentence's true log probability, with the scaling undone."""
        return float(self.logs(self.total) + self.shift.sum())


class InsideOutside:
    """Inside and outside sums for a grammar. ``single`` allows float32, which is good for about 5 digits.

    ``strict`` says when a chart is trusted. If it is false, the largest scores and the total must be in
    range. If it is true, every score must be, because the only parse may depend on the least likely item. By
    default it is false for a treebank grammar and true for any other.
    """

    def __init__(self, grammar: Grammar, *, single: bool = False, strict: bool | None = None) -> None:
        self.grammar = grammar
        self._precisions = (SINGLE, DOUBLE) if single else (DOUBLE,)
        self.strict = not grammar.lexicon.vocabulary.classes if strict is None else strict
        self._starts = np.flatnonzero(grammar.start).astype(np.int32)
        counts = np.bincount(grammar.lexicon.tag, grammar.lexicon.count, len(grammar.symbols)) + 1
        self._prior = counts / counts.sum()
        self._start_weights = grammar.start[self._starts]
        self._ckys: dict[str, Cky] = {}
        self._outsides: dict[str, Outside] = {}
        self._masks: dict[str, MaskMaker] = {}
        self._well_scaled = (
            in_range(np.concatenate((grammar.rules.prob, grammar.start)), 1e30) or not self.strict
        )
        if self._well_scaled:
            with np.errstate(all="ignore"):
                cky = self.cky(self._precisions[0])
            closed = np.concatenate((cky.empty, cky.steps.weight))
            self._well_scaled = in_range(closed, 1e30) if self.strict else bool(np.isfinite(closed).all())
            if self.strict:  # a weight may also have vanished
                nullable = closure.deriving(grammar.rules, np.zeros(len(grammar.symbols), dtype=np.bool_))
                self._well_scaled &= bool(cky.steps.weight.all() and cky.empty[nullable].all())
        if not self._well_scaled:
            require_convergence(grammar)

    def cky(self, precision: str) -> Cky:
        """Return the compiled inside pass for a precision, preparing it on first use."""
        if precision not in self._ckys:
            ring, arithmetic = (LOG_TOTAL, LogSum) if precision == LOGS else (TOTAL, SumProduct)
            dtype = np.float32 if precision == SINGLE else np.float64
            self._ckys[precision] = Cky(self.grammar, ring, arithmetic, dtype)
        return self._ckys[precision]

    def inside(self, words: WordScores, *, keep: bool = True, bans: Sequence[Ban] = ()) -> Inside:
        """Return the sums for a sentence, over the trees that have no item which one of the ``bans`` names.

        Unless told to ``keep`` the chart, the next call in this thread reuses its memory.
        """
        return next(self.attempts(words, keep=keep, bans=bans))

    def attempts(self, words: WordScores, *, keep: bool = True, bans: Sequence[Ban] = ()) -> Iterator[Inside]:
        """Yield a trusted chart in each precision that can hold one, the fastest first."""
        length, log_scale = len(words.first) - 1, 0.0
        for precision in self._precisions if self._well_scaled else ():
            for _ in range(_TRIES):
                prob, shift, least_lexical = _scale(words, self._prior, log_scale)
                with denormals_flushed():
                    inside = self._fill(precision, WordScores(*words[:2], prob), shift, keep, bans)
                drift = self._drift(inside, least_lexical)
                if drift is None:
                    yield inside
                if drift is None or abs(drift) * length < 3:
                    break
                log_scale += drift
        yield self._fill(LOGS, words, np.zeros(length), keep, bans)

    def outside(self, inside: Inside, *, keep: bool = True) -> Chart:
        """Return the outside scores, divided by the sentence's total.

        An item's inside score times this score is then its expected count.
        """
        if inside.precision not in self._outsides:
            self._outsides[inside.precision] = Outside(self.cky(inside.precision))
        with denormals_flushed():
            return self._outsides[inside.precision].fill(
                inside.chart, self.root(inside), keep=keep, mask=inside.mask
            )

    def root(self, inside: Inside) -> Floats:
        """Return each symbol's probability as the start, divided by the sentence's total."""
        start = self.grammar.start
        return np.asarray(log_of(start) - inside.total if inside.precision == LOGS else start / inside.total)

    def _fill(
        self, precision: str, words: WordScores, shift: Floats, keep: bool, bans: Sequence[Ban]
    ) -> Inside:
        cky, mask = self.cky(precision), self._mask(precision, len(shift), bans) if bans else None
        chart = cky.inside(words, keep=keep, mask=mask)
        total = _total(chart, self._starts, self._start_weights, precision == LOGS)
        return Inside(precision, chart, words, shift, total, mask)

    def _mask(self, precision: str, length: int, bans: Sequence[Ban]) -> SpanMask | None:
        if precision not in self._masks:
            self._masks[precision] = MaskMaker(self.grammar, self.cky(precision))
        return self._masks[precision].mask(length, bans)

    def _drift(self, inside: Inside, least_lexical: float) -> float | None:
        """Return None if the chart can be trusted, or else how much its log scores grow with each word."""
        limit = _RANGE[inside.precision]
        peaks, peak, least = _extremes(inside.chart)
        nothing_lost = min(least, least_lexical) >= 1 / limit
        if peak <= limit:
            if nothing_lost or (inside.total >= 1 / limit and not self.strict):
                return None
            if not (inside.total or self.strict) and inside.precision == DOUBLE and in_range(peaks, limit):
                return None
        overflown = np.maximum.accumulate(peaks) == np.inf
        widths = np.flatnonzero((peaks > 0) & ~overflown)
        return math.log(peaks[widths[-1]]) / int(widths[-1]) if len(widths) else 0.0


def in_range(values: NDArray[Any], limit: float) -> bool:
    """Whether every value is zero, or within a factor of ``limit`` of 1."""
    return bool(((values == 0) | ((values >= 1 / limit) & (values <= limit))).all())


def _scale(words: WordScores, prior: Floats, log_scale: float) -> tuple[Floats, Floats, float]:
    """Scale each word's scores so that their mean, weighted by the tags' ``prior``, is ``exp(-log_scale)``.

    Return the scaled scores, the log of each word's divisor, and the least that a score above zero became.
    """
    prob, shift = np.zeros(len(words.prob)), np.zeros(len(words.first) - 1)
    least = _scale_words(words, prior, math.exp(-log_scale), prob, shift)
    return prob, shift + log_scale, least


@lean_kernel
def _scale_words(words: WordScores, prior: Floats, wanted: float, prob: Floats, shift: Floats) -> float:
    least = 1.0
    for word in range(len(shift)):
        entries, peak, mean = range(words.first[word], words.first[word + 1]), 0.0, 0.0
        for entry in entries:
            peak = max(peak, words.prob[entry])
        if not peak:
            continue
        for entry in entries:
            mean += words.prob[entry] / peak * prior[words.tag[entry]]
        shift[word] += math.log(peak) + math.log(mean)
        factor = wanted / mean
        for entry in entries:
            if words.prob[entry]:
                prob[entry] = words.prob[entry] / peak * factor
                least = min(least, prob[entry])
    return least


def _total(chart: Chart, starts: Ints, weights: Floats, in_logs: bool) -> float:
    """Return the weighted sum of the start symbols' scores over the whole sentence."""
    length = len(chart.row) - 2
    fits = chart.widest.take(starts) >= length
    roots = (
        chart.values.take(chart.base.take(starts[fits]) + chart.row[length])
        if length
        else chart.empty[starts]
    )
    if in_logs:
        return float(np.logaddexp.reduce(roots + np.log(weights[fits]), initial=-np.inf))
    with np.errstate(over="ignore", invalid="ignore"):  # the caller checks the chart's range
        return float(roots @ weights[fits])


def _extremes(chart: Chart) -> tuple[Floats, float, float]:
    """Return the largest score of each width and of all, and the smallest score above zero."""
    by_lane = np.full((len(chart.row) - 1, BYTES // chart.values.itemsize), np.inf, chart.values.dtype)
    _find_extremes(chart, by_lane)
    smallest, by_lane[0] = float(by_lane[0].min()), 0
    peaks = by_lane.max(1).astype(np.float64)
    return peaks, float(peaks.max()), smallest


@lean_kernel
def _find_extremes(chart: Chart, by_lane: Array) -> None:
    """Put each width's largest scores in its row, and the smallest of all in row 0, which starts infinite."""
    length, lanes, zero = len(chart.row) - 2, lane_count(chart.values), splat(chart.zero)
    infinity = least = load(by_lane, 0)
    for width in range(1, length + 1):
        peak = zero
        for symbol in range(len(chart.widest)):
            if width <= chart.widest[symbol]:
                for start in range(0, length - width + 1, lanes):
                    value = load(chart.values, chart.base[symbol] + chart.row[width] + start)
                    value = keep_first(value, length - width + 1 - start, zero)
                    peak = maximum(peak, where_above(infinity, value, value, infinity))
                    least = where_above(value, zero, where_above(least, value, value, least), least)
        store(by_lane, width * lanes, peak)
    store(by_lane, 0, least)
