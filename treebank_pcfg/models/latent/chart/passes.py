"""The compiled inside and outside passes over substates.

They work with rules in either ``Blocks`` or ``Columns``. Each of those modules supplies the two steps that
read the rules, ``build_item`` and ``pass_down``.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from treebank_pcfg.models.latent.chart import blocks, columns
from treebank_pcfg.models.latent.chart.blocks import Blocks
from treebank_pcfg.models.latent.chart.columns import Columns
from treebank_pcfg.models.latent.chart.graph import LANES, Marginals, Masks, RuleGraph, Vectors, make_vectors
from treebank_pcfg.models.latent.rules import MOST_SUBSTATES
from treebank_pcfg.support.kernels.jit import by_type, index, inline, lean_kernel, offset, wide
from treebank_pcfg.support.kernels.simd.bits import NONE, lowest, only, rest
from treebank_pcfg.support.kernels.simd.lanes import load, splat, store
from treebank_pcfg.support.kernels.simd.powers import exponent_of, power
from treebank_pcfg.support.storage.records import Array, Floats, Ints, Singles

_ZERO = np.float32(0)


def score_graph(
    rules: Blocks | Columns,
    emission: Singles,
    size: Ints,
    graph: RuleGraph,
    mask: Masks,
    floor: float,
    bounds: Ints | None = None,
) -> tuple[Marginals, Floats]:
    """Run ``inside_outside`` on a graph, which without ``bounds`` has one root.

    Also return each root's log probability.
    """
    bounds = np.array([0, len(mask)], dtype=np.int32) if bounds is None else bounds
    vectors, is_used = make_vectors(graph, size, mask), np.zeros(len(mask) + 1, np.bool_)
    is_used[bounds[1:] - 1] = True
    _mask_useless(graph.row, graph.first_edge, graph.left, graph.right, vectors.mask, is_used)
    log_probs = inside_outside(rules, emission, graph, vectors, bounds, floor)
    return Marginals(vectors.mask[:-1], vectors.item_posterior, vectors.edge_posterior), log_probs


@lean_kernel
def _mask_useless(row: Ints, first_edge: Ints, left: Ints, right: Ints, mask: Masks, is_used: Array) -> None:
    """Empty the mask of each item that is in no derivation of a root. Its scores would be wasted work.

    At the start, ``is_used`` marks the roots.
    """
    for item in range(len(row)):
        is_built = row[item] >= 0
        for edge in range(first_edge[item], first_edge[item + 1]):
            is_built |= (mask[left[edge]] > 0) & (mask[right[edge]] > 0)
        if not is_built:
            mask[item] = 0
    for item in range(len(row) - 1, -1, -1):
        if not is_used[item]:
            mask[item] = 0
        for edge in range(first_edge[item], first_edge[item + 1]):
            if mask[item] and mask[left[edge]] and mask[right[edge]]:
                is_used[left[edge]] = is_used[right[edge]] = True


def inside_outside(
    rules: Blocks | Columns, emission: Singles, graph: RuleGraph, vectors: Vectors, bounds: Ints, floor: float
) -> np.ndarray:
    """Fill ``vectors`` for one or more trees or forests, and return the log probability of each.

    Each is a run of items between two ``bounds``, with its root last. Afterwards each mask holds only the
    substates whose posterior is over ``floor``, and the others have passed nothing down. With an infinite
    floor, there is no outside pass.
    """
    log_probs, sums = np.empty(len(bounds) - 1), np.zeros(MOST_SUBSTATES * LANES, dtype=np.float32)
    _inside_outside(rules, emission, graph, vectors, bounds, floor, sums, log_probs)
    return log_probs


@lean_kernel
def _inside_outside(
    rules: Blocks | Columns,
    emission: Singles,
    graph: RuleGraph,
    vectors: Vectors,
    bounds: Ints,
    floor: float,
    sums: Singles,
    log_probs: Floats,
) -> None:
    for run in range(len(log_probs)):
        first, root = wide(bounds[run]), wide(bounds[run + 1]) - 1
        for item in range(first, root + 1):
            _inside(rules, emission, graph, vectors, item, sums)
        log_probs[run] = -np.inf
        if vectors.mask[root]:
            value = vectors.inside[vectors.offset[root]]
            log_probs[run] = math.log(np.float64(value)) + vectors.exponent[root] * math.log(2)
            vectors.outside[vectors.offset[root]] = 1 / value
        if floor < np.inf:
            for item in range(root, first - 1, -1):
                _outside(rules, graph, vectors, item, floor)


def _build_item(rules: Any, graph: RuleGraph, vectors: Vectors, item: int, top: int, spare: Singles) -> None:
    raise TypeError("only kernels can call this")


def _pass_down(rules: Any, graph: RuleGraph, vectors: Vectors, item: int, edge: int) -> Any:
    raise TypeError("only kernels can call this")


by_type(_build_item, {Blocks: blocks.build_item, Columns: columns.build_item})
by_type(_pass_down, {Blocks: blocks.pass_down, Columns: columns.pass_down})


@inline
def _inside(
    rules: Blocks | Columns, emission: Singles, graph: RuleGraph, vectors: Vectors, item: int, sums: Singles
) -> None:
    """Compute an item's inside scores, rescale them to near 1, and drop the substates that score 0."""
    inside, mask, exponent = vectors.inside, vectors.mask, vectors.exponent
    base, zero, row = vectors.offset[item], splat(_ZERO), graph.row[item]
    for place in range(base, vectors.offset[item + 1], LANES):
        store(inside, place, zero)
        store(vectors.outside, place, zero)
    top, weight = -(1 << 30), 1.0
    if row >= 0:
        weight, top = math.frexp(graph.weight[item])
    for edge in range(graph.first_edge[item], graph.first_edge[item + 1]):
        if mask[graph.left[edge]] and mask[graph.right[edge]]:
            top = max(top, exponent[graph.left[edge]] + exponent[graph.right[edge]])
    if row < 0 and mask[item]:
        _build_item(rules, graph, vectors, item, top, sums)

    item_total, alive, parents = _ZERO, NONE, mask[item]
    while parents:
        x, parents = lowest(parents), rest(parents)
        if row >= 0:
            inside[index(x) + base] = np.float32(weight) * emission[row, x]
        item_total += inside[index(x) + base]
        alive |= only(x) if inside[index(x) + base] > 0 else NONE
    shift = exponent_of(item_total)
    for place in range(base, vectors.offset[item + 1], LANES):
        store(inside, place, load(inside, place) * splat(power(-shift)))
    mask[item], exponent[item] = alive, top + shift if alive else 0


@inline
def _outside(rules: Blocks | Columns, graph: RuleGraph, vectors: Vectors, item: int, floor: float) -> None:
    """Prune an item's substates by their posteriors, and pass the others' outside scores down."""
    base, posterior, kept, parents = vectors.offset[item], _ZERO, NONE, vectors.mask[item]
    while parents:
        x, parents = lowest(parents), rest(parents)
        share = vectors.inside[offset(base + x)] * vectors.outside[offset(base + x)]
        if floor < share < np.inf:
            posterior += share
            kept |= only(x)
    vectors.mask[item], vectors.item_posterior[item] = kept, posterior
    for edge in range(graph.first_edge[item], graph.first_edge[item + 1]):
        alive = kept and vectors.mask[graph.left[edge]] and vectors.mask[graph.right[edge]]
        vectors.edge_posterior[edge] = _pass_down(rules, graph, vectors, item, edge) if alive else _ZERO
