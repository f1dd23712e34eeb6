"""What the search found for one sentence, and the trees and posteriors that can be read from it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from treebank_pcfg.chart.jit import kernel, wide
from treebank_pcfg.grammar.lexicalised.labels import Labels
from treebank_pcfg.grammar.records import Floats, Ints, group_offsets
from treebank_pcfg.parser.derivations import WORD, TreeBuilder
from treebank_pcfg.parser.forest import distinct_trees
from treebank_pcfg.parser.hypergraph import Hypergraph
from treebank_pcfg.parser.lexicalised.graphs import Graph, edge_posteriors
from treebank_pcfg.parser.lexicalised.plans import END, START, Plan
from treebank_pcfg.parser.lexicalised.states import FINISHED, HEAD, LABEL, NODE, Work
from treebank_pcfg.trees import Tree

SHARPNESS = 0.75
"""The power to which decoding raises each probability, since a generative model is too sure of itself."""
_NEGLIGIBLE = 1e-7

Span = tuple[str, int, int]
"""A category, a start and an end."""


class Analysis:
    """The derivations that survived pruning. ``log_prob`` is their total."""

    def __init__(
        self, plan: Plan, work: Work, labels: Labels, builder: TreeBuilder, tokens: Sequence[str]
    ) -> None:
        self._categories, self._builder, self._tokens = labels.categories, builder, tokens
        size, edges = work.used.tolist()
        states = work.states[:size]
        target, left, right = work.edges[:edges].T.copy()
        self._graph = Graph(size, target, left, right, work.weight[:edges])
        self._hidden = len(labels.categories)
        self._symbol = np.where(
            states[:, HEAD] == FINISHED, labels.traits.category[states[:, LABEL]], np.int32(self._hidden)
        )
        self._start, self._end = plan.nodes[states[:, NODE], START], plan.nodes[states[:, NODE], END]
        self.log_prob = work.log_prob()

    def best(self, cost: float, sharpness: float = SHARPNESS) -> Tree:
        """Return the tree with most correct brackets and tags expected, less ``cost`` for each bracket."""
        posterior, _, bracket, total = self._marginals(sharpness)
        nodes = _most_expected(self._graph, posterior, self._symbol, self._hidden, total[bracket], cost)
        return self._builder.tree(nodes, self._tokens)

    def ranked(self) -> Iterator[Tree]:
        """Yield distinct trees lazily, in the order of their most probable derivations."""
        size, target, left, right, weight = self._graph
        order = np.argsort(target, kind="stable")
        graph = Hypergraph(
            self._symbol,
            self._start,
            self._end,
            group_offsets(target, size),
            left[order],
            right[order],
            weight[order],
        )
        return (tree for tree, _ in distinct_trees(graph.derivations(size - 1), self._builder, self._tokens))

    def posteriors(self) -> dict[Span, float]:
        """Return the expected count of each (category, start, end), tags included."""
        _, example, _, total = self._marginals(1.0)
        shown = (self._symbol[example] != self._hidden) & (total > 0)
        columns = (column[example[shown]].tolist() for column in (self._symbol, self._start, self._end))
        spans = ((self._categories[symbol], start, end) for symbol, start, end in zip(*columns, strict=True))
        return dict(zip(spans, total[shown].tolist(), strict=True))

    def _marginals(self, sharpness: float) -> tuple[Floats, np.ndarray, np.ndarray, np.ndarray]:
        """Each edge's posterior, a state of each bracket, each state's bracket, each bracket's posterior."""
        posterior, _ = edge_posteriors(self._graph._replace(weight=self._graph.weight * sharpness))
        base = np.int64(len(self._tokens) + 1)
        keys = (self._symbol * base + self._start) * base + self._end
        _, example, bracket = np.unique(keys, return_index=True, return_inverse=True)
        return posterior, example, bracket, np.bincount(bracket[self._graph.target], posterior)


@kernel
def _most_expected(
    graph: Graph, posterior: Floats, symbol: Ints, hidden: int, expected: Floats, cost: float
) -> Ints:
    """Return rows of (symbol, children) for the derivation whose brackets gain most (Goodman 1996).

    A category that comes again in a unary chain gains only what its expected count has beyond 1.
    """
    best, choice = np.full(graph.size + 1, -np.inf), np.full(graph.size, -1)
    chain = np.zeros(graph.size + 1, dtype=np.int64)  # a bit for each category over the state's own span
    best[-1] = 0.0
    for edge, state in enumerate(graph.target):
        left, right = graph.left[edge], graph.right[edge]
        below = chain[left] if right < 0 else 0
        value = best[left] + best[right] - (posterior[edge] < _NEGLIGIBLE)
        if symbol[state] != hidden:
            bit = 1 << symbol[state] % 63 if left >= 0 else 0
            value += max(expected[state] - 1, 0.0) if below & bit else min(expected[state], 1.0)
            value, below = value - cost * (left >= 0), below | bit
        if value > best[state]:
            best[state], choice[state], chain[state] = value, edge, below
    nodes, stack, count = np.empty((graph.size, 2), dtype=np.int32), [graph.size - 1], 0
    while stack:
        state = stack.pop()
        left, right = graph.left[choice[state]], graph.right[choice[state]]
        nodes[count, 0], nodes[count, 1] = symbol[state], WORD if left < 0 else 1 + int(right >= 0)
        count += 1
        if right >= 0:
            stack.append(wide(right))
        if left >= 0:
            stack.append(wide(left))
    return nodes[:count]
