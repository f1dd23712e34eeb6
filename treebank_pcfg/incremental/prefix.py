"""What a grammar makes of the words so far. Nothing here ever sees a later word."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from treebank_pcfg.chart.simd.lane_math import denormals_flushed
from treebank_pcfg.decoding.pcfg import Pcfg
from treebank_pcfg.grammar.lexicon import NEW_TAG, WordScores
from treebank_pcfg.grammar.records import Floats
from treebank_pcfg.incremental.kernel import PrefixChart, advance
from treebank_pcfg.incremental.tables import TINY, Duals, Layout, lay_out, tilted

BEAM = 5e-5
"""The least probability, given the prefix, of an item that is kept."""


class LanguageModel:
    """What all the prefixes under one grammar share."""

    def __init__(self, pcfg: Pcfg) -> None:
        self.grammar, self._mass = pcfg.grammar, pcfg.prefixes.mass
        self.precision = np.float32 if len(self.grammar.lexicon.tag) > 1e6 else np.float64
        self.lexical = self.grammar.lexical_sums()
        names = [
            " ".join((each.category, *each.history)) if each.history else each.category
            for each in self.grammar.symbols
        ]
        self.tags, self.tag_of = np.unique(names, return_inverse=True)

    @cached_property
    def plain(self) -> Layout:
        layout = lay_out(self.grammar, self._mass, entropy=False)
        assert layout
        return layout

    @cached_property
    def with_entropy(self) -> Layout | None:
        return lay_out(self.grammar, self._mass, entropy=True)

    def next_words(self, expected: Duals) -> Duals:
        """From [symbol, case], the weights of the next word's tag, return [terminal, case]."""
        found = np.zeros((len(self.grammar.lexicon.vocabulary), expected.shape[1]), expected.dtype)
        for terminals, symbols, block in self._blocks:
            found[terminals] += block @ expected[symbols]
        return found

    @cached_property
    def _blocks(self) -> list[tuple[Duals, Duals, Duals]]:
        """The lexicon as a dense matrix for each tag, since its symbols share their words."""
        lexicon, blocks = self.grammar.lexicon, []
        tag = self.tag_of.astype(np.min_scalar_type(len(self.tags)))[lexicon.tag]
        for entries in np.split(np.argsort(tag, kind="stable"), np.cumsum(np.bincount(tag))[:-1]):
            symbols, is_new = (
                np.flatnonzero(np.bincount(lexicon.tag[entries])),
                np.diff(lexicon.terminal[entries], prepend=-1) > 0,
            )
            block = np.zeros((is_new.sum(), len(symbols)), self.precision)
            block[np.cumsum(is_new) - 1, symbols.searchsorted(lexicon.tag[entries])] = lexicon.prob[entries]
            blocks += [(lexicon.terminal[entries[is_new]], symbols, block)] * bool(block.size)
        return blocks


class Heard(NamedTuple):
    """A word's surprisal and its syntactic part, in bits."""

    surprisal: float
    syntactic: float


class Prefix:
    """Probabilities are relative to all that the beam has kept, so those of the next word sum to 1."""

    def __init__(self, model: LanguageModel, *, exact: bool, entropy: bool = False) -> None:
        self._model, self._floor = model, 0.0 if exact else BEAM
        self._layout = layout = (entropy and model.with_entropy) or model.plain
        self._lift = tilted if np.iscomplexobj(layout.start) else np.asarray
        self.words: list[WordScores | None] = []  # None for one that was passed over
        self._length, self._log_scale = 0, 0.0
        expected, own = np.zeros((2, len(layout.start)), layout.start.dtype), layout.corners
        expected[0], starts = layout.start, np.flatnonzero((own.row >= 0) & (layout.start != 0))
        expected[0, own.columns] += layout.start[starts] @ own.weight[own.row[starts]]
        nothing = np.zeros(0, np.int32)
        self._chart = PrefixChart(
            expected, np.zeros(3, np.int32), nothing, nothing, expected[0, :0], 0 * expected
        )
        self._whole, self._ending = layout.start @ layout.mass, layout.start @ layout.empty

    def outlook(self) -> tuple[Floats, float]:
        """Return each symbol's weight as the next word's tag, and the probability that the sentence ends."""
        expected = self._chart.expected[self._length].real.clip(0)
        whole = (expected @ self._model.lexical + self._ending.real) or 1.0
        return expected / whole, float(self._ending.real / whole)

    def entropy(self, ended: bool = False) -> float:
        """Return that of the derivations that start with the prefix, or if it has ``ended``, that are it."""
        if not np.iscomplexobj(total := self._ending if ended and self._ending.real > 0 else self._whole):
            return math.inf
        return max(math.log(total.real) + self._log_scale - total.imag / TINY / total.real, 0) / math.log(2)

    def end(self) -> Heard:
        """Return what the end of the sentence would cost."""
        bits = _bits(self.outlook()[1] or NEW_TAG * bool(self._model.grammar.lexicon.vocabulary.classes))
        return Heard(bits, bits)

    def feed(self, terminal: int) -> Heard:
        """Take a word, unless it is impossible. Under a trained grammar, none is."""
        model, lexicon, (expected, _) = self._model, self._model.grammar.lexicon, self.outlook()
        words = lexicon.scores([terminal])
        if not expected[words.tag] @ words.prob and lexicon.vocabulary.classes:
            words = lexicon.open_scores([terminal])
        joint = np.bincount(model.tag_of[words.tag], expected[words.tag] * words.prob, len(model.tags))
        if not (prob := joint.sum()):
            self.words += [None] * bool(lexicon.vocabulary.classes)
            bits = _bits(NEW_TAG / len(lexicon.vocabulary) * bool(lexicon.vocabulary.classes))
            return Heard(bits, bits)
        tags, prior = np.flatnonzero(joint), np.bincount(model.tag_of, expected * model.lexical)
        divergence = joint[tags] / prob @ np.log2(joint[tags] / prob / prior[tags])
        self._advance(words)
        return Heard(_bits(prob), min(max(float(divergence), 0.0), _bits(prob)))

    def _advance(self, words: WordScores) -> None:
        weights: Duals = self._lift(words.prob)
        whole = self._chart.expected[self._length, words.tag] @ weights
        self._whole, self._log_scale = whole / whole.real, self._log_scale + math.log(whole.real)
        self._length += 1
        self.words.append(words)
        self._make_room()
        with denormals_flushed():
            spanning = advance(
                self._layout, self._chart, self._length, words.tag, weights / whole.real, self._floor
            )
        self._ending = spanning @ self._layout.start

    def _make_room(self) -> None:
        expected, first, start, symbol, inside, cells = self._chart
        if self._length >= len(expected):
            expected, cells = (np.vstack((each, np.zeros_like(each))) for each in (expected, cells))
            first = np.append(first, 0 * first)
        if (needed := (used := int(first[self._length])) + self._length * expected.shape[1]) > len(start):
            old, (start, symbol, inside) = (
                (start, symbol, inside),
                (np.empty(2 * needed, each.dtype) for each in (start, symbol, inside)),
            )
            start[:used], symbol[:used], inside[:used] = (each[:used] for each in old)
        self._chart = PrefixChart(expected, first, start, symbol, inside, cells)


def _bits(prob: float) -> float:
    return math.inf if prob <= 0 else -math.log2(prob) if prob < 1 - 1e-13 else 0.0
