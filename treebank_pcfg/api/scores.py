"""A sentence's probability, whatever went wrong with it."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import NamedTuple

from treebank_pcfg.decoding.parser import Parser
from treebank_pcfg.decoding.parses import obstacle, out_of_memory
from treebank_pcfg.decoding.request import Request
from treebank_pcfg.errors import InputError, NoParseError
from treebank_pcfg.reader.sentences import Sentence


class Score(NamedTuple):
    """The log probabilities of a sentence and of its best parse, and its number of parses.

    The first two are None with no parse or no probabilities, and the number is None if it is not known.
    """

    log_prob: float | None
    best_log_prob: float | None
    parses: int | float | None
    reason: str | None = None


def score_sentence(parser: Parser, sentence: Sentence, *, exact: bool, max_tokens: int) -> Score:
    """Score a sentence, which may be empty. A failure is a result, so that it never ends a batch."""
    totals = parser.pcfg.inside_outside if parser.pcfg.grammar.weighted else None
    if reason := declined(sentence, max_tokens):
        return Score(None, None, None, reason)
    request = parser.workable(Request(sentence.tokens, sentence.tags, exact))
    forest, score = parser.forest(request), Score(None, None, 0)
    no_parse = "no start symbol derives these words" if sentence.tokens else "the sentence is empty"
    try:
        words = request.word_scores(parser.pcfg.grammar)
        log_prob = totals.inside(words, keep=False).log_prob if totals else None
        if log_prob == -math.inf:
            return score._replace(reason=no_parse)
        score = Score(log_prob, None, None)
        score = score._replace(best_log_prob=forest.best().log_prob if totals else None)
        count = forest.count()
        return score._replace(parses=count, reason=None if count else no_parse)
    except InputError as error:
        return score._replace(reason=error.cause)
    except MemoryError:
        return score._replace(parses=None, reason=out_of_memory(sentence))


def sentence_log_prob(parser: Parser, sentence: Sentence, *, max_tokens: int) -> tuple[int, float | None]:
    """Return a sentence's length, and its log probability unless it is declined or has an unknown word."""
    totals, log_prob = parser.pcfg.inside_outside, None
    if not declined(sentence, max_tokens):
        with suppress(NoParseError, MemoryError):
            words = parser.workable(Request(sentence.tokens, sentence.tags)).word_scores(parser.pcfg.grammar)
            log_prob = totals.inside(words, keep=False).log_prob
    return len(sentence.tokens), log_prob


def declined(sentence: Sentence, max_tokens: int) -> str | None:
    """Say why a sentence cannot be scored. Unlike for parsing, being empty is no reason."""
    return obstacle(sentence, max_tokens) if sentence.tokens else sentence.problem


class Perplexity:
    """A running total over sentences. The end of a sentence counts as one more word."""

    def __init__(self) -> None:
        self.log_prob, self.sentences, self.words, self.left_out = 0.0, 0, 0, 0

    def add(self, words: int, log_prob: float | None) -> None:
        if log_prob is None or log_prob == -math.inf:
            self.left_out += words > 0
        else:
            self.log_prob += log_prob
            self.sentences += 1
            self.words += words

    @property
    def value(self) -> float:
        cost = -self.log_prob / (self.words + self.sentences) if self.sentences else math.inf
        return math.exp(cost) if cost < 700 else math.inf

    def __str__(self) -> str:
        rest = f", leaving out {self.left_out:,} with no probability" if self.left_out else ""
        return (
            f"Perplexity {self.value:,.6g} over {self.sentences:,} sentence(s) of {self.words:,} words{rest}."
        )
