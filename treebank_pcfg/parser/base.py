"""The interface between the kinds of model and the rest of the package.

A new kind of model subclasses ``Parser``. It sets ``kind`` and ``vocabulary``, and writes four methods:
``forest`` and ``fallback`` to parse, and ``to_record`` and ``from_record`` to be saved and loaded. If it is a
PCFG it also gives ``pcfg``, and otherwise it sets ``no_rules``.
``models/pcfg/parser.py`` is the smallest example.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, ClassVar, Self

from treebank_pcfg.grammar.lexicon import Vocabulary, WordScores
from treebank_pcfg.parser.forests.forest import BaseForest
from treebank_pcfg.parser.pcfg import Pcfg
from treebank_pcfg.parser.request import Request
from treebank_pcfg.support.errors import InputError, NoDerivationError, NoParseError
from treebank_pcfg.support.storage.records import Ints, Record
from treebank_pcfg.trees.tree import Tree

if TYPE_CHECKING:
    from treebank_pcfg.parser.pruning.likely import SpanClassifier


class Parser(ABC):
    """A trained model together with its way of searching for trees.

    ``kind`` names the class in configs and model files. ``vocabulary`` holds the words that the model knows.
    """

    kind: ClassVar[str]
    vocabulary: Vocabulary
    batch_size = 1
    """How many requests are best given to ``forests`` at once."""
    max_tokens = 600
    """The length past which a sentence is declined, unless the user allows more."""
    classifier: SpanClassifier | None = None
    """The network that tells the search which spans to try, if the model has one."""
    has_substates = False
    """Whether it is a latent grammar, which splits each symbol into substates."""
    has_encoder = False
    """Whether its forests have ``vectors``."""
    no_rules: str | None = None
    """For a model that is not a PCFG, the message with which ``pcfg`` refuses."""

    @property
    def pcfg(self) -> Pcfg:
        """The model as a PCFG, from which rules and exact sums come. Raises InputError if it is none."""
        raise InputError(str(self.no_rules))

    @property
    def tree_grammar(self) -> Pcfg | None:
        """The grammar, without any substates, that says which trees can be derived, if there is one."""
        return None if self.no_rules else self.pcfg

    def tree_word_scores(self, request: Request) -> WordScores:
        """Return the tags that each token may take under ``tree_grammar``."""
        return request.word_scores(self.pcfg.grammar)

    def substate_log_prob(self, rows: Ints, request: Request) -> float:
        """If the model ``has_substates``, sum over them for one derivation of ``tree_grammar``."""
        raise NotImplementedError

    @property
    def members(self) -> Sequence[Parser]:
        """The parsers that do the work: this one, unless it only combines others."""
        return [self]

    @property
    def leader(self) -> Parser:
        """The first of ``members``, which speaks for a combined model where only one parser can."""
        return self.members[0]

    @property
    def kernel_route(self) -> str:
        """The name under which ``support/kernels/routes.json`` may list the kernels that it calls."""
        return f"{self.kind}, guided" if self.classifier else self.kind

    @abstractmethod
    def forest(self, request: Request) -> BaseForest:
        """Return the parses of one sentence. If it has none, the forest raises when it is asked for one."""

    def forests(self, requests: Sequence[Request]) -> Iterator[BaseForest]:
        """Yield a forest for each request. A network is faster on a batch than on single sentences."""
        return map(self.forest, self.judged(requests))

    def use(self, classifier: SpanClassifier) -> None:
        """Let a span classifier guide the search. Call this before the first sentence is parsed."""
        for parser in (self, *self.members):
            parser.classifier, parser.batch_size = classifier, max(parser.batch_size, 256)

    def judged(self, requests: Sequence[Request]) -> Sequence[Request]:
        """Return the requests with the span classifier's probabilities, if the model has a classifier.

        A request is left as it is if it has them already, has no tokens, or asks for an exact search.
        """
        if self.classifier is None:
            return requests
        predictions = self.classifier.judge(
            [() if each.exact or each.likely else each.tokens for each in requests]
        )
        return [
            each._replace(likely=predictions[at]) if at in predictions else each
            for at, each in enumerate(requests)
        ]

    @abstractmethod
    def fallback(self, request: Request, *, search: bool) -> Tree:
        """Return a makeshift tree over every token, for a sentence that has no parse.

        With ``search``, the parser may look for the best fragments. Without it, the tree has only a tag over
        each word, which is cheap for a sentence of any length.
        """

    def relaxed(self, request: Request) -> Request | None:
        """Return the request to try after this one has found no derivation, or None if there is none.

        The new request lets words take tags that they were never seen with. That is allowed only once, only
        if no tags were given, and only under a grammar with classes of unknown words.
        """
        can_relax = self.vocabulary.classes and request.tags is None and not request.new_tags
        return request._replace(new_tags=True) if can_relax else None

    def workable(self, request: Request) -> Request:
        """Return the ``relaxed`` request if this one has no derivation, and otherwise this one.

        Finding out costs one parse, unless the request cannot be relaxed.
        """
        if request.tokens and (relaxed := self.relaxed(request)):
            with suppress(NoParseError, MemoryError):
                try:
                    self.forest(request._replace(exact=False)).best_tree()
                except NoDerivationError:
                    return relaxed
        return request

    def describe(self) -> str:
        """Return what ``inspect`` should add about this kind of model."""
        return ""

    @abstractmethod
    def to_record(self) -> Record:
        """Return the model as the arrays, text and numbers that a model file holds."""

    @classmethod
    @abstractmethod
    def from_record(cls, record: Record) -> Self:
        """Rebuild a parser from the result of ``to_record``. Raises InputError if that is damaged."""
