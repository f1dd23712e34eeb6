"""Coarse-to-fine search for a PCFG with many annotations."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from treebank_pcfg.chart.jit import inline, kernel, wide
from treebank_pcfg.chart.semirings import log_of
from treebank_pcfg.grammar.grammar import ABSENT, Grammar
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.grammar.projection import project
from treebank_pcfg.grammar.records import Floats, Ints, group_offsets
from treebank_pcfg.parser.base import Tags, Tokens
from treebank_pcfg.parser.derivations import WORD, Scored
from treebank_pcfg.parser.skeleton import LEFT, PARENT, RIGHT, RULE, Skeleton, SkeletonFinder
from treebank_pcfg.parser.viterbi import ViterbiParser
from treebank_pcfg.transforms.symbols import Symbol

THRESHOLDS = (1e-3, 1e-5)
"""The least coarse posterior of an item, at each attempt before the search becomes exhaustive."""


class Refinements(NamedTuple):
    """The fine symbols of each coarse symbol, and the fine rules of each coarse rule, with log weights.

    Rules name a fine symbol by its ``rank`` among those of the same coarse symbol.
    """

    coarse: Ints  # for each fine symbol
    rank: Ints  # for each fine symbol
    start: Floats  # for each fine symbol
    first_symbol: Ints
    symbol: Ints
    first_rule: Ints
    parent: Ints
    left: Ints
    right: Ints
    weight: Floats


def _plain(symbol: Symbol) -> Symbol:
    return Symbol(symbol.category, (), symbol.history and symbol.history[-1:])


class CoarseToFine:
    """A grammar's projection, which keeps only each symbol's category and the last of its history."""

    def __init__(self, grammar: Grammar) -> None:
        self.coarse, image, rule = project(grammar, _plain)
        self.finder = SkeletonFinder(self.coarse)
        first_symbol, members = (
            group_offsets(image, len(self.coarse.symbols)),
            np.argsort(image, kind="stable"),
        )
        rank = (np.argsort(members) - first_symbol[image]).astype(np.int32)
        rules, order = grammar.rules, np.argsort(rule, kind="stable")
        self.refinements = Refinements(
            image,
            rank,
            log_of(grammar.start),
            first_symbol,
            members.astype(np.int32),
            group_offsets(rule, len(self.coarse.rules)),
            rank[rules.parent[order]],
            rank[rules.left[order]],
            rank[rules.right[order]],
            log_of(rules.prob[order]),
        )


class PrunedParser(ViterbiParser):
    """Viterbi search among the items that the grammar finds likely without its annotations."""

    kind = "pruned"

    @cached_property
    def _passes(self) -> CoarseToFine | None:
        rules = self.grammar.rules
        # The kernel leaves out empty rules, and needs every cycle to cost something.
        is_plain = self.grammar.weighted and len(rules) and rules.left.min() >= 0 and rules.prob.max() <= 1
        return CoarseToFine(self.grammar) if is_plain else None

    def best(self, tokens: Tokens, tags: Tags = None, *, exact: bool = False) -> Scored:
        if not exact and (passes := self._passes):
            rough, words = passes.coarse.word_scores(tokens, tags), self.grammar.word_scores(tokens, tags)
            words = words._replace(prob=log_of(words.prob))
            for threshold in THRESHOLDS:
                nodes, weight = refine(passes.refinements, passes.finder.find(rough, threshold), words)
                if len(nodes):
                    return Scored(self._builder.tree(nodes, tokens), weight)
        return super().best(tokens, tags)


class _Scores(NamedTuple):
    """Item i owns the slots from ``first[i]``: one for each fine symbol, with its best edge and rule."""

    first: Ints
    value: Floats
    edge: Ints
    rule: Ints


@kernel
def refine(fine: Refinements, skeleton: Skeleton, words: WordScores) -> tuple[Ints, float]:
    """Return the best derivation within a skeleton, as rows of (symbol, children), and its log probability.

    ``words`` holds the fine grammar's log weights. There are no rows if there is no derivation.
    """
    items, edges = skeleton
    first = np.zeros(len(items.symbol) + 1, dtype=np.int32)
    for item, symbol in enumerate(items.symbol):
        first[item + 1] = first[item] + fine.first_symbol[symbol + 1] - fine.first_symbol[symbol]
    size = first[-1]
    scores = _Scores(first, np.full(size, -np.inf), np.full(size, ABSENT, np.int32), np.empty(size, np.int32))
    for item in range(len(items.symbol)):
        if items.end[item] == items.start[item] + 1:
            for entry in range(words.first[items.start[item]], words.first[items.end[item]]):
                if fine.coarse[words.tag[entry]] == items.symbol[item]:
                    scores.value[first[item] + fine.rank[words.tag[entry]]] = words.prob[entry]
    changed = np.zeros(len(items.symbol), dtype=np.int64)  # when each item last gained, as ``clock`` counts
    tried = np.full(len(edges), -1, dtype=np.int64)
    edge = clock = 0
    while edge < len(edges):
        last = edge + 1
        while edges[edge, RIGHT] < 0 and last < len(edges) and _continues(skeleton, edge, last):
            last += 1
        before = -1
        while before != clock:
            before = clock
            for number in range(edge, last):
                if tried[number] < changed[edges[number, LEFT]]:
                    tried[number] = clock
                    if _relax(fine, scores, edges, number):
                        clock += 1
                        changed[edges[number, PARENT]] = clock
        edge = last
    return _read_back(fine, skeleton, scores, len(words.first) - 1)


@inline
def _continues(skeleton: Skeleton, edge: int, other: int) -> bool:
    """Whether a later edge is over the same span."""
    items, one, two = skeleton.items, skeleton.edges[edge, PARENT], skeleton.edges[other, PARENT]
    return bool(items.start[one] == items.start[two] and items.end[one] == items.end[two])


@inline
def _relax(fine: Refinements, scores: _Scores, edges: Ints, edge: int) -> bool:
    """Try each fine rule of an edge, and say whether any gave its parent a better score."""
    parent, left = scores.first[edges[edge, PARENT]], scores.first[edges[edge, LEFT]]
    right = scores.first[edges[edge, RIGHT]] if edges[edge, RIGHT] >= 0 else ABSENT
    gained = False
    for rule in range(fine.first_rule[edges[edge, RULE]], fine.first_rule[edges[edge, RULE] + 1]):
        value = fine.weight[rule] + scores.value[np.uint32(left + fine.left[rule])]
        if right >= 0:
            value += scores.value[np.uint32(right + fine.right[rule])]
        slot = np.uint32(parent + fine.parent[rule])
        if value > scores.value[slot]:
            scores.value[slot], scores.edge[slot], scores.rule[slot] = value, edge, rule
            gained = True
    return gained


@kernel
def _read_back(fine: Refinements, skeleton: Skeleton, scores: _Scores, length: int) -> tuple[Ints, float]:
    items, edges = skeleton
    best, root = -np.inf, (0, 0)
    for item in range(len(items.symbol)):
        if items.end[item] - items.start[item] == length:
            for rank in range(scores.first[item + 1] - scores.first[item]):
                symbol = fine.symbol[fine.first_symbol[items.symbol[item]] + rank]
                value = scores.value[scores.first[item] + rank] + fine.start[symbol]
                if value > best:
                    best, root = value, (item, rank)
    stack, nodes = [root][: int(best > -np.inf)], [root][:0]
    while stack:
        item, rank = stack.pop()
        edge, rule = scores.edge[scores.first[item] + rank], scores.rule[scores.first[item] + rank]
        children = WORD if edge < 0 else 1 + int(edges[edge, RIGHT] >= 0)
        nodes.append((wide(fine.symbol[fine.first_symbol[items.symbol[item]] + rank]), children))
        if children == 2:
            stack.append((wide(edges[edge, RIGHT]), wide(fine.right[rule])))
        if children != WORD:
            stack.append((wide(edges[edge, LEFT]), wide(fine.left[rule])))
    table = np.empty((len(nodes), 2), dtype=np.int32)
    for number in range(len(nodes)):
        table[number, 0], table[number, 1] = nodes[number]
    return table, best
