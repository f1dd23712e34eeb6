"""From posteriors to trees."""

from __future__ import annotations

import numpy as np

from treebank_pcfg.chart.jit import kernel
from treebank_pcfg.chart.latent.graph import Graph
from treebank_pcfg.grammar.records import Floats, Ints
from treebank_pcfg.parser.derivations import WORD
from treebank_pcfg.parser.hypergraph import Hypergraph
from treebank_pcfg.parser.latent.search import Posteriors

_UNLIKELY = 1e-10
"""The posterior that an edge is given where a grammar has pruned it."""


def max_rule_weights(found: Posteriors) -> tuple[Floats, Floats]:
    """Return the log posteriors of the items and of the edges, summed over the refinements."""
    items, edges = (
        np.log(table + _UNLIKELY).sum(0, dtype=np.float64) for table in (found.items, found.edges)
    )
    return items, edges


@kernel
def best_nodes(graph: Graph, tag_weight: Floats, edge_weight: Floats) -> Ints:
    """Return the last item's heaviest tree, as rows for a TreeBuilder. ``tag_weight`` is indexed by item."""
    items = len(graph.symbol)
    best, chosen = np.zeros(items + 1), np.full(items, -1, dtype=np.int32)
    for item in range(items):
        best[item] = tag_weight[item] if graph.row[item] >= 0 else -np.inf
        for edge in range(graph.first_edge[item], graph.first_edge[item + 1]):
            candidate = edge_weight[edge] + best[graph.left[edge]] + best[graph.right[edge]]
            if candidate > best[item]:
                best[item], chosen[item] = candidate, edge
    nodes, stack = np.empty((items, 2), dtype=np.int32), np.empty(items + 1, dtype=np.int32)
    stack[0], depth, count = items - 1, 1, 0
    while depth:
        item, depth = stack[depth - 1], depth - 1
        edge = chosen[item]
        nodes[count, 0], nodes[count, 1] = (
            graph.symbol[item],
            WORD if edge < 0 else 1 + (graph.left[edge] >= 0),
        )
        if edge >= 0:
            stack[depth], stack[depth + 1] = graph.right[edge], graph.left[edge]
            depth += nodes[count, 1]
        count += 1
    return nodes[:count]


def as_hypergraph(found: Posteriors, tag_weight: Floats, edge_weight: Floats) -> Hypergraph:
    """Return the same weighted forest in the form that k-best search takes, where a tag has an edge."""
    graph = found.graph
    tags = graph.row >= 0
    places, unary = graph.first_edge[:-1][tags], graph.left < 0
    return Hypergraph(
        graph.symbol,
        found.start,
        found.end,
        graph.first_edge + np.append(0, tags.cumsum()).astype(np.int32),
        np.insert(np.where(unary, graph.right, graph.left), places, -1),
        np.insert(np.where(unary, graph.left, graph.right), places, -1),
        np.insert(edge_weight, places, tag_weight[tags]),
    )
