"""A sentence's probability and its words' surprisal, whatever went wrong with it."""

from __future__ import annotations

import math
from contextlib import suppress
from itertools import pairwise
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


class Surprisal(NamedTuple):
    """Bits for each token and then for the end: infinite where the sentence becomes impossible, then None."""

    bits: list[float | None]
    unknown: list[bool]
    reason: str | None = None


def score_sentence(parser: Parser, sentence: Sentence, *, exact: bool, max_tokens: int) -> Score:
    """Score a sentence, which may be empty. A failure is a result, so that it never ends a batch."""
    totals = parser.pcfg.inside_outside if parser.pcfg.grammar.weighted else None
    if reason := _declined(sentence, max_tokens):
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
    if not _declined(sentence, max_tokens):
        with suppress(NoParseError, MemoryError):
            words = parser.workable(Request(sentence.tokens, sentence.tags)).word_scores(parser.pcfg.grammar)
            log_prob = totals.inside(words, keep=False).log_prob
    return len(sentence.tokens), log_prob


def _declined(sentence: Sentence, max_tokens: int) -> str | None:
    """Say why a sentence cannot be scored. Unlike for parsing, being empty is no reason."""
    return obstacle(sentence, max_tokens) if sentence.tokens else sentence.problem


def sentence_surprisal(parser: Parser, sentence: Sentence, *, max_tokens: int) -> Surprisal:
    """Return each word's surprisal given the words before it, from exact prefix probabilities."""
    tokens, vocabulary, prefixes = sentence.tokens, parser.vocabulary, parser.pcfg.prefixes
    unknown = [word not in vocabulary.word_index for word in vocabulary.spell(tokens)]
    bits: list[float | None] = [None] * (len(tokens) + 1)
    if reason := _declined(sentence, max_tokens):
        return Surprisal(bits, unknown, reason)
    usable = len(tokens) if vocabulary.classes or True not in unknown else unknown.index(True)
    try:
        logs = prefixes.log_probs(parser.pcfg.grammar.word_scores(tokens[:usable])).tolist()
        if tokens and vocabulary.classes and logs[-1] == -math.inf:
            logs = prefixes.log_probs(parser.pcfg.grammar.word_scores(tokens, new_tags=True)).tolist()
    except MemoryError:
        return Surprisal(bits, unknown, out_of_memory(sentence))
    if usable < len(tokens):
        logs[-1] = -math.inf
    for position, (before, after) in enumerate(pairwise(logs)):
        bits[position] = (before - after) / math.log(2) if before - after > 1e-13 else 0.0
        if after == -math.inf:
            return Surprisal(bits, unknown, _why_impossible(sentence, position, usable))
    return Surprisal(bits, unknown)


def _why_impossible(sentence: Sentence, position: int, usable: int) -> str:
    if position == len(sentence.tokens):
        return "no sentence of the grammar ends here" if position else "the sentence is empty"
    fault = "is not in the grammar" if position == usable else "cannot come here"
    return f"word {position + 1}, {sentence.tokens[position]!r}, {fault}"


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
