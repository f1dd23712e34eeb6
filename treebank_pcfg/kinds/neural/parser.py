"""The neural parser. Its encoder is loaded when it first parses."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING, Self

from treebank_pcfg.config.checking import checked, plain
from treebank_pcfg.decoding.forest import BaseForest
from treebank_pcfg.decoding.parser import Parser
from treebank_pcfg.decoding.request import Request
from treebank_pcfg.errors import InputError
from treebank_pcfg.files import PathLike
from treebank_pcfg.grammar import records
from treebank_pcfg.grammar.lexicon import Vocabulary
from treebank_pcfg.grammar.records import Record
from treebank_pcfg.kinds.neural.config import NeuralConfig, located
from treebank_pcfg.kinds.neural.forest import SpanForest
from treebank_pcfg.kinds.neural.weights import Weights
from treebank_pcfg.trees import ROOT, Tree, escape

if TYPE_CHECKING:
    from treebank_pcfg.kinds.neural.scorer import Scorer

_TAGGED_AT_ONCE = 100  # words, in a sentence that is too long to parse


def require_extra() -> None:
    if not (find_spec("torch") and find_spec("transformers")):
        raise InputError('a neural model needs PyTorch and Transformers: pip install "treebank-pcfg[neural]"')


class NeuralParser(Parser):
    kind = "neural"
    batch_size = 256
    max_tokens = 2000
    has_encoder = True
    no_rules = "a neural model has no rules, and gives words no probability; use a grammar, such as english"

    def __init__(self, weights: Weights, vocabulary: Vocabulary) -> None:
        self.weights, self.vocabulary = weights, vocabulary
        self._scorer: Scorer | None = None
        self._loading = threading.Lock()

    def scorer(self) -> Scorer:
        with self._loading:
            if self._scorer is None:
                require_extra()
                from treebank_pcfg.kinds.neural.scorer import Scorer

                self._scorer = Scorer.load(self.weights)
            return self._scorer

    def forest(self, request: Request) -> BaseForest:
        return next(self.forests([request]))

    def forests(self, requests: Sequence[Request]) -> Iterator[BaseForest]:
        return map(SpanForest, requests, self.scorer().options(requests))

    def fallback(self, request: Request, *, search: bool) -> Tree:
        tags: list[str] = []
        for start in range(0, len(request.tokens), _TAGGED_AT_ONCE):
            part = self.forest(Request(request.tokens[start : start + _TAGGED_AT_ONCE]))
            tags += (tag for _, tag in part.best_tree().tagged_words())
        pairs = zip(tags, request.tokens, strict=True)
        return Tree(ROOT, tuple(Tree(escape(tag), (escape(token),)) for tag, token in pairs))

    def describe(self) -> str:
        weights, config = self.weights, self.weights.config
        return (
            f"Encoder: {config.encoder}, at most {config.layers} layers, digest {weights.digest}\n"
            f"Trained parameters: {sum(each.size for each in weights.arrays):,}\n"
            f"Tags: {len(weights.tags):,}. Labels, a unary chain counting as one: {len(weights.chains):,}"
        )

    def to_record(self) -> Record:
        return {"weights": self.weights.to_record(), "vocabulary": self.vocabulary.to_record()}

    @classmethod
    def from_record(cls, record: Record) -> Self:
        weights, vocabulary = (records.field(record, key, dict) for key in ("weights", "vocabulary"))
        return cls(Weights.from_record(weights), Vocabulary.from_record(vocabulary))


def reconfigure(parser: Parser, encoder: PathLike | None, precision: str | None) -> None:
    """Tell the neural members of a model that has not yet parsed which encoder to run, and how."""
    members = [member for member in parser.members if isinstance(member, NeuralParser)]
    if not members:
        raise InputError("only a neural model takes an encoder or a precision")
    given = {"encoder": encoder and located(os.fspath(encoder)), "precision": precision}
    for member in members:
        settings = plain(member.weights.config) | {key: value for key, value in given.items() if value}
        member.weights = replace(member.weights, config=checked(NeuralConfig, settings))
