"""A latent grammar as an ordinary PCFG, with a symbol for each substate."""

from __future__ import annotations

import numpy as np

from treebank_pcfg.grammar.grammar import ABSENT, Grammar, Rules
from treebank_pcfg.grammar.latent.grammar import Refinement, Skeleton
from treebank_pcfg.grammar.latent.rules import in_use
from treebank_pcfg.grammar.lexicon import Lexicon
from treebank_pcfg.grammar.records import Ints, group_offsets


def flatten(skeleton: Skeleton, refinement: Refinement) -> Grammar:
    """Return the grammar whose symbols are NP_0, NP_1 and so on. Its counts are expected ones."""
    coarse, size = skeleton.grammar, refinement.size
    base = (size.cumsum() - size).astype(np.int32)
    symbols = tuple(
        symbol.marked(f"_{substate}") if substates > 1 else symbol
        for symbol, substates in zip(coarse.symbols, size.tolist(), strict=True)
        for substate in range(substates)
    )
    start = np.zeros(len(symbols))
    start[base[skeleton.root]] = 1
    return Grammar(
        symbols, start, _rules(coarse.rules, refinement, base), _lexicon(skeleton, refinement, base)
    )


def _rules(coarse: Rules, refinement: Refinement, base: Ints) -> Rules:
    rule, (x, y, z), prob = refinement.rules
    unary = coarse.right[rule] < 0
    parent = base[coarse.parent[rule]] + x
    left = base[coarse.left[rule]] + np.where(unary, z, y)
    right = np.where(unary, np.int32(ABSENT), base[coarse.right[rule]] + z)
    shares = prob / np.bincount(parent, prob).clip(1e-300)[parent]
    count = shares * refinement.count[in_use(refinement.size)][parent]
    order = parent.argsort(kind="stable")
    return Rules(parent[order], left[order], right[order], shares[order], count[order])


def _lexicon(skeleton: Skeleton, refinement: Refinement, base: Ints) -> Lexicon:
    coarse = skeleton.grammar.lexicon
    entry, substate = np.nonzero(in_use(refinement.size)[coarse.tag])
    tag = (base[coarse.tag[entry]] + substate).astype(np.int32)
    prob = coarse.prob[entry] * refinement.emission[skeleton.row[entry], substate].clip(1e-30)
    prob /= np.bincount(tag, prob)[tag]
    joint = prob * refinement.count[coarse.tag[entry], substate].clip(1e-30)
    count = coarse.count[entry] * joint / np.bincount(entry, joint)[entry]
    novelty = np.zeros(refinement.count.shape)
    tags = np.flatnonzero(coarse.openness)
    novelty[tags] = coarse.openness[tags, None] * refinement.emission[tags]
    first = group_offsets(coarse.terminal[entry], len(coarse.vocabulary))
    return Lexicon(coarse.vocabulary, first, tag, prob, count, novelty[in_use(refinement.size)])
