"""Searching a group of sentences at once, in one graph that has a root for each.

A span classifier leaves so little of a chart that calling the kernels takes as long as running them. A group
shares those calls. Each sentence gets just the results that it would get alone.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from treebank_pcfg.models.latent.chart.graph import RuleGraph
from treebank_pcfg.models.latent.grammar import Words
from treebank_pcfg.models.latent.max_rule import weighted_graph
from treebank_pcfg.models.latent.search import Posteriors, Search
from treebank_pcfg.parser.forests.hypergraph import best_rows_of
from treebank_pcfg.parser.request import Request
from treebank_pcfg.support.errors import NoParseError
from treebank_pcfg.support.storage.records import Ints

GROUP_WORDS = 1000
"""A group is closed once it has this many words. More would not stay in the processor's cache."""


class GroupMember(NamedTuple):
    """One sentence's part of a group's results. Few callers need more than the best derivation."""

    best_rows: Ints
    all_words: Words
    own_words: range
    all_posteriors: Posteriors
    own_items: range

    def words(self) -> Words:
        return self.all_words.between(self.own_words.start, self.own_words.stop)

    def posteriors(self) -> Posteriors:
        """Cut this sentence's graph and posteriors out of the group's.

        The group numbers its words, items and edges straight through all its sentences. Here they start
        again from 0, as if the sentence had been searched alone.
        """
        graph, start, end, item_posteriors, edge_posteriors, classifier_probs = self.all_posteriors
        assert classifier_probs is not None
        items = slice(self.own_items.start, self.own_items.stop)
        first_edge = graph.first_edge[items.start : items.stop + 1]
        edges = slice(first_edge[0], first_edge[-1])
        own_graph = RuleGraph(
            graph.symbol[items],
            graph.row[items],
            graph.weight[items],
            first_edge - edges.start,
            graph.rule[edges],
            np.maximum(graph.left[edges] - items.start, -1),  # an absent child stays -1
            graph.right[edges] - items.start,
        )
        return Posteriors(
            own_graph,
            start[items] - self.own_words.start,
            end[items] - self.own_words.start,
            item_posteriors[:, items],
            edge_posteriors[:, edges],
            classifier_probs[items],
        )


def search_in_groups(search: Search, requests: Sequence[Request]) -> Iterator[GroupMember | None]:
    """Yield each request's results, or None if it has to be searched alone.

    A group is searched only when its first results are asked for.
    """
    first = words = 0
    for last, request in enumerate(requests, 1):
        words += len(request.tokens)
        if words >= GROUP_WORDS or last == len(requests):
            numbers = [number for number in range(first, last) if search.can_join(requests[number])]
            members = _search_together(search, [requests[number] for number in numbers])
            found = {numbers[place]: member for place, member in members.items()}
            yield from map(found.get, range(first, last))
            first, words = last, 0


def _search_together(search: Search, requests: Sequence[Request]) -> dict[int, GroupMember]:
    """Search the sentences in one graph, and return each one's results under its index in ``requests``.

    A sentence is left out if pruning lost all its parses. It is later searched alone, with less pruning.
    """
    if not requests:
        return {}
    try:
        words = search.base.untagged_words([each.tokens for each in requests])
        posteriors, bounds = search.joint_posteriors(words, [each.likely for each in requests if each.likely])
        roots = bounds[1:] - 1
        parsed = np.flatnonzero(posteriors.items[0, roots])
        rows = best_rows_of(*weighted_graph(search, posteriors), roots[parsed])
    except (NoParseError, MemoryError):  # alone, only the sentence that is too large will fail
        return {}
    starts, items = list(accumulate((len(each.tokens) for each in requests), initial=0)), bounds.tolist()
    return {
        at: GroupMember(
            best, words, range(starts[at], starts[at + 1]), posteriors, range(items[at], items[at + 1])
        )
        for at, best in zip(parsed.tolist(), rows, strict=True)
    }
