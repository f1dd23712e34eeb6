"""A grammar laid out for each kind of question. Each layout is made when it is first needed."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from treebank_pcfg.chart.arithmetic import MaxPlus
from treebank_pcfg.chart.cky import Cky
from treebank_pcfg.chart.closure import deriving
from treebank_pcfg.chart.counting import Counter
from treebank_pcfg.chart.prefixes import Prefixes
from treebank_pcfg.chart.semirings import BEST, SHORTEST
from treebank_pcfg.chart.totals import Totals
from treebank_pcfg.errors import InputError
from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.parser.backtrack import Expansions
from treebank_pcfg.parser.derivations import TreeBuilder
from treebank_pcfg.parser.given_trees import GivenTrees


class Inference:
    """What every sentence under one grammar shares."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.builder = TreeBuilder(grammar.symbols)
        self.ring = BEST if grammar.weighted else SHORTEST

    @cached_property
    def viterbi(self) -> Cky:
        trained = self.grammar.lexicon.vocabulary.classes
        return Cky(self.grammar, self.ring, MaxPlus, np.float32 if trained else np.float64)

    @cached_property
    def expansions(self) -> Expansions:
        return Expansions.of(self.grammar, self.ring)

    @cached_property
    def counter(self) -> Counter:
        return Counter(self.grammar)

    @cached_property
    def totals(self) -> Totals:
        self.require_weights()
        return Totals(self.grammar)

    @cached_property
    def with_gaps(self) -> Totals:
        """Sums over sentences in which any symbol that has a derivation may stand for a word."""
        productive = deriving(self.grammar.rules, self.grammar.lexical_sums() > 0)
        return Totals(self.grammar.with_tags(np.flatnonzero(productive)), strict=self.totals.strict)

    @cached_property
    def prefixes(self) -> Prefixes:
        return Prefixes(self.totals)

    @cached_property
    def given_trees(self) -> GivenTrees:
        return GivenTrees(self.grammar)

    @cached_property
    def labels(self) -> dict[str, list[int]]:
        """The symbols that each category or full name stands for, without the hidden ones."""
        labels: dict[str, list[int]] = {}
        for number in np.flatnonzero(~self.grammar.hidden).tolist():
            for name in {self.grammar.symbols[number].category, str(self.grammar.symbols[number])}:
                labels.setdefault(name, []).append(number)
        return labels

    def require_weights(self) -> None:
        if not self.grammar.weighted:
            raise InputError(
                "this grammar has no probabilities; --normalise gives a symbol's rules equal ones"
            )
