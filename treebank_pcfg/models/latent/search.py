"""Coarse-to-fine search (Petrov and Klein 2007): each grammar prunes the chart for a finer one.

1. A first pass finds the likely items of the unsplit grammar, by a span classifier or else by exhaustive
   inside and outside. The unsplit rules join those items into a graph.
2. The graph is scored at a series of *levels*. Each is the trained grammar with its latest splits undone, and
   prunes edges and substates for the next.
3. The trained grammar scores what is left, and ``max_rule.py`` chooses a tree by those posteriors.

If pruning loses every parse, the search starts again with a wider beam.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.models.latent import edges
from treebank_pcfg.models.latent.chart import coarse
from treebank_pcfg.models.latent.chart.columns import Columns
from treebank_pcfg.models.latent.chart.graph import Marginals, Masks, RuleGraph, full_masks
from treebank_pcfg.models.latent.chart.passes import score_graph
from treebank_pcfg.models.latent.grammar import BaseGrammar, SplitGrammar, Words
from treebank_pcfg.models.latent.projection import coarsen
from treebank_pcfg.models.latent.rules import axes, in_use
from treebank_pcfg.parser.chart.inside_outside import LOGS
from treebank_pcfg.parser.forests.hypergraph import Hypergraph
from treebank_pcfg.parser.pcfg import Pcfg
from treebank_pcfg.parser.pruning.likely import Likely, SpanClassifier
from treebank_pcfg.parser.pruning.open_items import Outputs, open_items
from treebank_pcfg.parser.pruning.posteriors import Items, Pruner, item_scores
from treebank_pcfg.parser.request import Request
from treebank_pcfg.reader.given import Bracket
from treebank_pcfg.support.errors import NoDerivationError
from treebank_pcfg.support.kernels.simd.lane_math import denormals_flushed
from treebank_pcfg.support.storage.records import Floats, Ints, Singles, group_offsets


class Beam(NamedTuple):
    """The posteriors under which things are pruned."""

    item: float  # in the first pass
    unsplit_edge: float  # in the first pass
    edge: float  # at each coarse level
    substate: float  # at each level


NARROW = Beam(1e-4, 1e-5, 1e-4, 3e-5)
WIDER = (Beam(1e-5, 1e-7, 1e-8, 1e-9), Beam(1e-9, 1e-12, 1e-14, 1e-16))
NO_BEAM = Beam(0.0, 0.0, 0.0, 0.0)
STRIDE = 2
"""How many cycles lie between one pruning grammar and the next."""
FLATTENING = 0.8
"""The power to which the first pass raises its rules. An unsplit grammar is far too sure of itself."""
RARE = 5e-6
"""The first pass leaves out each pair of children with less than this share of all rule uses."""


RETRY_FACTORS = (1e-2, 1e-4)
"""What the classifier's threshold is multiplied by, in turn, while it leaves no parse."""
GUIDED_EDGE = 3e-3
"""Sets the threshold for an edge among a classifier's items, as a share of the threshold for an item."""


class Level(NamedTuple):
    """One grammar of the series.

    ``finer[symbol, substate]`` is the set that a substate becomes in the next.
    """

    size: Ints
    rules: Columns | Singles  # the coarsest of several levels has ``dense_rules``
    emission: Singles
    all_substates: Masks  # each symbol's substates
    finer: Masks

    def score(
        self, graph: RuleGraph, mask: Masks | None, floor: float, bounds: Ints | None = None
    ) -> Marginals:
        """Find the posterior of each item and edge of a graph, by the inside-outside algorithm.

        ``mask`` says which substates each item may have, and None allows them all. A substate whose posterior
        is under ``floor`` is pruned. The finest level can also score a graph of several sentences, in which
        sentence i has the items from ``bounds[i]`` up to ``bounds[i + 1]``.
        """
        if not isinstance(self.rules, Columns):
            return coarse.score_coarsely(self.rules, self.emission, graph, floor)
        mask = self.all_substates[graph.symbol] if mask is None else mask
        return score_graph(self.rules, self.emission, self.size, graph, mask, floor, bounds)[0]

    def log_prob(self, graph: RuleGraph) -> float:
        """Return the log probability of a graph's root. Only the finest level can do this."""
        assert isinstance(self.rules, Columns)
        mask = self.all_substates[graph.symbol]
        return score_graph(self.rules, self.emission, self.size, graph, mask, np.inf)[1].item()


class Posteriors(NamedTuple):
    """The pruned graph and its items' spans, with posteriors as ``[split grammar, item or edge]``."""

    graph: RuleGraph
    start: Ints
    end: Ints
    items: Singles
    edges: Singles
    classifier_probs: Floats | None  # a classifier's probability for each item


class Attempt(NamedTuple):
    """A graph from a first pass, with the beam under which the levels are to prune it."""

    graph: RuleGraph
    items: Items
    beam: Beam
    guided: bool = False  # whether the items and their probabilities are a classifier's


class _FirstPass:
    """Exhaustive inside and outside with an unsplit grammar.

    The chart leaves out each pair of children with less than the share ``rare`` of all rule uses. The items
    that it finds are then joined by all the rules.
    """

    def __init__(self, grammar: Grammar, rare: float = 0.0) -> None:
        rules = grammar.rules
        self._rules = edges.RuleTable.of(rules, len(grammar.symbols))
        _, left, right = axes(rules).T
        pair = self._rules.column[left + 1, right]
        common = (left < 0) | (np.bincount(pair, rules.count)[pair] >= rare * rules.count.sum())
        self._pruner = Pruner(replace(grammar, rules=rules.take(common)))

    def graphs(self, words: Words, beams: Sequence[Beam]) -> Iterator[Attempt]:
        """Yield what each beam leaves of the chart, if there is a parse."""
        for number, items, inside in self._pruner.attempts(words.scores, [beam.item for beam in beams]):
            floor = 0.0 if inside.precision == LOGS else beams[number].unsplit_edge
            scores = item_scores(inside.chart, items) if floor else np.ones(len(items.symbol))
            yield Attempt(edges.connect(self._rules, words, items, scores, floor), items, beams[number])


class Search:
    """The search for one model, which all its sentences share.

    Of several split grammars, only the first prunes the graph, and the others prune just their substates. A
    span classifier leaves so few items that a lone grammar scores them at once, with no coarser level.
    """

    def __init__(
        self,
        base: BaseGrammar,
        split_grammars: Sequence[SplitGrammar],
        pruning: float = 1.0,
        classifier: SpanClassifier | None = None,
        binarization: str = "left",
    ) -> None:
        self._narrow = Beam(*(pruning * floor for floor in NARROW))
        self.base, self.unsplit, rules = base, Pcfg(base.grammar), base.grammar.rules
        self._flat = replace(base.grammar, rules=replace(rules, prob=rules.prob**FLATTENING))
        self._rules = edges.RuleTable.of(self._flat.rules, len(base.grammar.symbols))
        self._split_grammars = split_grammars
        self._finest = [_level(base, each, np.empty((0, 0), np.uint64)) for each in split_grammars]
        self.evidence = classifier.evidence if classifier else 0.0
        self._guide = classifier and (classifier, Outputs.of(classifier, base.grammar, binarization))

    @cached_property
    def _coarser(self) -> list[list[Level]]:
        return [_projections(self.base, each) for each in self._split_grammars]

    @cached_property
    def _flattened(self) -> _FirstPass:
        """The usual first pass, with flattened probabilities and without the rarest rules."""
        return _FirstPass(self._flat, RARE)

    @cached_property
    def _full_pass(self) -> _FirstPass:
        """The first pass with the base grammar as it is, for an exact search or a second try."""
        return _FirstPass(self.base.grammar)

    def posteriors(self, words: Words, request: Request) -> Posteriors:
        """Search within a beam, and within wider ones if that loses every parse."""
        for attempt in self._attempts(words, request):
            if request.brackets:
                attempt = self._constrained(attempt, request)
            with denormals_flushed():
                if found := self._run_levels(*attempt):
                    return found
        raise NoDerivationError

    def can_join(self, request: Request) -> bool:
        """Whether ``joint_posteriors`` can take a sentence, which has to be guided and have nothing given."""
        is_plain = request.tags is None and not (
            request.new_tags or request.loose or request.constrains_brackets
        )
        return is_plain and bool(self._guide and request.likely) and len(self._finest) == 1

    def joint_posteriors(self, words: Words, sentences: Sequence[Likely]) -> tuple[Posteriors, Ints]:
        """Make the first attempt of ``posteriors`` for several sentences, in one graph.

        Also return the bounds between the sentences' items. A sentence whose root has the posterior 0 has no
        parse within this beam.
        """
        graph, items, beam, _ = self._guided(words, sentences, self._narrow)
        bounds = np.append(0, np.flatnonzero(graph.symbol == self.base.root) + 1).astype(np.int32)
        with denormals_flushed():
            scores = self._finest[0].score(graph, None, beam.substate, bounds)
        found = Posteriors(
            graph, items.start, items.end, scores.items[None], scores.edges[None], items.posterior
        )
        return found, bounds

    def log_prob(self, nodes: Ints, words: Words) -> float:
        """Return the log probability of a derivation, summed over the first grammar's substates."""
        graph = edges.tree_graph(self._rules, nodes, WordScores(*words.scores[:2], words.prob), words.row)
        return self._finest[0].log_prob(graph)

    def _attempts(self, words: Words, request: Request) -> Iterator[Attempt]:
        """Yield graphs to search, the cheapest first. Each is made only if those before it had no parse."""
        if self._guide and request.likely and not request.loose:
            if not request.forbidden:  # what should replace a likely bracket is often outside the usual beam
                yield self._guided(words, [request.likely], self._narrow)
            for factor in RETRY_FACTORS:
                likely = self._guide[0].judge([request.tokens], factor)[0]
                yield self._guided(words, [likely], WIDER[0], request.forbidden)
        if request.constrains_brackets:
            beams = [NO_BEAM] if request.exact else [self._narrow, *WIDER]
            for number, items in self.unsplit.bracketed_items(
                words.scores, request, [beam.item for beam in beams]
            ):
                yield Attempt(
                    edges.connect(self._rules, words, items, np.ones(len(items.symbol)), 0.0),
                    items,
                    beams[number],
                )
            return
        if not request.exact:
            yield from self._flattened.graphs(words, [self._narrow])
        yield from self._full_pass.graphs(words, [NO_BEAM] if request.exact else WIDER)

    def _guided(
        self, words: Words, sentences: Sequence[Likely], beam: Beam, forbidden: Sequence[Bracket] = ()
    ) -> Attempt:
        """Return the graph of the items that the classifier leaves open."""
        assert self._guide
        items = open_items(self._guide[1], sentences, words.scores)
        if forbidden:
            items = self.unsplit.marking.permitted(items, forbidden)
        floor = sentences[0].threshold * GUIDED_EDGE
        return Attempt(edges.connect(self._rules, words, items, items.posterior, floor), items, beam, True)

    def _constrained(self, attempt: Attempt, request: Request) -> Attempt:
        """Keep an attempt's graph to the derivations that have the request's brackets."""
        old, items = attempt.graph, attempt.items
        target = np.arange(len(old.symbol), dtype=np.int32).repeat(np.diff(old.first_edge))
        graph = Hypergraph(old.symbol, items.start, items.end, target, old.left, old.right)
        new, origin, kept, lowest = self.unsplit.marking.constrained(graph, request.brackets)
        row, first_edge = np.full(len(origin), -1, np.int32), group_offsets(new.target, len(origin))
        row[lowest] = old.row
        rules = RuleGraph(
            new.symbol, row, old.weight[origin], first_edge, old.rule[kept], new.left, new.right
        )
        return attempt._replace(graph=rules, items=Items(*(column[origin] for column in items)))

    def _run_levels(self, graph: RuleGraph, items: Items, beam: Beam, guided: bool) -> Posteriors | None:
        """Score a graph from the coarsest level to the finest. Return None if no parse survives."""
        origin, finished = np.arange(len(items.symbol)), []
        skip_coarse = not beam.item or (guided and len(self._finest) == 1)
        for number, finest in enumerate(self._finest):
            mask = None
            for level in () if skip_coarse else self._coarser[number]:
                scores = level.score(graph, mask, beam.substate)
                mask = scores.mask
                if not number:
                    graph, kept = edges.prune(graph, scores, beam.edge)
                    if not len(kept) or kept[-1] != len(mask) - 1:
                        return None
                    origin, mask = origin.take(kept), mask.take(kept)
                mask = edges.refine(graph.symbol, mask, level.finer)
            scores = finest.score(graph, mask, beam.substate if skip_coarse else beam.substate / 10)
            if scores.mask[-1]:
                finished.append(scores)
        if not finished or graph.symbol[-1] != self.base.root:
            return None
        _, item_posteriors, edge_posteriors = zip(*finished, strict=True)
        classifier_probs = items.posterior.take(origin) if guided else None
        spans = items.start.take(origin), items.end.take(origin)
        return Posteriors(
            graph, *spans, np.array(item_posteriors), np.array(edge_posteriors), classifier_probs
        )


def _level(base: BaseGrammar, grammar: SplitGrammar, finer: Masks) -> Level:
    """Lay a grammar out for parsing. ``finer`` is empty for the finest level."""
    rules = base.grammar.rules
    dense = len(finer) and grammar.cycles <= STRIDE and grammar.size.max() <= coarse.SUBSTATES
    laid_out = (
        coarse.dense_rules(grammar.rules, len(rules))
        if dense
        else Columns.of(rules, grammar.size, grammar.rules)
    )
    return Level(grammar.size, laid_out, grammar.emission, full_masks(grammar.size), finer)


def _projections(base: BaseGrammar, fine: SplitGrammar) -> list[Level]:
    """Return the levels that prune for a grammar, from the coarsest on."""
    levels = []
    while fine.cycles > STRIDE:
        merged, target = coarsen(base, fine, fine.path >> STRIDE, fine.cycles - STRIDE)
        symbol, substate = np.nonzero(in_use(fine.size))
        finer = np.zeros(merged.path.shape, dtype=np.uint64)
        np.bitwise_or.at(
            finer, (symbol, target[symbol, substate]), np.uint64(1) << substate.astype(np.uint64)
        )
        levels.append(_level(base, merged, finer))
        fine = merged
    return levels[::-1]
