"""All the parses of one sentence, as a parser hands them to a model."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from treebank_pcfg.chart.cky import Chart
from treebank_pcfg.chart.totals import Inside
from treebank_pcfg.errors import NoDerivationError, log
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.grammar.records import Ints
from treebank_pcfg.parser.derivations import Scored, TreeBuilder
from treebank_pcfg.parser.edges import ChartGraph
from treebank_pcfg.parser.k_best import ranked
from treebank_pcfg.parser.k_best_kernel import first_derivations, share_subtrees

if TYPE_CHECKING:
    from treebank_pcfg.parser.base import Parser

_MOST_REPEATS = 2_000_000  # nodes, in a run of derivations that give no new tree
_MOST_AT_ONCE = 20_000


class BaseForest:
    """A parser with its own way of ranking trees overrides ``ranked``. All else comes from its grammar.

    Where there is no parse, ``best`` raises NoParseError, and so may the others.
    """

    def __init__(
        self, parser: Parser, tokens: Sequence[str], tags: Sequence[str] | None, exact: bool
    ) -> None:
        self.parser, self.tokens, self.tags, self.exact = parser, tokens, tags, exact

    def best(self) -> Scored:
        return self.parser.best(self.tokens, self.tags, exact=self.exact)

    def ranked(self) -> Iterator[Scored]:
        """Yield distinct trees lazily, the tree of ``best`` first."""
        inference, graph = self.parser.inference, self._graph(self.viterbi)
        derivations = ranked(graph, graph.roots(inference.grammar.start, len(self.tokens)))
        for tree, weight in distinct_trees(derivations, inference.builder, self.tokens):
            yield Scored(tree, weight if inference.grammar.weighted else None)

    def k_best(self, k: int) -> list[Scored]:
        """Return the first ``k`` of ``ranked``."""
        own_order = type(self).ranked is not BaseForest.ranked
        found = None if own_order or k > _MOST_AT_ONCE else self._compiled_k_best(k)
        return list(islice(self.ranked(), min(k, sys.maxsize))) if found is None else found

    def _compiled_k_best(self, k: int) -> list[Scored] | None:
        inference, wanted = self.parser.inference, k
        graph = self._graph(inference.viterbi.inside(self.words, keep=False))
        roots = sorted(graph.roots(inference.grammar.start, len(self.tokens)), key=lambda edge: -edge[0])
        while roots and 0 < wanted <= _MOST_AT_ONCE:
            rows, weights, sound = first_derivations(*graph.arguments, np.array(roots), wanted)
            if not sound:
                break
            table, tops = share_subtrees(rows, inference.builder.categories, len(self.tokens))
            best: dict[int, float] = {}
            for top, weight in zip(reversed(tops), weights.tolist(), strict=True):
                best.setdefault(top, weight)
            if len(best) >= k or len(weights) < wanted:
                trees, weighted = inference.builder.subtrees(table, self.tokens), inference.grammar.weighted
                return [Scored(trees[top], best[top] if weighted else None) for top in islice(best, k)]
            wanted *= 2
        return None if roots else []

    def _graph(self, chart: Chart) -> ChartGraph:
        inference = self.parser.inference
        return ChartGraph(
            inference.expansions, self.words._replace(prob=inference.ring.lift_all(self.words.prob)), chart
        )

    def count(self) -> int | float:
        """Return the number of derivations, which may be infinite."""
        return self.parser.inference.counter.count(self.words)

    @cached_property
    def words(self) -> WordScores:
        return self.parser.grammar.word_scores(self.tokens, self.tags)

    @cached_property
    def viterbi(self) -> Chart:
        return self.parser.inference.viterbi.inside(self.words)

    @cached_property
    def inside(self) -> Inside:
        return self.parser.inference.totals.inside(self.words)

    @cached_property
    def outside(self) -> Chart:
        return self.parser.inference.totals.outside(self.parsed_inside())

    def parsed_inside(self) -> Inside:
        """Return the sums of a sentence that has to have a parse."""
        if self.inside.impossible:
            raise NoDerivationError
        return self.inside


def distinct_trees(
    derivations: Iterator[tuple[Ints, float]], builder: TreeBuilder, tokens: Sequence[str]
) -> Iterator[Scored]:
    """Yield each tree once, with the weight of its first derivation."""
    seen, repeats = set(), 0
    for nodes, weight in derivations:
        tree = builder.tree(nodes, tokens)
        repeats = repeats + len(nodes) if (text := str(tree)) in seen else 0
        if not repeats:
            seen.add(text)
            yield Scored(tree, weight)
        elif repeats > _MOST_REPEATS:
            log.warning("the list of parses stops here, since a long run of derivations gave no new tree")
            return
