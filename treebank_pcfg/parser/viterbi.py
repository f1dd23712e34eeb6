"""The exact parser for a PCFG."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import Self

import numpy as np

from treebank_pcfg.chart.cky import Chart, span_scores
from treebank_pcfg.chart.masses import require_convergence
from treebank_pcfg.chart.semirings import log_of
from treebank_pcfg.errors import NoDerivationError, NoParseError
from treebank_pcfg.grammar import records
from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.lexicon import Vocabulary, WordScores
from treebank_pcfg.grammar.productions import Productions
from treebank_pcfg.grammar.reading import read_productions
from treebank_pcfg.grammar.records import Record
from treebank_pcfg.grammar.writing import grammar_lines
from treebank_pcfg.parser.backtrack import best_derivation
from treebank_pcfg.parser.base import Parser, Tags, Tokens
from treebank_pcfg.parser.derivations import MOST_NODES, Scored
from treebank_pcfg.trees import ROOT, Tree, escape

FRAGMENT_COST = 5.0
"""What each fragment of a fallback tree costs in log probability, so that larger ones are preferred."""


class ViterbiParser(Parser):
    """Exhaustive CKY for the most probable derivation.

    A treebank grammar is searched in single precision, where derivations whose log probabilities agree
    to about six digits count as equal. Other grammars may have any weights, and get double precision.
    """

    kind = "pcfg"

    def __init__(self, grammar: Grammar | Productions) -> None:
        if isinstance(grammar, Productions):
            self.written, grammar = grammar, grammar.grammar
        self._grammar = grammar
        self._starts = np.flatnonzero(grammar.start)
        self._start_weights = log_of(grammar.start[self._starts])

    @property
    def grammar(self) -> Grammar:
        return self._grammar

    @property
    def vocabulary(self) -> Vocabulary:
        return self._grammar.lexicon.vocabulary

    def best(self, tokens: Tokens, tags: Tags = None, *, exact: bool = False) -> Scored:
        words, chart = self._search(tokens, tags)
        totals = self._start_weights + span_scores(chart, self._starts, 0, len(tokens))
        winner = totals.argmax()
        if totals[winner] == -np.inf:
            raise NoDerivationError
        nodes, weight = best_derivation(
            self.inference.expansions, words, chart, self._starts[winner], 0, len(tokens)
        )
        if not len(nodes):
            raise NoParseError(f"the best parse has no end, or over {MOST_NODES:,} nodes")
        log_prob = float(weight + self._start_weights[winner]) if self._grammar.weighted else None
        return Scored(self.inference.builder.tree(nodes, tokens), log_prob)

    def fallback(self, tokens: Tokens, tags: Tags = None, *, search: bool = True) -> Tree:
        if search:
            with suppress(NoParseError):
                return Tree(ROOT, self._fragments(tokens, tags))
        pairs = zip(tags or self._likeliest_tags(tokens), tokens, strict=True)
        return Tree(ROOT, tuple(Tree(escape(tag), (escape(token),)) for tag, token in pairs))

    def _search(self, tokens: Tokens, tags: Tags) -> tuple[WordScores, Chart]:
        words = self._grammar.word_scores(tokens, tags)
        return words._replace(prob=self.inference.ring.lift_all(words.prob)), self.inference.viterbi.inside(
            words, keep=False
        )

    @cached_property
    def _log_counts(self) -> np.ndarray:
        rules, lexicon, size = self._grammar.rules, self._grammar.lexicon, len(self._grammar.symbols)
        counts = np.bincount(rules.parent, rules.count, size) + np.bincount(lexicon.tag, lexicon.count, size)
        return np.asarray(np.log((counts + 0.5) / (counts + 0.5).sum()))

    def _likeliest_tags(self, tokens: Tokens) -> list[str]:
        words = self._grammar.word_scores(tokens)
        joint = log_of(words.prob) + self._log_counts[words.tag]
        rows = zip(words.first[:-1], words.first[1:], strict=True)
        return [self._grammar.symbols[words.tag[a + joint[a:b].argmax()]].category for a, b in rows]

    def _fragments(self, tokens: Tokens, tags: Tags) -> tuple[Tree | str, ...]:
        """Cover the sentence with the likeliest sequence of constituents."""
        words, chart = self._search(tokens, tags)
        real = [not symbol.hidden for symbol in self._grammar.symbols]
        symbols = np.flatnonzero((self._grammar.start == 0) & real)
        if not len(symbols):
            raise NoParseError("the grammar has no constituents")
        covers = [(0.0, 0, 0)]  # for each prefix: its score, and its last fragment's start and symbol
        for end in range(1, len(tokens) + 1):
            table = np.array(
                [span_scores(chart, symbols, start, end) + covers[start][0] for start in range(end)]
            )
            table += self._log_counts[symbols] - FRAGMENT_COST
            start, column = divmod(int(table.argmax()), len(symbols))
            covers.append((table[start, column], start, symbols[column]))
        children: tuple[Tree | str, ...] = ()
        while end:
            _, start, symbol = covers[end]
            nodes, _ = best_derivation(self.inference.expansions, words, chart, symbol, start, end)
            if not len(nodes):
                raise NoParseError("no constituent covers a word")
            children, end = self.inference.builder.build(nodes, tokens[start:end]) + children, start
        return children

    def to_record(self) -> Record:
        return {"text": list(grammar_lines(self.written))} if self.written else self._grammar.to_record()

    @classmethod
    def from_record(cls, record: Record) -> Self:
        if "text" not in record:
            return cls(Grammar.from_record(record))
        lines = records.field(record, "text", list)
        records.require(all(isinstance(line, str) for line in lines), "'text' should hold strings")
        parser = cls(read_productions(lines))
        require_convergence(parser.grammar)
        return parser
