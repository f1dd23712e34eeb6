"""Read trees, one a line, straight into arrays.

The text is cut at each opening parenthesis. Few of the pieces differ, so each is understood once and then
looked up, and the brackets are paired by sorting. No tree is ever built.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treebank_pcfg.evaluator.flat import UNCLOSED, FlatTrees, Ints, Mask, Symbols, offsets, sums

_LINE, _BRACKET, _TOKEN = range(3)
_PIECE = re.compile(r"([^\s)]*)(?:\s+([^\s)]*)\))?([\s)]*)(.?)", re.ASCII | re.DOTALL)
_LINE_START = re.compile(r"([\s)]*)(.?)", re.ASCII | re.DOTALL)
_CUT = re.compile("[^-=]*|")


class Lines(NamedTuple):
    """Trees whose labels are cut at the first ``-`` or ``=``, and what is amiss in each line."""

    trees: FlatTrees
    uncut_labels: Ints  # [bracket]
    stray_text: Mask  # [line]
    left_open: Mask  # [line]
    closed_too_often: Mask  # [line]


class Scanner(dict[str, int]):
    """Numbers each piece of text that it has met, and keeps its meaning."""

    def __init__(self) -> None:
        super().__init__()
        self.labels, self.words = Symbols(), Symbols()
        # For each piece: its kind, its label, its word or cut label, the brackets it closes, any stray text.
        self._meanings = array("i")

    def __missing__(self, piece: str) -> int:
        if piece.startswith("\n"):
            closing, stray = _LINE_START.findall(piece)[0]
            meaning = _LINE, 0, 0
        else:
            found = _PIECE.match(piece)
            assert found  # every part of the pattern may be empty
            label, word, closing, stray = found.groups()
            if word is None:
                meaning = _BRACKET, self.labels[label], self.labels[_CUT.findall(label)[0]]
            else:
                meaning = _TOKEN, self.labels[label], self.words[word]
        self._meanings.extend((*meaning, closing.count(")"), bool(stray)))
        self[piece] = number = len(self)
        return number

    def scan(self, lines: Sequence[str]) -> Lines:
        """Read one or more lines. All but the last end with a line feed."""
        pieces = ("\n" + "".join(lines).removesuffix("\n").replace("\n", "(\n")).split("(")
        numbers = np.fromiter(map(self.__getitem__, pieces), dtype=np.intp, count=len(pieces))
        meanings = np.frombuffer(self._meanings, dtype=np.intc).reshape(-1, 5).take(numbers, axis=0)
        kinds, labels, extras, closes, stray = np.ascontiguousarray(meanings.T)
        opens, is_token = kinds == _BRACKET, kinds == _TOKEN
        brackets, tokens = np.flatnonzero(opens), np.flatnonzero(is_token)
        bounds = np.append(np.flatnonzero(kinds == _LINE), len(kinds))
        tokens_before = offsets(is_token)

        closed_too_often = _drop_surplus(opens, closes, bounds)
        unclosed = sums(opens - closes, bounds)
        closers = _closers(opens, closes, bounds, unclosed)
        ends = np.where(closers == UNCLOSED, UNCLOSED, tokens_before[closers + 1])
        trees = FlatTrees(
            tokens_before[bounds],
            labels[tokens],
            extras[tokens],
            np.searchsorted(brackets, bounds),
            extras[brackets],
            tokens_before[brackets],
            ends,
        )
        return Lines(
            trees, labels[brackets], np.add.reduceat(stray, bounds[:-1]) > 0, unclosed > 0, closed_too_often
        )


def _drop_surplus(opens: Mask, closes: Ints, bounds: Ints) -> Mask:
    """Take from ``closes`` the parentheses that close nothing, and mark the lines that had any."""
    depths = offsets(opens - closes)
    faulty: Mask = np.minimum.reduceat(depths[1:], bounds[:-1]) < depths[bounds[:-1]]
    for line in np.flatnonzero(faulty):
        first, last = bounds[line : line + 2]
        closes[first:last] += np.diff(np.minimum.accumulate(depths[first : last + 1])).astype(closes.dtype)
    return faulty


def _closers(opens: Mask, closes: Ints, bounds: Ints, unclosed: Ints) -> Ints:
    """Return the piece that closes each bracket, or UNCLOSED.

    Once every line is made to close all that it opens, the k-th closing at a depth belongs to the k-th
    opening at that depth.
    """
    padded = closes.astype(np.intp)
    padded[bounds[1:] - 1] += unclosed
    peaks = np.cumsum(opens - padded) + padded  # the depth after a piece opens and before it closes
    pieces = np.repeat(np.arange(len(padded)), padded)
    ranks = np.arange(len(pieces)) - offsets(padded)[pieces]
    small = np.min_scalar_type(peaks.max())  # NumPy sorts small integers in linear time
    opening, closing = (
        np.argsort(depths.astype(small), kind="stable") for depths in (peaks[opens], peaks[pieces] - ranks)
    )
    closers = np.empty_like(pieces)
    closers[opening] = np.where(ranks < closes[pieces], pieces, UNCLOSED)[closing]
    return closers
