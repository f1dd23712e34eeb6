"""CKY in plain Python, over any semiring: the readable twin of the compiled kernel."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from treebank_pcfg.chart.closure import Steps, empty_weights, unary_steps
from treebank_pcfg.chart.semirings import Semiring
from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.lexicon import WordScores

Cell = dict[int, Any]


def inside(grammar: Grammar, words: WordScores, ring: Semiring) -> dict[tuple[int, int], Cell]:
    """Return, for each span, the total weight with which each symbol derives it."""
    rules, length = grammar.rules, len(words.first) - 1
    by_left = defaultdict(list)
    for parent, left, right, prob in zip(rules.parent, rules.left, rules.right, rules.prob, strict=True):
        if right >= 0:
            by_left[int(left)].append((int(parent), int(right), ring.lift(float(prob))))
    empty = empty_weights(grammar, ring)
    steps = unary_steps(grammar, ring, empty)
    nullable = {symbol: weight for symbol, weight in enumerate(empty) if weight != ring.zero}
    chart = {(position, position): nullable for position in range(length + 1)}

    for width in range(1, length + 1):
        for start in range(length - width + 1):
            end = start + width
            cell: Cell = {}
            if width == 1:
                for entry in range(words.first[start], words.first[end]):
                    _add(cell, int(words.tag[entry]), ring.lift(float(words.prob[entry])), ring)
            for mid in range(start + 1, end):
                for left, value in chart[start, mid].items():
                    for parent, right, weight in by_left[left]:
                        if right in chart[mid, end]:
                            _add(
                                cell,
                                parent,
                                ring.times(weight, ring.times(value, chart[mid, end][right])),
                                ring,
                            )
            chart[start, end] = _close(cell, steps, ring)
    return chart


def _add(cell: Cell, symbol: int, value: Any, ring: Semiring) -> None:
    if value != ring.zero:
        cell[symbol] = ring.plus(cell[symbol], value) if symbol in cell else value


def _close(cell: Cell, steps: Steps, ring: Semiring) -> Cell:
    for target, source, weight in zip(
        steps.target.tolist(), steps.source.tolist(), steps.weight, strict=True
    ):
        if source in cell:
            value = ring.times(weight, cell.pop(source) if source == target else cell[source])
            _add(cell, target, value, ring)
    return cell
