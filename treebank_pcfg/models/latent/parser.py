"""The parser for a latent grammar, or for a product of several (Petrov 2010)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Self, get_args

from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.models.latent.describe import describe_substates
from treebank_pcfg.models.latent.flatten import flatten
from treebank_pcfg.models.latent.forest import LatentForest
from treebank_pcfg.models.latent.grammar import BaseGrammar, SplitGrammar
from treebank_pcfg.models.latent.groups import search_in_groups
from treebank_pcfg.models.latent.search import Search
from treebank_pcfg.parser.base import Parser
from treebank_pcfg.parser.fallback import fallback_tree
from treebank_pcfg.parser.forests.chart_forest import ChartForest
from treebank_pcfg.parser.pcfg import Pcfg
from treebank_pcfg.parser.request import Request
from treebank_pcfg.support.errors import NoParseError
from treebank_pcfg.support.storage import records
from treebank_pcfg.support.storage.records import Ints, Record
from treebank_pcfg.trainer.settings import Direction
from treebank_pcfg.trees.tree import Tree


class LatentParser(Parser):
    """Parses with one or more split grammars of the same base grammar.

    ``pruning`` multiplies the thresholds of the usual beam, so more is faster. ``binarization`` says which of
    a span classifier's labels stand for the hidden symbols.
    """

    kind = "latent"
    has_substates = True

    def __init__(
        self,
        base: BaseGrammar,
        split_grammars: Sequence[SplitGrammar],
        pruning: float = 1.0,
        binarization: Direction = "left",
    ) -> None:
        self.base, self.split_grammars, self.pruning = base, split_grammars, float(pruning)
        self.vocabulary, self.binarization = base.grammar.lexicon.vocabulary, binarization

    @cached_property
    def pcfg(self) -> Pcfg:
        """The first split grammar, with a symbol for each substate."""
        return Pcfg(flatten(self.base, self.split_grammars[0]))

    @cached_property
    def search(self) -> Search:
        return Search(self.base, self.split_grammars, self.pruning, self.classifier, self.binarization)

    @property
    def tree_grammar(self) -> Pcfg:
        return self.search.unsplit

    def tree_word_scores(self, request: Request) -> WordScores:
        words = self.base.words(request)
        return words.scores._replace(prob=words.prob)

    def substate_log_prob(self, rows: Ints, request: Request) -> float:
        return self.search.log_prob(rows, self.base.words(request))

    def forest(self, request: Request) -> LatentForest:
        return LatentForest(self.search, self.judged([request])[0])

    def forests(self, requests: Sequence[Request]) -> Iterator[LatentForest]:
        requests = self.judged(requests)
        members = search_in_groups(self.search, requests)
        return (LatentForest(self.search, *pair) for pair in zip(requests, members, strict=True))

    def fallback(self, request: Request, *, search: bool) -> Tree:
        if search:
            with suppress(NoParseError):
                return ChartForest(self.search.unsplit, request).best_tree()
        return fallback_tree(self.search.unsplit, request, search)

    def describe(self) -> str:
        return describe_substates(self.pcfg.grammar)

    def to_record(self) -> Record:
        split_grammars = [split_grammar.to_record(self.base) for split_grammar in self.split_grammars]
        return {
            "skeleton": self.base.to_record(),
            "refinements": split_grammars,
            "pruning": self.pruning,
            "binarization": self.binarization,
        }

    @classmethod
    def from_record(cls, record: Record) -> Self:
        base = BaseGrammar.from_record(records.field(record, "skeleton", dict))
        saved = records.field(record, "refinements", list)
        records.require(saved, "it has no latent grammar")
        pruning = records.field({"pruning": 1.0, **record}, "pruning", float)
        records.require(0 < pruning <= 1000, "its beam makes no sense")
        binarization = record.get("binarization", "left")  # of no matter to a model that has no classifier
        records.require(binarization in get_args(Direction), "its binarization is unknown")
        return cls(base, [SplitGrammar.from_record(each, base) for each in saved], pruning, binarization)
