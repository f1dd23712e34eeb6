"""Coarse-to-fine search (Petrov and Klein 2007): each grammar prunes the chart for a finer one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from treebank_pcfg.chart.lane_math import denormals_flushed
from treebank_pcfg.chart.latent.blocks import Blocks
from treebank_pcfg.chart.latent.graph import Graph, Masks, Vectors
from treebank_pcfg.chart.latent.passes import inside_outside
from treebank_pcfg.chart.pruning import Items, likely_items
from treebank_pcfg.chart.totals import LOGS, Inside, Totals
from treebank_pcfg.errors import NoParseError
from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.latent.grammar import Refinement, Skeleton, Words
from treebank_pcfg.grammar.latent.projection import coarsen
from treebank_pcfg.grammar.latent.rules import Singles, in_use
from treebank_pcfg.grammar.records import Ints
from treebank_pcfg.parser.latent import edges


class Beam(NamedTuple):
    """The posteriors under which items and edges of the unsplit grammar, then edges and substates, go."""

    item: float
    unsplit_edge: float
    edge: float
    substate: float


NARROW = Beam(1e-4, 1e-5, 1e-4, 3e-5)
WIDER = (Beam(1e-5, 1e-7, 1e-8, 1e-9), Beam(1e-9, 1e-12, 1e-14, 1e-16))
NO_BEAM = Beam(0.0, 0.0, 0.0, 0.0)
STRIDE = 2
"""How many cycles lie between one pruning grammar and the next."""
FLATTENING = 0.8
"""The power to which the first pass raises its rules. An unsplit grammar is far too sure of itself."""


class Level(NamedTuple):
    """A grammar, and what its substates become in the next: ``finer[symbol, substate]`` is a set."""

    size: Ints
    blocks: Blocks
    emission: Singles
    finer: Masks

    def score(self, graph: Graph, mask: Masks | None, floor: float) -> tuple[Vectors, float]:
        """Run inside and outside, and return the vectors with the log probability of the last item."""
        vectors, bounds = Vectors.of(graph, self.size, mask), np.array([0, len(graph.symbol)], np.int32)
        return vectors, inside_outside(self.blocks, self.emission, graph, vectors, bounds, floor)[0]


class Posteriors(NamedTuple):
    """What is left of a chart, with each refinement's posteriors as ``[refinement, item or edge]``."""

    graph: Graph
    start: Ints
    end: Ints
    items: Singles
    edges: Singles


class _FirstPass:
    """Exhaustive inside and outside with an unsplit grammar."""

    def __init__(self, grammar: Grammar) -> None:
        self._totals = Totals(grammar, single=True)
        self.rules = edges.RuleIndex.of(grammar.rules, len(grammar.symbols))

    def graphs(self, words: Words, beams: Sequence[Beam]) -> Iterator[tuple[Graph, Items, Beam]]:
        """Yield what each beam leaves of the chart, if there is a parse."""
        for inside in self._totals.attempts(words.scores, keep=False):
            if inside.log_prob == -np.inf:
                return
            outside = self._totals.outside(inside, keep=False)
            for beam in beams:
                items = likely_items(inside, outside, beam.item)
                if not len(items.symbol) or not np.isfinite(items.posterior.sum()):
                    break  # these sums left the range of their precision
                yield self._graph(words, items, inside, beam), items, beam
            else:
                return

    def _graph(self, words: Words, items: Items, inside: Inside, beam: Beam) -> Graph:
        scores, length = words.scores, len(words.scores.first) - 1
        floor = 0.0 if inside.precision == LOGS else beam.unsplit_edge
        first_edge, table = edges.connect(self.rules, items, inside.chart, floor)
        if not len(first_edge):
            raise NoParseError(f"its chart has over {edges.MOST_EDGES:,} edges")
        entries = np.full((length, self.rules.symbols), -1, dtype=np.int32)
        entries[np.arange(length).repeat(np.diff(scores.first)), scores.tag] = np.arange(len(scores.tag))
        entry = entries[items.start, items.symbol]
        row = np.where(entry < 0, np.int32(-1), words.row[entry])
        return Graph(items.symbol, row, scores.prob[entry], first_edge, *table)


class Search:
    """Refinements of one skeleton. The first prunes the graph, and then each prunes its own substates."""

    def __init__(self, skeleton: Skeleton, refinements: Sequence[Refinement]) -> None:
        self._skeleton, rules = skeleton, skeleton.grammar.rules
        flat = replace(skeleton.grammar, rules=replace(rules, prob=rules.prob**FLATTENING))
        self._flattened = _FirstPass(flat)
        self._levels = [_levels(skeleton, refinement) for refinement in refinements]

    @cached_property
    def _faithful(self) -> _FirstPass:
        return _FirstPass(self._skeleton.grammar)

    def posteriors(self, words: Words, exact: bool) -> Posteriors:
        """Search within a beam, and within wider ones if that loses every parse."""
        for attempt in self._attempts(words, exact):
            with denormals_flushed():
                if found := self._within(*attempt):
                    return found
        raise NoParseError("no start symbol derives these words")

    def log_prob(self, nodes: Ints, words: Words) -> float:
        """Return the probability of a tree from the search, summed over the first refinement's substates."""
        graph = edges.tree_graph(
            self._flattened.rules, nodes, words.scores._replace(prob=words.prob), words.row
        )
        return float(self._levels[0][-1].score(graph, None, np.inf)[1])

    def _attempts(self, words: Words, exact: bool) -> Iterator[tuple[Graph, Items, Beam]]:
        if not exact:
            yield from self._flattened.graphs(words, [NARROW])
        yield from self._faithful.graphs(words, [NO_BEAM] if exact else WIDER)

    def _within(self, graph: Graph, items: Items, beam: Beam) -> Posteriors | None:
        start, end, finished = items.start, items.end, []
        for levels in self._levels:
            mask = None
            for level in levels[:-1] if beam.item else ():
                vectors, _ = level.score(graph, mask, beam.substate)
                mask = edges.refine(graph.symbol, vectors.mask, level.finer)
                if levels is self._levels[0]:
                    kept, first_edge, table = edges.prune(graph, vectors, beam.edge)
                    if not len(kept) or kept[-1] != len(mask) - 1:
                        return None
                    graph = Graph(graph.symbol[kept], graph.row[kept], graph.weight[kept], first_edge, *table)
                    start, end, mask = start[kept], end[kept], mask[kept]
            vectors, _ = levels[-1].score(graph, mask, beam.substate / 10)
            if vectors.mask[-2]:
                finished.append(vectors)
        if not finished or graph.symbol[-1] != self._skeleton.root:
            return None
        on_items = np.array([vectors.item_posterior for vectors in finished])
        return Posteriors(
            graph, start, end, on_items, np.array([vectors.edge_posterior for vectors in finished])
        )


def _levels(skeleton: Skeleton, fine: Refinement) -> list[Level]:
    """Return projections of a grammar from the coarsest on, and last the grammar itself."""

    def level(grammar: Refinement, finer: Masks) -> Level:
        blocks = Blocks.of(skeleton.grammar.rules, grammar.size, grammar.rules)
        return Level(grammar.size, blocks, grammar.emission, finer)

    levels = [level(fine, np.empty((0, 0), np.uint64))]
    while fine.cycles > STRIDE:
        coarse, target = coarsen(skeleton, fine, fine.path >> STRIDE, fine.cycles - STRIDE)
        symbol, substate = np.nonzero(in_use(fine.size))
        finer = np.zeros(coarse.path.shape, dtype=np.uint64)
        np.bitwise_or.at(
            finer, (symbol, target[symbol, substate]), np.uint64(1) << substate.astype(np.uint64)
        )
        levels.append(level(coarse, finer))
        fine = coarse
    return levels[::-1]
