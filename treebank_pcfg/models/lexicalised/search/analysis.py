"""What the search found for one sentence, and the trees and posteriors that can be read from it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from treebank_pcfg.models.lexicalised.labels import Labels
from treebank_pcfg.models.lexicalised.search.plans import END, START, SearchPlan
from treebank_pcfg.models.lexicalised.search.states import FINISHED, HEAD, LABEL, NODE, Workspace
from treebank_pcfg.parser.forests.derivations import TreeBuilder
from treebank_pcfg.parser.forests.forest import SpanScores, distinct_trees
from treebank_pcfg.parser.forests.hypergraph import Hypergraph, derivations, edge_posteriors, follow
from treebank_pcfg.support.kernels.jit import lean_kernel
from treebank_pcfg.support.storage.records import Array, Floats, Ints
from treebank_pcfg.trees.tree import Tree

SHARPNESS = 0.75
"""The power to which decoding raises each probability, since a generative model is too sure of itself."""
_NEGLIGIBLE = 1e-7


class Analysis:
    """The derivations that survived pruning. ``log_prob`` is their total."""

    def __init__(
        self, plan: SearchPlan, work: Workspace, labels: Labels, builder: TreeBuilder, tokens: Sequence[str]
    ) -> None:
        self._categories, self._builder, self._tokens = labels.categories, builder, tokens
        size, edges = work.used.tolist()
        states = work.states[:size]
        self._hidden = len(labels.categories)
        symbol = np.where(
            states[:, HEAD] == FINISHED, labels.traits.category[states[:, LABEL]], np.int32(self._hidden)
        )
        start, end = plan.nodes[states[:, NODE], START], plan.nodes[states[:, NODE], END]
        self._graph = Hypergraph(symbol, start, end, *work.edges[:edges].T.copy())
        self._weight = work.weight[:edges]
        self.log_prob = work.log_prob()

    def best(self, cost: float, sharpness: float = SHARPNESS) -> Tree:
        """Return the tree with most correct brackets and tags expected, less ``cost`` for each bracket."""
        posterior, _, bracket, total = self._marginals(sharpness)
        choice = _most_expected(self._graph, posterior, self._hidden, total[bracket], cost)
        return self._builder.tree(follow(self._graph, choice), self._tokens)

    def ranked(self) -> Iterator[Tree]:
        """Yield distinct trees lazily, in the order of their most probable derivations."""
        found = distinct_trees(derivations(self._graph, self._weight), self._builder, self._tokens)
        return (tree for tree, _ in found)

    def posteriors(self) -> SpanScores:
        """Return the expected count of each (category, start, end), tags included."""
        _, example, _, total = self._marginals(1.0)
        shown = (self._graph.symbol[example] != self._hidden) & (total > 0)
        columns = (column[example[shown]].tolist() for column in self._graph[:3])
        spans = ((self._categories[symbol], start, end) for symbol, start, end in zip(*columns, strict=True))
        return dict(zip(spans, total[shown].tolist(), strict=True))

    def _marginals(self, sharpness: float) -> tuple[Floats, np.ndarray, np.ndarray, np.ndarray]:
        """Return four arrays, with every probability first raised to the power ``sharpness``.

        They hold each edge's posterior, one state for each distinct bracket, each state's bracket, and each
        bracket's posterior.
        """
        posterior, _ = edge_posteriors(self._graph, self._weight * sharpness)
        base = np.int64(len(self._tokens) + 1)
        keys = (self._graph.symbol * base + self._graph.start) * base + self._graph.end
        _, example, bracket = np.unique(keys, return_index=True, return_inverse=True)
        return posterior, example, bracket, np.bincount(bracket[self._graph.target], posterior)


def _most_expected(graph: Hypergraph, posterior: Floats, hidden: int, expected: Floats, cost: float) -> Ints:
    """Return each state's edge in the derivation whose brackets gain most (Goodman 1996).

    A category that comes again in a unary chain gains only what its expected count has beyond 1.
    """
    size = len(graph.symbol)
    best, choice = np.full(size + 1, -np.inf), np.full(size, -1, dtype=np.int32)
    best[-1] = 0.0
    _choose_edges(graph, posterior, hidden, expected, cost, best, np.zeros(size + 1, dtype=np.int64), choice)
    return choice


@lean_kernel
def _choose_edges(
    graph: Hypergraph,
    posterior: Floats,
    hidden: int,
    expected: Floats,
    cost: float,
    best: Floats,
    chain: Array,
    choice: Ints,
) -> None:
    """Give each state its ``best`` gain and its edge. ``chain`` has a bit for each category over its span."""
    symbol = graph.symbol
    for edge in range(len(graph.target)):
        state = graph.target[edge]
        left, right = graph.left[edge], graph.right[edge]
        below = chain[left] if right < 0 else 0
        value = best[left] + best[right] - (posterior[edge] < _NEGLIGIBLE)
        if symbol[state] != hidden:
            bit = 1 << symbol[state] % 63 if left >= 0 else 0
            value += max(expected[state] - 1, 0.0) if below & bit else min(expected[state], 1.0)
            value, below = value - cost * (left >= 0), below | bit
        if value > best[state]:
            best[state], choice[state], chain[state] = value, edge, below
