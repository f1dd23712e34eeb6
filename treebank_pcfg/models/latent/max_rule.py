"""Max-rule-product decoding (Petrov and Klein 2007).

A tree's probability is a sum over its substates, and finding the tree with the greatest such sum is
intractable. So each unsplit rule over each span gets its posterior, and the parse is the tree with the
greatest product of those. With several grammars, their posteriors are multiplied too (Petrov 2010).
"""

from __future__ import annotations

import math

import numpy as np

from treebank_pcfg.models.latent.chart.graph import RuleGraph
from treebank_pcfg.models.latent.search import Posteriors, Search
from treebank_pcfg.parser.forests.hypergraph import Hypergraph
from treebank_pcfg.support.kernels.jit import lean_kernel, wide
from treebank_pcfg.support.storage.records import Floats, Ints, Singles

CLASSIFIER_VOTE, GRAMMAR_VOTE, BRACKET_COST = 28, 15, 0.4
"""With a span classifier, each bracket and tag adds to a tree's score.

It adds its probability under the classifier and its posterior under the grammar, each less BRACKET_COST and
multiplied by its weight here.
"""
_UNLIKELY = 1e-10
"""The posterior that an edge is given where a grammar has pruned it."""


def weighted_graph(search: Search, posteriors: Posteriors) -> tuple[Hypergraph, Floats]:
    """Return the pruned forest, and each edge's weight: its log posterior, plus any classifier's votes."""
    graph, start, end, item_posteriors, edge_posteriors, classifier_probs = posteriors
    evidence = 0.0 if classifier_probs is None else search.evidence
    probs = np.zeros(len(start)) if classifier_probs is None else classifier_probs
    room = len(graph.rule) + len(start)
    table, weight = np.empty((3, room), np.int32), np.empty(room)
    categories = search.unsplit.builder.categories
    count = _weigh(graph, item_posteriors, edge_posteriors, probs, evidence, categories, table, weight)
    edges = table[0, :count], table[1, :count], table[2, :count]
    return Hypergraph(graph.symbol, start, end, *edges), weight[:count]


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
