"""What every kind of parser offers to a model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import ClassVar, Self

from treebank_pcfg.errors import NoDerivationError, NoParseError
from treebank_pcfg.grammar.grammar import ANY_TAGS, Grammar
from treebank_pcfg.grammar.lexicon import Vocabulary
from treebank_pcfg.grammar.productions import Productions
from treebank_pcfg.grammar.records import Record
from treebank_pcfg.parser.derivations import Scored
from treebank_pcfg.parser.forest import BaseForest
from treebank_pcfg.parser.inference import Inference
from treebank_pcfg.trees import Tree

Tokens = Sequence[str]
Tags = Sequence[str] | None


class Parser(ABC):
    """A grammar with its way of searching. ``kind`` names it in configs and model files."""

    kind: ClassVar[str]
    written: Productions | None = None
    """The user's own rules, if the grammar was written and not trained."""

    @property
    @abstractmethod
    def vocabulary(self) -> Vocabulary: ...

    @property
    @abstractmethod
    def grammar(self) -> Grammar:
        """The PCFG that this parser stands for. Raises InputError if it is not one."""

    @abstractmethod
    def best(self, tokens: Tokens, tags: Tags = None, *, exact: bool = False) -> Scored:
        """Return the best parse of one or more tokens, or raise NoParseError."""

    def best_tree(self, tokens: Tokens, tags: Tags = None, *, exact: bool = False) -> Tree:
        """Return the tree of ``best``. A parser for which the probability is further work leaves it out."""
        return self.best(tokens, tags, exact=exact).tree

    @abstractmethod
    def fallback(self, tokens: Tokens, tags: Tags = None, *, search: bool = True) -> Tree:
        """Return some tree over every token: the best fragments if it may ``search``, else only tags."""

    def forest(self, tokens: Tokens, tags: Tags = None, exact: bool = False) -> BaseForest:
        """Return all the parses of a sentence. Nothing is computed until it is asked for."""
        return BaseForest(self, tokens, tags, exact)

    def workable_tags(self, tokens: Tokens, tags: Tags) -> Tags:
        """Return ``tags``, or ANY_TAGS for a sentence that a trained lexicon leaves with no derivation."""
        if tags is None and tokens and self.vocabulary.classes:
            with suppress(NoParseError, MemoryError):
                try:
                    self.best_tree(tokens)
                except NoDerivationError:
                    return ANY_TAGS
        return tags

    @cached_property
    def inference(self) -> Inference:
        """The grammar, laid out for sums, counts and exhaustive search."""
        return Inference(self.grammar)

    @cached_property
    def productions(self) -> Productions:
        """The grammar's rules as users are shown them."""
        return self.written or Productions.of(self.grammar)

    @property
    def terminals(self) -> list[str]:
        """How to write each terminal."""
        return self.written.terminals if self.written else [*self.vocabulary.words, *self.vocabulary.classes]

    def describe(self) -> str:
        """Return what ``inspect`` should add about this kind of model."""
        return ""

    @abstractmethod
    def to_record(self) -> Record: ...

    @classmethod
    @abstractmethod
    def from_record(cls, record: Record) -> Self: ...
