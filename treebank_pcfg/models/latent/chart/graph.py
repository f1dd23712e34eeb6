"""Items joined by unsplit rules, and the vectors over substates that a pass leaves on them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.support.kernels.jit import inline
from treebank_pcfg.support.kernels.simd.lanes import aligned
from treebank_pcfg.support.kernels.simd.powers import power
from treebank_pcfg.support.storage.records import Floats, Ints, Singles

LANES = 16
Masks = NDArray[np.uint64]


class RuleGraph(NamedTuple):
    """Items, each after its children. Item i has the edges from ``first_edge[i]`` to ``first_edge[i + 1]``.

    The child of a unary edge is its ``right`` one, and its ``left`` is -1. A tag has no edges.
    """

    symbol: Ints
    row: Ints  # a tag's row of emissions, or -1
    weight: Floats  # a tag's unsplit P(word | tag)
    first_edge: Ints
    rule: Ints  # for each edge, its unsplit rule
    left: Ints  # for each edge, an item
    right: Ints  # for each edge, an item


class Vectors(NamedTuple):
    """Scores over substates. Those of item i start at ``offset[i]``, and only those in ``mask[i]`` count.

    A mask is a set of substates, with one bit for each. To avoid underflow, a true inside score is ``inside *
    2**exponent``. Outside scores are scaled so that ``inside * outside`` is a posterior. The item numbered -1
    is the absent child of a unary edge, and has one substate with the inside score 1.
    """

    offset: NDArray[np.int64]
    mask: Masks
    exponent: Ints
    inside: Singles
    outside: Singles
    item_posterior: Singles
    edge_posterior: Singles


class Marginals(NamedTuple):
    """What a pass leaves of a graph: each item's substates, and the posteriors of items and of edges."""

    mask: Masks
    items: Singles
    edges: Singles


def make_vectors(graph: RuleGraph, size: Ints, mask: Masks) -> Vectors:
    """Make room for a pass over the substates in each item's ``mask``."""
    items = len(graph.symbol)
    offset, masks = np.zeros(items + 1, np.int64), np.empty(items + 1, np.uint64)
    np.add.accumulate(in_lanes(size).take(graph.symbol), out=offset[1:])
    room = offset.item(-1) + LANES
    scores = aligned(2 * room, np.float32)  # a pass clears each item's scores when it comes to them
    inside, outside = scores[:room], scores[room:]
    inside[-LANES:] = outside[-LANES:] = 0
    masks[:-1], masks[-1], inside[-LANES] = mask, 1, 1
    posteriors = np.zeros(items, np.float32), np.zeros(len(graph.rule), np.float32)
    return Vectors(offset, masks, np.zeros(items + 1, np.int32), inside, outside, *posteriors)


@inline
def scale(exponent: Ints, left: int, right: int, target: int) -> Any:
    """Return the factor that brings the product of two items' inside scores to the ``target`` exponent."""
    return power(exponent[left] + exponent[right] - target)


def in_lanes(sizes: Ints) -> Ints:
    """Round sizes up to whole vectors."""
    return np.asarray((sizes + LANES - 1) & -LANES)


def full_masks(size: Ints) -> Masks:
    """Return, for each symbol, the set of all its substates."""
    return np.asarray(~np.uint64(0) >> (64 - size).astype(np.uint64))
