"""The compiled inside pass: exhaustive CKY over any semiring.

It fills the same chart as ``reference.inside``, from narrow spans to wide ones. For each span it does three
things:

1. ``_join`` combines each pair of children B and C over all midpoints. It sums
   ``inside(B, start, mid) * inside(C, mid, end)`` over ``mid``.
2. ``_apply_rules`` multiplies that by the weight of each rule A -> B C, and adds the result to A. So the
   rules are applied once for the span, not once for each midpoint (Dunlop, Bodenstab and Roark 2011).
3. ``close_cell`` applies the unary rules.

A span of one word gets its tags from the lexicon in place of the first two steps.

Spans of one width do not depend on each other, so the processor's vector instructions compute several at
once. Each *lane* of a vector is one start position, and a vector holds one symbol's scores for neighbouring
starts. A sentence never shares a vector with another.

The chart keeps no back-pointers. ``forests/backtrack.py`` finds the best tree from the scores alone.
"""

from __future__ import annotations

import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.parser.chart.arithmetic import plus, times
from treebank_pcfg.parser.chart.cells import SpanMask, close_cell, close_masked
from treebank_pcfg.parser.chart.closure import Steps, empty_weights, unary_steps
from treebank_pcfg.parser.chart.pairs import Pairs, group_by_children
from treebank_pcfg.parser.chart.plan import (
    BLOCK,
    RUNS,
    SPARE,
    Plan,
    Widths,
    make_plan,
    midpoints,
    widest_spans,
    widths_of,
)
from treebank_pcfg.parser.chart.semirings import Semiring
from treebank_pcfg.support.kernels.jit import index, inline, kernel, lean_kernel, offset, wide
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


class Chart(NamedTuple):
    """The scores of one sentence's items, in one flat array. Read one with ``score``.

    A symbol's score over ``width`` words from ``start`` is ``values[base[symbol] + row[width] + start]``, if
    the width is at most the symbol's ``widest``, and zero otherwise. No other value is initialised.
    """

    values: NDArray[Any]
    row: NDArray[np.int64]  # for each width, where its spans begin within a symbol's scores
    base: NDArray[np.int64]  # for each symbol, where its scores begin
    widest: Ints  # for each symbol, the most words that it may cover: 0, 1 or the whole sentence
    empty: NDArray[Any]  # each symbol's score over no words
    zero: Any  # the semiring's zero: the score of an item with no derivation


class Cky:
    """A grammar prepared for the compiled pass, in one semiring and one precision.

    ``ring`` is the semiring as NumPy computes it, for preparing the weights. ``arithmetic`` is the class in
    ``arithmetic.py`` that does the same inside the kernel.
    """

    def __init__(self, grammar: Grammar, ring: Semiring, arithmetic: Any, dtype: DTypeLike) -> None:
        self.ring = ring
        self.dtype = np.dtype(dtype)
        self.arithmetic = arithmetic(self.dtype.type(ring.zero))
        empty = empty_weights(grammar, ring)
        steps = unary_steps(grammar, ring, empty)
        self.empty = empty.astype(dtype)
        self.steps = steps._replace(weight=steps.weight.astype(dtype))
        self.pairs = group_by_children(grammar, ring.lift_all(grammar.rules.prob).astype(dtype))
        self._memory = Memory(dtype)

    def recast(self, ring: Semiring, arithmetic: Any, empty: NDArray[Any], steps: NDArray[Any]) -> Cky:
        """Return a copy in another semiring, given new weights for empty symbols and for unary steps."""
        other = copy.copy(self)
        other.ring, other.arithmetic, other.empty = ring, arithmetic, empty
        other.steps = self.steps._replace(weight=steps)
        other.pairs = self.pairs._replace(weight=ring.lift_all(self.pairs.weight))
        return other

    def inside(self, words: WordScores, *, keep: bool = True, mask: SpanMask | None = None) -> Chart:
        """Fill and return the chart of a sentence, given its words' tags and their probabilities.

        Unless ``keep`` is true, the chart is valid only until the next such call in this thread, which reuses
        its memory. ``mask`` says which symbols may cover each span.
        """
        length, lanes, symbols = len(words.first) - 1, BYTES // self.dtype.itemsize, len(self.empty)
        widest, base, row = _lay_out(self.pairs, self.steps, words.tag, length, lanes)
        values = aligned(base[-1], self.dtype) if keep else self._memory.reserve("chart", base[-1])
        chart = Chart(values, row, base, widest, self.empty, self.arithmetic.zero)
        words = WordScores(words.first, words.tag, self.ring.lift_all(words.prob))
        cell = self._memory.reserve("cell", symbols * lanes)
        joined = self._memory.reserve("joined", (len(self.pairs.left) + SPARE) * lanes)
        plan = make_plan(self.pairs, widest, chart.zero)
        for widths in widths_of(self.steps, widest, length):
            _fill(self.arithmetic, plan, widths, words, chart, cell, joined, mask)
        return chart


@inline
def score(chart: Chart, symbol: int, start: int, end: int) -> Any:
    """Return a symbol's inside score over a span."""
    if start == end:
        return chart.empty[symbol]
    if end - start <= chart.widest[symbol]:
        return chart.values[chart.base[symbol] + chart.row[end - start] + start]
    return chart.zero


@inline
def splits(chart: Chart, left: int, right: int, start: int, end: int) -> range:
    """Return the midpoints at which a rule's children may divide a span. A unary rule has ``right`` < 0."""
    first_mid = start if chart.empty[left] > chart.zero else start + 1
    first_mid = max(first_mid, end - chart.widest[right]) if right >= 0 else end
    return range(first_mid, min(end, start + chart.widest[left]) + 1)


@kernel
def span_scores(chart: Chart, symbols: NDArray[np.int64], start: int, end: int) -> NDArray[np.float64]:
    """Return these symbols' inside scores over a span."""
    scores = np.empty(len(symbols))
    for number in range(len(symbols)):
        scores[number] = score(chart, symbols[number], start, end)
    return scores


def _lay_out(pairs: Pairs, steps: Steps, tags: Ints, length: int, lanes: int) -> tuple[Ints, Any, Any]:
    """Return a chart's ``widest``, ``base`` and ``row``. Each symbol has a spare vector after its spans."""
    widest = widest_spans(pairs, steps, tags, length)
    base, row = np.zeros(len(widest) + 1, dtype=np.int64), np.zeros(length + 2, dtype=np.int64)
    np.add.accumulate(np.arange(length, 0, -1), out=row[2:])
    sizes = row[1:] + lanes  # by the widest span
    sizes[0] = 0
    np.add.accumulate(sizes.take(widest), out=base[1:])
    return widest, base, row


@lean_kernel
def _fill(
    ring: Any,
    plan: Plan,
    widths: Widths,
    words: WordScores,
    chart: Chart,
    cell: Any,
    joined: Any,
    mask: SpanMask | None,
) -> None:
    """Fill in some spans. ``cell`` and ``joined`` are working memory: a vector for each symbol and pair."""
    length, lanes = len(words.first) - 1, lane_count(cell)
    least, most, symbols, steps = widths
    store(joined, len(plan.left) * lanes, splat(ring.zero))
    for width in range(least, most + 1):
        for start in range(0, length - width + 1, lanes):
            if width == 1:
                _put_words(ring, words, start, symbols, cell)
            else:
                _join(ring, plan, chart, width, start, joined)
                _apply_rules(ring, plan, joined, cell)
            place = chart.row[width] + start
            if mask is None:
                close_cell(ring, steps, cell)
            else:
                close_masked(ring, mask, place, cell, symbols)
            for symbol in symbols:  # lanes past the sentence's end fall on wider spans, which come later
                store(chart.values, chart.base[index(symbol)] + place, load(cell, index(symbol) * lanes))


@inline
def _put_words(ring: Any, words: WordScores, start: int, symbols: Ints, cell: Any) -> None:
    """Put in the cell the lexical scores of the words from ``start`` on, one word to a lane."""
    lanes = lane_count(cell)
    for symbol in symbols:
        store(cell, index(symbol) * lanes, splat(ring.zero))
    for lane in range(min(lanes, len(words.first) - 1 - start)):
        for entry in range(words.first[start + lane], words.first[start + lane + 1]):
            cell[words.tag[entry] * lanes + lane] = words.prob[entry]


@inline
def _join(ring: Any, plan: Plan, chart: Chart, width: int, start: int, joined: Any) -> None:
    """Combine each pair of children over all midpoints, and store the results in ``joined``.

    Four pairs (a ``BLOCK``) share each loop over the midpoints. The lanes past the sentence's end get
    meaningless values.
    """
    values, lanes = chart.values, lane_count(joined)
    for run in range(RUNS):  # pairs are grouped by whether each child is a tag, which has few midpoints
        first_mid, end_mid = midpoints(run, width)
        for pair in range(wide(plan.runs[run]), wide(plan.runs[run + 1]), BLOCK):
            a, b = _children(plan, chart, pair), _children(plan, chart, pair + 1)
            c, d = _children(plan, chart, pair + 2), _children(plan, chart, pair + 3)
            sum_a = sum_b = sum_c = sum_d = splat(ring.zero)
            for mid in range(first_mid, end_mid):
                left, right = chart.row[index(mid)] + start, chart.row[index(width - mid)] + start + mid
                sum_a = plus(ring, sum_a, times(ring, load(values, a[0] + left), load(values, a[1] + right)))
                sum_b = plus(ring, sum_b, times(ring, load(values, b[0] + left), load(values, b[1] + right)))
                sum_c = plus(ring, sum_c, times(ring, load(values, c[0] + left), load(values, c[1] + right)))
                sum_d = plus(ring, sum_d, times(ring, load(values, d[0] + left), load(values, d[1] + right)))
            store(joined, pair * lanes, sum_a)
            store(joined, (pair + 1) * lanes, sum_b)
            store(joined, (pair + 2) * lanes, sum_c)
            store(joined, (pair + 3) * lanes, sum_d)


@inline
def _children(plan: Plan, chart: Chart, pair: int) -> tuple[int, int]:
    """Return where the scores of a pair's left child and right child begin in the chart."""
    return chart.base[index(plan.left[offset(pair)])], chart.base[index(plan.right[offset(pair)])]


@inline
def _apply_rules(ring: Any, plan: Plan, joined: Any, cell: Any) -> None:
    """Put in the cell each parent's sum, over its binary rules, of weight times joined children."""
    parent_sum = zero = splat(ring.zero)
    for block in range(len(plan.parent)):
        block_sum = _term(ring, plan, joined, BLOCK * block)
        for rule in range(1, BLOCK):
            block_sum = plus(ring, block_sum, _term(ring, plan, joined, BLOCK * block + rule))
        # The sum so far is kept if this block has the last one's parent, and otherwise starts from zero.
        parent_sum = plus(ring, keep_first(parent_sum, plan.carried[block], zero), block_sum)
        store(cell, plan.parent[block], parent_sum)


@inline
def _term(ring: Any, plan: Plan, joined: Any, rule: int) -> Any:
    """Return one rule's weight times the joined score of its children."""
    return times(ring, splat(plan.weight[offset(rule)]), load(joined, plan.pair[offset(rule)]))
