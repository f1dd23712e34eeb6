"""Max-rule-product decoding (Petrov and Klein 2007).

A tree's probability is a sum over its substates, and finding the tree with the greatest such sum is
intractable. So each unsplit rule over each span gets its posterior, and the parse is the tree with the
greatest product of those. With several grammars, their posteriors are multiplied too (Petrov 2010).
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from copy import copy

import numpy as np

from treebank_pcfg.models.latent.chart.graph import RuleGraph
from treebank_pcfg.models.latent.grammar import Words
from treebank_pcfg.models.latent.search import Posteriors, Search
from treebank_pcfg.parser.forests.derivations import Scored
from treebank_pcfg.parser.forests.forest import BaseForest, SpanScores, once
from treebank_pcfg.parser.forests.hypergraph import Hypergraph, best_rows, derivations
from treebank_pcfg.parser.request import Request
from treebank_pcfg.support.kernels.jit import lean_kernel, wide
from treebank_pcfg.support.storage.records import Floats, Ints, Singles
from treebank_pcfg.trees.tree import Tree

RULE_WEIGHT = 0.01
"""The weight of the max-rule score beside votes: enough to keep a tree to likely rules."""
CLASSIFIER_VOTE, GRAMMAR_VOTE, BRACKET_COST = 28, 15, 0.4
"""With a span classifier, each bracket and tag adds to a tree's score.

It adds its probability under the classifier and its posterior under the grammar, each less BRACKET_COST and
multiplied by its weight here.
"""
_UNLIKELY = 1e-10
"""The posterior that an edge is given where a grammar has pruned it."""


class LatentForest(BaseForest):
    """The parses of a sentence under a latent model.

    A tree's probability is that under the first split grammar, summed over substates, with an unknown word
    counted as its class.
    """

    def __init__(self, search: Search, request: Request) -> None:
        super().__init__(request)
        self._search, self._builder = search, search.unsplit.builder

    @once
    def _words(self) -> Words:
        return self._search.base.words(self.request)

    @once
    def _posteriors(self) -> Posteriors:
        return self._search.posteriors(self._words, self.request)

    @once
    def _weighted_graph(self) -> tuple[Hypergraph, Floats]:
        """The pruned forest, and each edge's weight: its log posterior, plus any classifier's votes."""
        graph, start, end, item_posteriors, edge_posteriors, classifier_probs = self._posteriors
        evidence = 0.0 if classifier_probs is None else self._search.evidence
        probs = np.zeros(len(start)) if classifier_probs is None else classifier_probs
        room = len(graph.rule) + len(start)
        table, weight = np.empty((3, room), np.int32), np.empty(room)
        categories = self._builder.categories
        count = _weigh(graph, item_posteriors, edge_posteriors, probs, evidence, categories, table, weight)
        edges = table[0, :count], table[1, :count], table[2, :count]
        return Hypergraph(graph.symbol, start, end, *edges), weight[:count]

    def best_tree(self) -> Tree:
        return self._builder.tree(best_rows(*self._weighted_graph), self.tokens)

    def best(self) -> Scored:
        return self._scored(best_rows(*self._weighted_graph))

    def ranked(self) -> Iterator[Scored]:
        seen = set()
        for rows, _ in derivations(*self._weighted_graph):
            if (scored := self._scored(rows)).tree not in seen:
                seen.add(scored.tree)
                yield scored

    def count(self) -> int | float:
        """Count the trees of the unsplit grammar, not their derivations over substates."""
        return self._search.unsplit.counter.count(self.request.word_scores(self._search.base.grammar))

    def span_posteriors(self) -> SpanScores:
        return self._brackets[3]

    def voted(self, expected: SpanScores, cost: float) -> BaseForest:
        (graph, weight), (shown, spans, posteriors, totals), other = (
            self._weighted_graph,
            self._brackets,
            copy(self),
        )
        gain = np.zeros(len(shown))  # items that show as one bracket share its votes
        gain[shown] = (posteriors + 1e-30) * [
            expected.get(span, 0.0) / (totals[span] + 1e-30) for span in spans
        ]
        gain -= cost * (shown & (self._posteriors.graph.row < 0))
        other._weighted_graph = graph, gain[graph.target] + RULE_WEIGHT / len(self._posteriors.items) * weight
        return other

    @once
    def _brackets(self) -> tuple[np.ndarray, list[tuple[str, int, int]], Floats, SpanScores]:
        """The items as brackets, in four parts.

        They are a mask of the items that show in a tree, the bracket of each such item, its posterior, and
        the total posterior of each distinct bracket.
        """
        graph, start, end, item_posteriors, *_ = self._posteriors
        shown = ~self._search.base.grammar.hidden[graph.symbol]
        labels = map(self._builder.labels.__getitem__, graph.symbol[shown].tolist())
        spans = list(zip(map(str, labels), start[shown].tolist(), end[shown].tolist(), strict=True))
        posteriors = item_posteriors.mean(0, dtype=np.float64)[shown]
        totals: SpanScores = defaultdict(float)
        for span, posterior in zip(spans, posteriors.tolist(), strict=True):
            totals[span] += posterior
        return shown, spans, posteriors, dict(totals)

    def _scored(self, rows: Ints) -> Scored:
        return Scored(self._builder.tree(rows, self.tokens), self._search.log_prob(rows, self._words))


@lean_kernel
def _weigh(
    graph: RuleGraph,
    item_posteriors: Singles,
    edge_posteriors: Singles,
    classifier_probs: Floats,
    evidence: float,
    categories: Ints,
    table: Ints,
    weight: Floats,
) -> int:
    """Write each edge's target, left child and right child in the ``table``, and return how many there are.

    Each tag gets an edge too. An edge gets its item's votes if it adds a bracket or a tag to the tree, and
    not if the item is hidden or stands right over another of its category.
    """
    count, grammars = 0, len(item_posteriors)
    for item in range(len(graph.symbol)):
        category, is_tag = categories[graph.symbol[item]], graph.row[item] >= 0
        votes = CLASSIFIER_VOTE * (classifier_probs[item] - BRACKET_COST)
        votes += GRAMMAR_VOTE * (item_posteriors[0, item] - BRACKET_COST)
        for edge in range(graph.first_edge[item], graph.first_edge[item + 1] + is_tag):
            left, right = (-1, -1) if is_tag else (wide(graph.left[edge]), wide(graph.right[edge]))
            is_new = is_tag or left >= 0 or categories[graph.symbol[right]] != category
            total = evidence * grammars * votes if category and is_new else 0.0
            for grammar in range(grammars):
                posterior = item_posteriors[grammar, item] if is_tag else edge_posteriors[grammar, edge]
                total += math.log(posterior + _UNLIKELY)
            table[0, count], table[1, count], table[2, count], weight[count] = item, left, right, total
            count += 1
    return count
