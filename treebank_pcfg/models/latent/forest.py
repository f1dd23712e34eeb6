"""The parses of one sentence under a latent model, ranked as ``max_rule.py`` describes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from copy import copy

import numpy as np

from treebank_pcfg.models.latent.grammar import Words
from treebank_pcfg.models.latent.groups import GroupMember
from treebank_pcfg.models.latent.max_rule import weighted_graph
from treebank_pcfg.models.latent.search import Posteriors, Search
from treebank_pcfg.parser.forests.derivations import Scored
from treebank_pcfg.parser.forests.forest import BaseForest, SpanScores, once
from treebank_pcfg.parser.forests.hypergraph import Hypergraph, best_rows, derivations
from treebank_pcfg.parser.request import Request
from treebank_pcfg.support.storage.records import Floats, Ints
from treebank_pcfg.trees.tree import Tree

RULE_WEIGHT = 0.01
"""The weight of the max-rule score beside votes: enough to keep a tree to likely rules."""


class LatentForest(BaseForest):
    """The parses of a sentence under a latent model.

    A tree's probability is that under the first split grammar, summed over substates, with an unknown word
    counted as its class.
    """

    def __init__(self, search: Search, request: Request, member: GroupMember | None = None) -> None:
        """``member`` has the results of a search together with other sentences, if that found a parse."""
        super().__init__(request)
        self._search, self._builder, self._member = search, search.unsplit.builder, member

    @once
    def _words(self) -> Words:
        return self._member.words() if self._member else self._search.base.words(self.request)

    @once
    def _posteriors(self) -> Posteriors:
        return (
            self._member.posteriors() if self._member else self._search.posteriors(self._words, self.request)
        )

    @once
    def _weighted_graph(self) -> tuple[Hypergraph, Floats]:
        return weighted_graph(self._search, self._posteriors)

    def _best_rows(self) -> Ints:
        return self._member.best_rows if self._member else best_rows(*self._weighted_graph)

    def best_tree(self) -> Tree:
        return self._builder.tree(self._best_rows(), self.tokens)

    def best(self) -> Scored:
        return self._scored(self._best_rows())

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
        other._words, other._member = self._words, None  # the member's best rows took no votes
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
