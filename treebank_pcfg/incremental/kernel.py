"""One word's step of the probabilistic Earley parser (Stolcke 1995), for rules of at most two children.

Weights are scaled so that the prefix so far has probability 1. An item's inside weight, times the weight with
which its symbol was expected, is then its probability given the prefix, and the beam prunes by that.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from treebank_pcfg.chart.jit import index, inline, kernel
from treebank_pcfg.grammar.records import Ints
from treebank_pcfg.incremental.tables import Duals, Layout, Reached


class PrefixChart(NamedTuple):
    """The finished items that end at position j are those from ``first[j]`` to ``first[j + 1]``."""

    expected: Duals  # [position, symbol]
    first: Ints
    start: Ints
    symbol: Ints
    inside: Duals
    cells: Duals  # [start, symbol]: zeros, to work in


@kernel
def advance(layout: Layout, state: PrefixChart, end: int, tags: Ints, weights: Duals, floor: float) -> Duals:
    """Finish the items that end with a word, and expect what may follow. Return those over the whole prefix.

    There must be room for an item of each symbol from each start.
    """
    size, count, cells = len(layout.start), state.first[end], state.cells
    closed, summed, awaited = np.zeros(size, cells.dtype), np.zeros(size, cells.dtype), state.expected[end]
    touched = np.zeros(end, np.bool_)
    touched[-1] = True
    for entry in range(len(tags)):
        cells[end - 1, tags[entry]] = weights[entry]
    for start in range(end - 1, -1, -1):
        if not touched[start]:
            continue
        expected, before = state.expected[start], count
        for symbol in range(size):
            value, cells[start, symbol] = cells[start, symbol], 0
            closed[symbol] = value if (value * expected[symbol]).real > floor else 0
        _spread(layout.above, closed, summed, 0.0)
        for symbol in range(size):
            if (closed[symbol] * expected[symbol]).real > floor:
                state.start[count], state.symbol[count], state.inside[count] = start, symbol, closed[symbol]
                count += 1
                _predict(layout, symbol, closed[symbol], expected, awaited)
        for item in range(state.first[start], state.first[start + 1] if count > before else 0):
            touched[state.start[item]] = True
            _complete(layout, state.symbol[item], state.inside[item], closed, cells[state.start[item]])
    state.first[end + 1] = count
    _spread(layout.corners, awaited, summed, floor)
    return closed if touched[0] else summed


@inline
def _spread(reached: Reached, values: Duals, summed: Duals, floor: float) -> None:
    """Add what the values over ``floor`` reach. ``summed`` is zeros, before and after."""
    for symbol in range(len(values)):
        if values[symbol].real > floor and reached.row[symbol] >= 0:
            value, row = values[symbol], reached.weight[reached.row[symbol]]
            for column in range(len(row)):
                summed[column] += value * row[column]
    for column in range(len(reached.columns)):
        values[index(reached.columns[column])] += summed[column]
        summed[column] = 0


@inline
def _predict(layout: Layout, left: int, inside: complex, expected: Duals, awaited: Duals) -> None:
    for pair in range(index(layout.first_pair[left]), index(layout.first_pair[left + 1])):
        above = 0 * inside
        for rule in range(index(layout.first_rule[pair]), index(layout.first_rule[pair + 1])):
            above += layout.weight[rule] * expected[index(layout.parent[rule])]
        awaited[index(layout.right[pair])] += above * inside


@inline
def _complete(layout: Layout, left: int, inside: complex, rights: Duals, cell: Duals) -> None:
    for pair in range(index(layout.first_pair[left]), index(layout.first_pair[left + 1])):
        both = inside * rights[index(layout.right[pair])]
        if both.real > 0:
            for rule in range(index(layout.first_rule[pair]), index(layout.first_rule[pair + 1])):
                cell[index(layout.parent[rule])] += layout.weight[rule] * both
