"""Fewer significant bits for a trained grammar's numbers, so that its file compresses well."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from treebank_pcfg.grammar.latent.grammar import Refinement, Skeleton
from treebank_pcfg.grammar.latent.rules import MOST_SUBSTATES, Singles

SINGLE_BITS = 24


def round_skeleton(skeleton: Skeleton, bits: int) -> Skeleton:
    """Round the guesser's weights. They are logarithms, and so keep a few more bits."""
    weights = _rounded(skeleton.guesser.weights, bits + 2)
    return replace(skeleton, guesser=replace(skeleton.guesser, weights=weights))


def round_refinement(skeleton: Skeleton, grammar: Refinement, bits: int) -> Refinement:
    """Round rules and emissions. In each distribution the largest term takes up the error in the sum."""
    if bits >= SINGLE_BITS:
        return grammar
    rules, lexicon = grammar.rules, skeleton.grammar.lexicon
    parent = skeleton.grammar.rules.parent[rules.rule] * MOST_SUBSTATES + rules.substates[0]
    prob = _rounded(rules.prob, bits)
    order = np.lexsort((-prob, parent))
    parents, first = np.unique(parent[order], return_index=True)
    _take_up(prob, order[first], np.bincount(parent, rules.prob - prob)[parents])

    emission, mass = _rounded(grammar.emission, bits), np.bincount(skeleton.row, lexicon.prob, skeleton.rows)
    for rows in skeleton.rows_by_tag.values():
        largest = rows[(mass[rows, None] * emission[rows]).argmax(0)]
        error = mass[rows] @ (grammar.emission[rows] - emission[rows]) / mass[largest].clip(1e-30)
        _take_up(emission, (largest, np.arange(len(largest))), error)
    return replace(grammar, rules=rules._replace(prob=prob), emission=emission)


def _take_up(values: Singles, places: object, errors: np.ndarray) -> None:
    chosen = values[places]  # type: ignore[call-overload]
    values[places] = np.maximum(chosen + errors, chosen / 2)  # type: ignore[call-overload]


def _rounded(values: Singles, bits: int) -> Singles:
    fraction, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.round(fraction * 2**bits), exponent - bits), dtype=np.float32)
