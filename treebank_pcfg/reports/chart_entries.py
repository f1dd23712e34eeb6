"""The Viterbi chart as a textbook shows it: in each cell, symbols with a score and a back-pointer."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from treebank_pcfg.chart.cky import span_scores
from treebank_pcfg.decoding.chart_forest import ChartForest
from treebank_pcfg.decoding.k_best import WORD_CHILD


class Item(NamedTuple):
    """A symbol's number, or WORD_CHILD for a word, over a span."""

    symbol: int
    start: int
    end: int


class ChartEntry(NamedTuple):
    """An item's best derivation. Its children are those of the grammar's own rule, without binarization."""

    item: Item
    log_prob: float | None
    children: tuple[Item, ...]

    @property
    def splits(self) -> tuple[int, ...]:
        """The positions at which one child ends and the next starts."""
        return tuple(child.start for child in self.children[1:])


class ChartEntries:
    """The parser keeps no back-pointers, so each is found again from the scores when it is wanted."""

    def __init__(self, forest: ChartForest) -> None:
        self.tokens, self._grammar, self._chart = forest.tokens, forest.pcfg.grammar, forest.viterbi
        self._graph = forest.graph(self._chart)
        self._visible, self._positions = np.flatnonzero(~self._grammar.hidden), len(self.tokens) + 1

    def spans(self) -> Iterator[tuple[int, int]]:
        """Yield the cells in the order in which CKY fills them."""
        for width in range(1, self._positions):
            yield from ((start, start + width) for start in range(self._positions - width))

    def items(self, start: int, end: int) -> list[Item]:
        """Return what a cell holds, the best first."""
        scores = span_scores(self._chart, self._visible, start, end)
        order = np.argsort(-scores, kind="stable")[: int((scores > -np.inf).sum())]
        return [Item(symbol, start, end) for symbol in self._visible[order].tolist()]

    def entry(self, item: Item) -> ChartEntry:
        log_prob, waiting = self._best_edge(item)
        children = []
        while waiting:
            child = waiting.pop(0)
            if child.symbol != WORD_CHILD and self._grammar.hidden[child.symbol]:
                waiting[:0] = self._best_edge(child)[1]
            else:
                children.append(child)
        return ChartEntry(item, log_prob if self._grammar.weighted else None, tuple(children))

    def best_derivation(self) -> set[Item]:
        """Return the items that the back-pointers reach from the best start symbol, if there is one."""
        roots = self._graph.roots(self._grammar.start, len(self.tokens))
        waiting = [self._item(max(roots, key=lambda edge: edge[0])[2])] if roots else []
        found = set()
        while waiting:
            if (item := waiting.pop()) not in found and item.symbol != WORD_CHILD:
                found.add(item)
                waiting += self.entry(item).children
        return found

    def name(self, item: Item) -> str:
        """Return a symbol's name, or a word in quotes."""
        is_word = item.symbol == WORD_CHILD
        return repr(self.tokens[item.start]) if is_word else str(self._grammar.symbols[item.symbol])

    def _best_edge(self, item: Item) -> tuple[float, list[Item]]:
        code = (item.symbol * self._positions + item.start) * self._positions + item.end
        ((value, _, left, right),) = self._graph.best_edges(code, 1)
        if left == WORD_CHILD:
            return value, [item._replace(symbol=WORD_CHILD)]
        return value, [self._item(child) for child in (left, right) if child >= 0]

    def _item(self, code: float) -> Item:
        symbol, span = divmod(int(code), self._positions**2)
        return Item(symbol, *divmod(span, self._positions))
