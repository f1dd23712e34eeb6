"""The data of a latent model: one unsplit base grammar, and grammars that split its symbols into substates.

A split grammar does not store P(word | tag, substate) for every word. It stores *emissions*: factors by which
the base grammar's P(word | tag) is multiplied. Each lexical entry names its *row* of those factors, and
entries that training never saw share the rows of their classes (see ``estimation/emissions.py``).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.grammar.spelling import canonical, first_word
from treebank_pcfg.models.latent.guesser import Guesser
from treebank_pcfg.models.latent.rules import MOST_SUBSTATES, SplitRules, in_use, shapes
from treebank_pcfg.parser.request import Request
from treebank_pcfg.support.storage import records
from treebank_pcfg.support.storage.records import Floats, Ints, Record, Singles

MOST_CELLS = 1 << 30
"""The most combinations of a rule with substates that one grammar may have."""


class Words(NamedTuple):
    """A sentence's lexical rules under the base grammar."""

    scores: WordScores  # what the search uses, in which an unknown word is scored by its spelling
    row: Ints  # each entry's row of emissions
    prob: Floats  # each entry's proper probability, in which an unknown word is its class

    def between(self, start: int, end: int) -> Words:
        """Return the rules of the words from ``start`` up to ``end``."""
        first, tag, score = self.scores
        own = slice(first[start], first[end])
        scores = WordScores(first[start : end + 1] - first[start], tag[own], score[own])
        return Words(scores, self.row[own], self.prob[own])


@dataclass(frozen=True, eq=False)
class BaseGrammar:
    """What the split grammars of one treebank share.

    In ``grammar``, no symbol is both a tag and a phrase, a unary rule's child has a lower number than
    its parent, and one symbol starts. ``row`` gives each entry of its lexicon a row of emissions.
    """

    grammar: Grammar
    guesser: Guesser
    row: Ints

    @cached_property
    def root(self) -> int:
        return int(self.grammar.start.argmax())

    @cached_property
    def _tag_counts(self) -> Floats:
        lexicon = self.grammar.lexicon
        counts: Floats = np.bincount(lexicon.tag, lexicon.count, len(self.grammar.symbols)).clip(1.0)
        return counts

    def _guess(self, word: str, first: bool, terminal: int) -> Floats:
        """Return P(word | tag) for each tag of the class ``terminal``, as if the word had been seen once."""
        lexicon, probs = self.grammar.lexicon, np.full(len(self._tag_counts), 1e-12)
        probs[self.guesser.tags] += self.guesser.guess(word, first)
        return np.take(
            probs / self._tag_counts, lexicon.tag[lexicon.first[terminal] : lexicon.first[terminal + 1]]
        )

    @cached_property
    def _cached_guess(self) -> Callable[[str, bool, int], Floats]:
        """``_guess`` with a cache, since a text uses its unknown words again and again."""
        return lru_cache(maxsize=1 << 13)(self._guess)

    def words(self, request: Request) -> Words:
        """Look a sentence up. An unknown word has its class's tags, weighted by its own spelling."""
        if request.tags is None and not request.new_tags:
            return self.untagged_words([request.tokens])
        lexicon = self.grammar.lexicon
        first, entries = lexicon.entries(lexicon.vocabulary.terminals(request.tokens))
        return self._tagged(request.word_scores(self.grammar), first, entries)

    def untagged_words(self, sentences: Sequence[Sequence[str]]) -> Words:
        """Look up sentences that have no given tags, as one run of words."""
        lexicon, terminals, guesses = self.grammar.lexicon, list[int](), {}
        known = len(lexicon.vocabulary.words)
        for tokens in sentences:
            found = lexicon.vocabulary.terminals(tokens)
            for position in [at for at, terminal in enumerate(found) if terminal >= known]:
                word, opens_sentence = canonical(tokens[position]), position == first_word(tokens)
                guesses[len(terminals) + position] = self._cached_guess(word, opens_sentence, found[position])
            terminals += found
        first, entries = lexicon.entries(terminals)
        prob = lexicon.prob.take(entries)
        score = prob.copy()
        for position, guess in guesses.items():
            score[first[position] : first[position + 1]] = guess
        return Words(WordScores(first, lexicon.tag.take(entries), score), self.row.take(entries), prob)

    def _tagged(self, scores: WordScores, first: Ints, entries: np.ndarray) -> Words:
        """Find a row for each of ``scores``, which may have tags that the lexicon does not give a word."""
        rows = []
        for position in range(len(first) - 1):
            word_entries = entries[first[position] : first[position + 1]]
            known = dict(
                zip(
                    self.grammar.lexicon.tag[word_entries].tolist(),
                    self.row[word_entries].tolist(),
                    strict=True,
                )
            )
            given = scores.tag[scores.first[position] : scores.first[position + 1]].tolist()
            rows += [known.get(tag, tag) for tag in given]  # row t is that of any rare word with tag t
        return Words(scores, np.array(rows, dtype=np.int32), scores.prob)

    def to_record(self) -> Record:
        return {"grammar": self.grammar.to_record(), "guesser": self.guesser.to_record(), "row": self.row}

    @classmethod
    def from_record(cls, record: Record) -> BaseGrammar:
        grammar = Grammar.from_record(records.field(record, "grammar", dict))
        rules, lexicon = grammar.rules, grammar.lexicon
        acyclic = (rules.left >= 0) & ((rules.right >= 0) | (rules.left < rules.parent))
        records.require(
            acyclic.all() and lexicon.vocabulary.classes, "its rules do not suit a latent grammar"
        )
        records.require(not np.isin(rules.parent, lexicon.tag).any(), "a symbol is both a tag and a phrase")
        guesser = records.field(record, "guesser", dict)
        return cls(
            grammar,
            Guesser.from_record(guesser, lexicon.vocabulary.words, len(grammar.symbols)),
            records.indices(record, "row", len(lexicon.tag) * 8 + len(grammar.symbols), len(lexicon.tag)),
        )

    @cached_property
    def rows(self) -> int:
        """The number of rows of emissions."""
        return max(int(self.row.max()) + 1, len(self.grammar.symbols))

    @cached_property
    def row_tag(self) -> Ints:
        """The tag of each row of emissions. Row t, for each symbol t, belongs to that symbol."""
        tags = np.zeros(self.rows, dtype=np.int32)
        tags[self.row] = self.grammar.lexicon.tag
        tags[: len(self.grammar.symbols)] = np.arange(len(self.grammar.symbols))
        return tags

    @cached_property
    def rows_by_tag(self) -> dict[int, np.ndarray]:
        return {tag: np.flatnonzero(self.row_tag == tag) for tag in self.guesser.tags.tolist()}


@dataclass(frozen=True, eq=False)
class SplitGrammar:
    """Substates and their probabilities.

    Attributes:
        cycles: How many times the symbols were split.
        size: Each symbol's number of substates.
        path: For ``[symbol, substate]``, which twin it was at each split, as one bit for each cycle, with the
            first cycle's bit highest. A symbol's substates are sorted by it.
        count: For ``[symbol, substate]``, its expected count in training.
        rules: The probabilities of the rules over substates.
        emission: For ``[row, substate]``, the factor that turns P(terminal | tag) into P(terminal | tag,
            substate).
    """

    cycles: int
    size: Ints
    path: Ints
    count: Floats
    rules: SplitRules
    emission: Singles

    def to_record(self, base: BaseGrammar) -> Record:
        emission = self.emission[in_use(self.size)[base.row_tag]]
        substates = {"cycles": self.cycles, "size": self.size, "path": self.path, "count": self.count}
        return {**substates, "rules": self.rules.to_record(), "emission": emission}

    @classmethod
    def from_record(cls, record: Record, base: BaseGrammar) -> SplitGrammar:
        rules, symbols = base.grammar.rules, len(base.grammar.symbols)
        size = records.indices(record, "size", MOST_SUBSTATES + 1, symbols, least=1)
        cycles, used = records.field(record, "cycles", int), in_use(size)
        path = records.array(record, "path", np.int32, *used.shape)
        records.require(0 <= cycles < 31 and size[base.root] == 1, "its splits make no sense")
        rising = np.diff(path.astype(np.int64), prepend=-1) > 0
        records.require(rising[used].all(), "its substates are out of order")
        records.require(shapes(rules, size).prod(1).sum() <= MOST_CELLS, "its rules are too many")
        split = SplitRules.from_record(records.field(record, "rules", dict), rules, size)
        used = used[base.row_tag]
        emission = np.zeros(used.shape, dtype=np.float32)
        emission[used] = records.weights(record, "emission", int(used.sum()), dtype=np.float32)
        states = rules.parent[split.rule] * MOST_SUBSTATES + split.substates[0]
        lexicon = base.grammar.lexicon
        mass, words = np.bincount(base.row, lexicon.prob, base.rows), 0.0
        for rows in base.rows_by_tag.values():
            words = max(words, float((mass[rows].astype(np.float32) @ emission[rows]).max(initial=0)))
        records.require(
            max(np.bincount(states, split.prob).max(initial=0), words) < 1.02,
            "its probabilities sum to over 1",
        )
        return cls(cycles, size, path, records.weights(record, "count", *path.shape), split, emission)
