"""Coarse-to-fine search for a PCFG with many annotations.

The *fine* grammar is projected onto a *coarse* one by merging the symbols that differ only in their
annotations. A sentence is parsed exhaustively with the coarse grammar. The fine grammar then tries only the
symbols whose coarse item had a high enough posterior. That can miss the fine grammar's best tree.
"""

from __future__ import annotations

from collections import Counter
from functools import cached_property

import numpy as np

from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.projection import project
from treebank_pcfg.parser.chart.semirings import log_of
from treebank_pcfg.parser.forests.hypergraph import Hypergraph
from treebank_pcfg.parser.pruning.fine_passes import (
    FineGrammar,
    ViterbiScores,
    best_inside,
    max_marginals,
    read_back,
)
from treebank_pcfg.parser.pruning.joining import RuleIndex, join
from treebank_pcfg.parser.pruning.likely import SpanClassifier
from treebank_pcfg.parser.pruning.open_items import Outputs, open_items
from treebank_pcfg.parser.pruning.posteriors import Items, Pruner
from treebank_pcfg.parser.request import Request
from treebank_pcfg.support.storage.records import Ints, group_offsets
from treebank_pcfg.trees.symbols import Symbol

RARE = 1e-4
"""A hidden symbol of the projection keeps its history only if it has this share of all rule uses."""


def coarse_symbols(grammar: Grammar) -> list[Symbol]:
    """Return the coarse symbol for each symbol of a grammar.

    It has no marks. A hidden symbol remembers only the last entry of its history, or none if it is rare.
    """
    plain = [Symbol(category, (), history and history[-1:]) for category, _, history in grammar.symbols]
    counts = np.bincount(grammar.rules.parent, grammar.rules.count, len(plain))
    uses: Counter[Symbol] = Counter()
    for symbol, count in zip(plain, counts.tolist(), strict=True):
        uses[symbol] += count
    least = RARE * counts.sum()
    names = {s: s._replace(history=()) if s.hidden and count < least else s for s, count in uses.items()}
    return [names[symbol] for symbol in plain]


class CoarseToFine:
    """Searches a grammar with no empty rules, among the likely items of its projection.

    Given a ``classifier`` that was trained with head binarization, it takes the coarse items from the
    classifier's probabilities wherever a request carries them.
    """

    def __init__(self, grammar: Grammar, classifier: SpanClassifier | None = None) -> None:
        self._grammar = grammar
        self.coarse, coarse_symbol, coarse_rule = project(grammar, coarse_symbols(grammar))
        self._index = RuleIndex.of(self.coarse)
        self._outputs = classifier and Outputs.of(classifier, self.coarse, "head")
        first_symbol, members = (
            group_offsets(coarse_symbol, len(self.coarse.symbols)),
            np.argsort(coarse_symbol, kind="stable"),
        )
        rank = (np.argsort(members) - first_symbol[coarse_symbol]).astype(np.int32)
        rules, order = grammar.rules, np.argsort(coarse_rule, kind="stable")
        self._fine = FineGrammar(
            coarse_symbol,
            rank,
            log_of(grammar.start),
            first_symbol,
            members.astype(np.int32),
            group_offsets(coarse_rule, len(self.coarse.rules)),
            rank[rules.parent[order]],
            rank[rules.left[order]],
            rank[rules.right[order]],
            log_of(rules.prob[order]),
        )

    @cached_property
    def _pruner(self) -> Pruner:
        return Pruner(self.coarse)

    def best(self, request: Request, threshold: float) -> tuple[Ints, float]:
        """Return the best derivation's rows and its log probability. With no parse left, it has no rows."""
        return read_back(self._fine, *self._inside(request, threshold), len(request.tokens))

    def items(self, request: Request, threshold: float) -> Items:
        """Return the fine items of each derivation with at least ``threshold`` times the best's probability.

        In place of a posterior, an item has the probability of the best derivation through it, divided by
        that of the best of all.
        """
        fine, (graph, scores) = self._fine, self._inside(request, threshold)
        gap = max_marginals(fine, graph, scores, len(request.tokens), min(-float(log_of(threshold)), 1e300))
        slots = np.flatnonzero(gap < np.inf)
        item, (coarse, start, end, *_) = scores.first.searchsorted(slots, "right") - 1, graph
        symbol = fine.symbol[fine.first_symbol[coarse[item]] + slots - scores.first[item]]
        return Items(start[item], end[item], symbol, np.exp(-gap[slots]))

    def _inside(self, request: Request, threshold: float) -> tuple[Hypergraph, ViterbiScores]:
        """Return the pruned coarse forest, and the fine grammar's Viterbi scores within it."""
        coarse = request.word_scores(self.coarse)
        if self._outputs and request.likely:
            items = open_items(self._outputs, [request.likely], coarse)
        else:
            items = self._pruner.items(coarse, threshold)
        graph, words = join(self._index, items, len(request.tokens)), request.word_scores(self._grammar)
        return graph, best_inside(self._fine, graph, words._replace(prob=log_of(words.prob)))
