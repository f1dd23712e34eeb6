"""Coarse-to-fine search for a PCFG with many annotations."""

from __future__ import annotations

from collections import Counter
from functools import cached_property

import numpy as np

from treebank_pcfg.chart.pruning import Items
from treebank_pcfg.chart.semirings import log_of
from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.projection import project
from treebank_pcfg.grammar.records import Ints, group_offsets
from treebank_pcfg.parser.base import Tags, Tokens
from treebank_pcfg.parser.derivations import Scored
from treebank_pcfg.parser.refinement import Refinements, Scores, best_inside, read_back, shortfalls
from treebank_pcfg.parser.skeleton import Skeleton, SkeletonFinder
from treebank_pcfg.parser.viterbi import ViterbiParser
from treebank_pcfg.transforms.symbols import Symbol

THRESHOLDS = (1e-3, 1e-5)
"""The least coarse posterior of an item, at each attempt before the search becomes exhaustive."""
RARE = 1e-4
"""A hidden symbol of the projection keeps its history only if it has this share of all rule uses."""


def coarse_symbols(grammar: Grammar) -> list[Symbol]:
    """Strip each symbol of its marks, and of all history but the last, or that too if it is rare."""
    plain = [Symbol(category, (), history and history[-1:]) for category, _, history in grammar.symbols]
    counts = np.bincount(grammar.rules.parent, grammar.rules.count, len(plain))
    uses: Counter[Symbol] = Counter()
    for symbol, count in zip(plain, counts.tolist(), strict=True):
        uses[symbol] += count
    least = RARE * counts.sum()
    names = {s: s._replace(history=()) if s.hidden and count < least else s for s, count in uses.items()}
    return [names[symbol] for symbol in plain]


class CoarseToFine:
    """A grammar with no empty rules, searched among the likely items of its projection."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self.coarse, image, rule = project(grammar, coarse_symbols(grammar))
        self._finder = SkeletonFinder(self.coarse)
        first_symbol, members = (
            group_offsets(image, len(self.coarse.symbols)),
            np.argsort(image, kind="stable"),
        )
        rank = (np.argsort(members) - first_symbol[image]).astype(np.int32)
        rules, order = grammar.rules, np.argsort(rule, kind="stable")
        self._fine = Refinements(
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

    def best(self, tokens: Tokens, tags: Tags, threshold: float) -> tuple[Ints, float]:
        """Return the best derivation's rows, or none, and its log probability."""
        return read_back(self._fine, *self._inside(tokens, tags, threshold), len(tokens))

    def items(self, tokens: Tokens, tags: Tags, threshold: float) -> Items:
        """Return the fine items of each derivation with ``threshold`` times the best's probability, or more.

        In place of a posterior, each has the ratio for its own best derivation.
        """
        fine, (skeleton, scores) = self._fine, self._inside(tokens, tags, threshold)
        short = shortfalls(fine, skeleton, scores, len(tokens), min(-float(log_of(threshold)), 1e300))
        slots = np.flatnonzero(short < np.inf)
        item, (start, end, coarse, _) = scores.first.searchsorted(slots, "right") - 1, skeleton.items
        symbol = fine.symbol[fine.first_symbol[coarse[item]] + slots - scores.first[item]]
        return Items(start[item], end[item], symbol, np.exp(-short[slots]))

    def _inside(self, tokens: Tokens, tags: Tags, threshold: float) -> tuple[Skeleton, Scores]:
        skeleton = self._finder.find(self.coarse.word_scores(tokens, tags), threshold)
        words = self._grammar.word_scores(tokens, tags)
        return skeleton, best_inside(self._fine, skeleton, words._replace(prob=log_of(words.prob)))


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
            for threshold in THRESHOLDS:
                nodes, weight = passes.best(tokens, tags, threshold)
                if len(nodes):
                    return Scored(self.inference.builder.tree(nodes, tokens), weight)
        return super().best(tokens, tags)
