"""Read trees, one a line, from bytes straight into arrays. No tree, and hardly a string, is ever built."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treebank_pcfg.evaluator.evalb.texts import Texts
from treebank_pcfg.evaluator.flat import UNCLOSED, AnyInts, FlatTrees, Mask, Symbols, offsets

_TEXT, _SPACE, _OPEN, _CLOSE, _LINE = range(5)
_DELIMITERS = dict.fromkeys(b" \t\r\v\f", _SPACE) | dict(zip(b"()\n", (_OPEN, _CLOSE, _LINE), strict=True))
_KINDS = bytes(_DELIMITERS.get(byte, _TEXT) for byte in range(256))
_CUT = re.compile("[^-=]*")


class Lines(NamedTuple):
    """Trees whose labels are cut at the first ``-`` or ``=``, and what is amiss in each line."""

    trees: FlatTrees
    uncut_labels: AnyInts  # [bracket]
    stray_text: Mask  # [line]
    left_open: Mask  # [line]
    closed_too_often: Mask  # [line]


def scan(lines: Sequence[bytes], labels: Symbols, texts: Texts) -> Lines:
    """Read one or more lines; all but the last end with a line feed. Words become keys of ``texts``."""
    data = b"".join([b"\n", *lines, b"" if lines[-1].endswith(b"\n") else b"\n"])
    kinds, starts, sizes = _delimiters(data)
    is_open, is_close = kinds == _OPEN, kinds == _CLOSE
    tokens = np.flatnonzero(is_open[:-2] & (kinds[1:-1] == _SPACE) & is_close[2:])
    is_stray = (sizes > 0) & ~is_open
    is_stray[tokens + 1] = is_open[tokens] = is_close[tokens + 2] = False

    # From here on only the edges of brackets and lines matter.
    is_token = np.zeros_like(is_open)
    is_token[tokens] = True
    edges = np.flatnonzero(is_open | is_close | (kinds == _LINE))
    tokens_before = np.cumsum(is_token, dtype=np.int32)[edges]
    opens, closes = is_open[edges], is_close[edges]
    brackets, bounds = np.flatnonzero(opens), np.flatnonzero(~(opens | closes))
    closers, left_open, closed_too_often = _pair(opens, closes, bounds)

    named = np.concatenate((tokens, edges[brackets]))
    spellings = Texts()
    keys = spellings.keys(data, starts[named], sizes[named])
    distinct = np.unique(keys)
    names, places = spellings.spell(distinct), np.searchsorted(distinct, keys)
    uncut = np.array([labels[name] for name in names], dtype=int)[places]
    cut = np.array([labels[_CUT.findall(name)[0]] for name in names], dtype=int)[places[len(tokens) :]]
    trees = FlatTrees(
        tokens_before[bounds],
        uncut[: len(tokens)],
        texts.keys(data, starts[tokens + 1], sizes[tokens + 1]),
        np.searchsorted(brackets, bounds),
        cut,
        tokens_before[brackets],
        np.where(closers == UNCLOSED, UNCLOSED, tokens_before[closers]),
    )
    stray_text = np.logical_or.reduceat(is_stray, edges[bounds[:-1]])
    return Lines(trees, uncut[len(tokens) :], stray_text, left_open, closed_too_often)


def _delimiters(data: bytes) -> tuple[AnyInts, AnyInts, AnyInts]:
    """Return the kind of each parenthesis, line feed and run of spaces, and the text that follows it."""
    kinds = np.frombuffer(data.translate(_KINDS), dtype=np.int8)
    places = np.flatnonzero(kinds != _TEXT)
    sizes = np.diff(places, append=len(data)) - 1
    kinds = kinds[places]
    idle = (kinds[:-1] == _SPACE) & (kinds[1:] == _SPACE) & (sizes[:-1] == 0)
    kept = np.append(~idle, True) if idle.any() else slice(None)
    return kinds[kept], places[kept] + 1, sizes[kept]


def _pair(opens: Mask, closes: Mask, bounds: AnyInts) -> tuple[AnyInts, Mask, Mask]:
    """Return the edge that closes each bracket, or UNCLOSED, and the lines with too few or too many closings.

    When edges are sorted by the depth inside them, a bracket's closing comes just after its opening.
    """
    steps = opens.astype(np.int8) - closes
    depths = offsets(steps)
    inside = depths[1:] + closes
    small = np.min_scalar_type(inside.max() - inside.min())  # NumPy sorts small integers in linear time
    order = np.argsort((inside - inside.min()).astype(small), kind="stable")
    order = order[steps[order] != 0]
    lines = np.cumsum(steps == 0)[order]
    paired = opens[order[:-1]] & closes[order[1:]] & (lines[:-1] == lines[1:]) & (np.diff(inside[order]) == 0)
    closers = np.full(len(opens), UNCLOSED)
    closers[order[:-1][paired]] = order[1:][paired]
    lowest = np.minimum.reduceat(depths[1:], bounds[:-1])
    return closers[opens], depths[bounds[1:]] > lowest, depths[bounds[:-1]] > lowest
