"""The parser for the head-driven model."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np

from treebank_pcfg.chart.semirings import log_of
from treebank_pcfg.config.checking import SettingError, checked, plain
from treebank_pcfg.config.sections import LexicalisedConfig
from treebank_pcfg.errors import InputError, NoDerivationError, NoParseError
from treebank_pcfg.grammar import records
from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.lexicalised.model import HeadModel
from treebank_pcfg.grammar.lexicon import Vocabulary, WordScores
from treebank_pcfg.grammar.records import Record
from treebank_pcfg.parser.base import Parser, Tags, Tokens
from treebank_pcfg.parser.derivations import Scored, TreeBuilder
from treebank_pcfg.parser.forest import BaseForest
from treebank_pcfg.parser.lexicalised.analysis import Analysis
from treebank_pcfg.parser.lexicalised.decisions import Tables
from treebank_pcfg.parser.lexicalised.plans import Plan, Planner, plan_tree
from treebank_pcfg.parser.lexicalised.search import search
from treebank_pcfg.parser.lexicalised.states import Work
from treebank_pcfg.parser.viterbi import ViterbiParser
from treebank_pcfg.transforms.symbols import Symbol
from treebank_pcfg.trees import Tree

MOST_EDGES = 1 << 22
_TOO_LARGE = "the lexicalised search is too large; the preset 'annotated' needs far less room"
LONGEST_EXACT = 7
RETRY = 1e-3
"""What the threshold is multiplied by when pruning leaves no parse."""
SCORING_SLACK = 14.0
"""In scoring a tree, how far in log probability a choice of marks may fall behind and still be summed."""


class LexicalisedParser(Parser):
    """Collins's head-driven model with Charniak's conditioning, searched where a PCFG points."""

    kind = "lexicalised"

    def __init__(self, model: HeadModel, config: LexicalisedConfig) -> None:
        self.model, self.config = model, config
        self._coarse, self._labels = model.alphabet.coarse, model.alphabet.labels
        traits = self._labels.traits
        self._tables = Tables(
            model.distributions, traits, log_of(model.prior), 1 / float(traits.is_tag.sum())
        )
        self._builder = TreeBuilder([*map(Symbol, self._labels.categories), Symbol("", (), ())])

    @property
    def vocabulary(self) -> Vocabulary:
        return self._coarse.lexicon.vocabulary

    @property
    def grammar(self) -> Grammar:
        raise InputError(
            "a lexicalised model is not a PCFG, so score, surprisal, sample, export, reestimate "
            "and its table of rules cannot be exact for it; they are exact for the preset 'annotated'"
        )

    def best(self, tokens: Tokens, tags: Tags = None, *, exact: bool = False) -> Scored:
        return self.forest(tokens, tags, exact).best()

    def forest(self, tokens: Tokens, tags: Tags = None, exact: bool = False) -> BaseForest:
        return _Forest(self, tokens, tags, exact)

    def analyse(self, tokens: Tokens, tags: Tags = None, *, threshold: float | None = None) -> Analysis:
        """Search a sentence, by default with the config's threshold. At 0, nothing is pruned."""
        threshold = self.config.threshold if threshold is None else threshold
        words = self._coarse.word_scores(tokens, tags)
        for least in (threshold, threshold * RETRY) if threshold else (0.0,):
            try:
                plan = self._planner.plan(tokens, tags, least)
            except MemoryError:
                raise NoParseError(_TOO_LARGE) from None
            work = self._search(tokens, words, plan)
            if work.log_prob() > -np.inf:
                return Analysis(plan, work, self._labels, self._builder, tokens)
        raise NoDerivationError

    def log_prob(self, tree: Tree, tags: Tags = None) -> float:
        """Score a normalised tree, summing over the marks that annotations could give it.

        It is minus infinity for an unknown label, or a tag that the lexicon rules out and ``tags`` lacks.
        """
        tokens, plan = tree.words(), plan_tree(self.model.alphabet, tree, SCORING_SLACK)
        return self._search(tokens, self._coarse.word_scores(tokens, tags), plan).log_prob()

    def fallback(self, tokens: Tokens, tags: Tags = None, *, search: bool = True) -> Tree:
        if search:
            with suppress(NoParseError):
                return self.analyse(tokens, tags).best(self.config.bracket_cost)
        return self._plain.fallback(tokens, tags, search=search)

    def describe(self) -> str:
        parts = self.model.distributions._asdict().items()
        contexts = ", ".join(f"{name} {len(part.keys):,}" for name, part in parts)
        return f"Labels: {self._labels.none:,}. Contexts: {contexts}."

    @cached_property
    def _planner(self) -> Planner:
        return Planner(self.model)

    @cached_property
    def _plain(self) -> ViterbiParser:
        return ViterbiParser(self._coarse)

    def _search(self, tokens: Tokens, words: WordScores, plan: Plan) -> Work:
        text, words = self.model.alphabet.text(tokens), words._replace(tag=self._labels.of_symbol[words.tag])
        room = 32 * (len(plan.head) + len(plan.nodes))
        while True:
            work = Work.with_room(min(room, MOST_EDGES), len(plan.nodes))
            if search(self._tables, text, words, plan, work):
                return work
            if room >= MOST_EDGES:
                raise NoParseError(_TOO_LARGE)
            room *= 8

    def to_record(self) -> Record:
        return self.model.to_record() | {"search": plain(self.config)}

    @classmethod
    def from_record(cls, record: Record) -> Self:
        try:
            config = checked(LexicalisedConfig, records.field(record, "search", dict))
        except SettingError as error:
            raise InputError(f"the model is damaged: {error}") from None
        return cls(HeadModel.from_record(record), config)


class _Forest(BaseForest):
    parser: LexicalisedParser

    @cached_property
    def _analysis(self) -> Analysis:
        if self.exact and len(self.tokens) > LONGEST_EXACT:
            raise NoParseError(
                f"this model cannot be exact past {LONGEST_EXACT} tokens; the preset 'annotated' can"
            )
        return self.parser.analyse(self.tokens, self.tags, threshold=0.0 if self.exact else None)

    def best(self) -> Scored:
        return self._scored(self._analysis.best(self.parser.config.bracket_cost))

    def ranked(self) -> Iterator[Scored]:
        first = self.best()
        return chain([first], (self._scored(tree) for tree in self._analysis.ranked() if tree != first.tree))

    def _scored(self, tree: Tree) -> Scored:
        return Scored(tree, self.parser.log_prob(tree, self.tags))
