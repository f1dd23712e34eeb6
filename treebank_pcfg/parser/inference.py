"""A grammar laid out for each kind of question. Each layout is made when it is first needed."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from treebank_pcfg.chart.arithmetic import MaxPlus
from treebank_pcfg.chart.cky import Cky
from treebank_pcfg.chart.counting import Counter
from treebank_pcfg.chart.prefixes import Prefixes
from treebank_pcfg.chart.semirings import BEST, SHORTEST
from treebank_pcfg.chart.totals import Totals
from treebank_pcfg.errors import InputError
from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.parser.backtrack import Expansions
from treebank_pcfg.parser.derivations import TreeBuilder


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
        if not self.grammar.weighted:
            raise InputError(
                "this grammar has no probabilities; --normalise gives a symbol's rules equal ones"
            )
        return Totals(self.grammar)

    @cached_property
    def prefixes(self) -> Prefixes:
        return Prefixes(self.totals)
