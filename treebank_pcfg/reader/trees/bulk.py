"""Reading well-formed, plainly laid out trees straight into arrays, with no Python for each node.

Anything odd is left to ``records`` and ``brackets``, which are this reader's twin and write every message.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from treebank_pcfg.reader.files.limits import Limits
from treebank_pcfg.reader.nodes import AnyInts, Nodes, Symbols
from treebank_pcfg.reader.trees.brackets import checked_atoms
from treebank_pcfg.reader.trees.dialects import CTB, MASC, PENN, Dialect, Malformed
from treebank_pcfg.trees import ROOT, WRAPPERS

_SPACE, _ATOM, _OPEN, _CLOSE, _ODD = range(5)
_KINDS = dict.fromkeys(b" \t\n", _SPACE) | {ord("("): _OPEN, ord(")"): _CLOSE}
_TABLE = bytes(_KINDS.get(byte, _ATOM if byte > 32 else _ODD) for byte in range(256))
_BITS, _SCATTER = 17, np.uint64(0x9E3779B97F4A7C15)
_MASKS = np.array([*((1 << 8 * size) - 1 for size in range(9)), 0], np.uint64)  # a longer atom's key is 0


class _Layout(NamedTuple):
    kinds: AnyInts  # of each token
    depth: AnyInts  # after it
    atoms: tuple[AnyInts, AnyInts]  # their first bytes, and those after their last
    bounds: list[int]  # each tree's first byte, and the end
    lines: AnyInts  # of each tree


class BulkReader(dict[bytes, int]):
    """As a dictionary, it gives an atom's number in ``names``."""

    dialects = frozenset(each.name for each in (PENN, CTB, MASC))

    def __init__(self, names: Symbols, limits: Limits) -> None:
        self.names, self._limits = names, limits
        self._keys, self._numbers_by_slot = np.ones(1 << _BITS, np.uint64), np.zeros(1 << _BITS, np.int32)
        self._spaced: list[int] = []  # those with a wide space at an end, which only a word may have
        self._leaves: dict[tuple[str, int], tuple[int, int]] = {}

    def __missing__(self, atom: bytes) -> int:
        text = atom.decode(errors="surrogatepass")
        _expect(len(atoms := checked_atoms(text, self._limits)) == 1)
        self[atom] = number = self.names[atoms[0]]
        self._spaced += [number] * (text != text.strip())
        return number

    def read(self, text: str, dialect: Dialect, path: str, first_line: int) -> Nodes | None:
        """Return the trees of whole lines, or None if there is anything odd about them."""
        try:
            data = f"{text}\n".encode(errors="surrogatepass")
            layout = self._layout(data)
            if dialect.mend is not str:
                trees = (
                    data[a:b].decode(errors="surrogatepass") for a, b in pairwise([0, *layout.bounds[1:]])
                )
                if (mended := "".join(map(dialect.mend, trees)).encode(errors="surrogatepass")) != data:
                    layout = self._layout(data := mended)
            kinds, depth, atoms, _, lines = layout
            labels = self._numbers(data, *atoms)
            nodes = self._nodes(kinds, depth, labels, [(path, first_line + line) for line in lines.tolist()])
            return nodes if dialect.leaf is PENN.leaf else self._in_dialect(nodes, dialect)
        except Malformed:
            return None

    def _numbers(self, data: bytes, starts: AnyInts, ends: AnyInts) -> AnyInts:
        """An atom of up to eight bytes is its own key in a cache, so that few need a dictionary."""
        sizes = ends - starts
        windows = np.ndarray(len(data), "<u8", data + bytes(8), strides=1)
        keys = windows[starts] & _MASKS.take(sizes, mode="clip")
        slots = (keys * _SCATTER >> np.uint64(64 - _BITS)).view(np.int64)
        for step in (8, 1):  # a sample first, so that most of the rest are then found
            missed = np.flatnonzero(self._keys.take(slots[::step]) != keys[::step]) * step
            missed = missed[(sizes[missed] > 8) <= (step == 1)]
            numbers = self._numbers_by_slot.take(slots)
            found = [
                self[data[a:b]] for a, b in zip(starts[missed].tolist(), ends[missed].tolist(), strict=True)
            ]
            numbers[missed], short = found, missed[sizes[missed] <= 8]
            self._keys[slots[short]], self._numbers_by_slot[slots[short]] = keys[short], numbers[short]
        return np.asarray(numbers)

    def _layout(self, data: bytes) -> _Layout:
        table = np.frombuffer(data.translate(_TABLE), np.int8)
        is_atom = table == _ATOM
        edges = np.flatnonzero(np.diff(is_atom, prepend=False))
        starts = table > _ATOM
        starts[edges[::2]] = True
        places = np.flatnonzero(starts)
        kinds = table[places]
        depth = np.cumsum((kinds == _OPEN).view(np.int8) - (kinds == _CLOSE), dtype=np.int32)
        _expect(len(kinds) > 3 and kinds.max() < _ODD and depth.min() == depth[-1] == 0)
        roots = np.flatnonzero(np.append(0, depth[:-1]) == 0)
        margins = np.append(0, np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))[:-1] + 1)
        first = np.searchsorted(places, margins)  # of each line's tokens
        lines = np.flatnonzero(np.diff(first, append=len(places)))
        first, indent = first[lines], places[first[lines]] - margins[lines]
        # The trees, and nothing else, start at the leftmost margin.
        _expect(np.array_equal(first[indent <= indent[0]], roots) and indent.min() == indent[0])
        bounds = [*places[roots].tolist(), len(data)]
        _expect(depth.max() < self._limits.depth and np.diff([0, *bounds[1:]]).max() < self._limits.line)
        return _Layout(kinds, depth, (edges[::2], edges[1::2]), bounds, lines[indent == indent[0]])

    def _nodes(self, kinds: AnyInts, depth: AnyInts, atoms: AnyInts, places: list[tuple[str, int]]) -> Nodes:
        before, after = np.append(_CLOSE, kinds[:-1]), np.append(kinds[1:], _OPEN)
        opens, is_atom = kinds == _OPEN, kinds == _ATOM
        is_word, is_label = is_atom & (before == _ATOM), is_atom & (before == _OPEN)
        is_root = opens & (depth == 1)
        wrong = is_atom & ((before == _CLOSE) | (is_word != (after == _CLOSE)))
        _expect(not (wrong | (opens & (after != _ATOM) & ~(is_root & (after == _OPEN)))).any())
        label = np.full(len(kinds), self.names[ROOT], np.int32)
        label[is_atom] = atoms
        roots, wrappers = np.flatnonzero(is_root), [self.names[name] for name in WRAPPERS & self.names.keys()]
        wrapped = np.isin(label[roots + 1], wrappers)
        _expect(not is_word[roots + 2][is_label[roots + 1]].any())
        _expect(not np.isin(label[is_label & (depth == 2)], wrappers).any())
        _expect(not self._spaced or not np.isin(label[is_label], self._spaced).any())
        is_label[roots[wrapped] + 1] = False
        kept = np.flatnonzero(is_root | is_label | is_word)
        level = depth[kept] + is_word[kept] - wrapped[np.cumsum(is_root[kept]) - 1]
        return Nodes(self.names, label[kept], level * ~is_root[kept], is_word[kept], places)

    def _in_dialect(self, nodes: Nodes, dialect: Dialect) -> Nodes:
        """The dialect makes one leaf of each, or none."""
        tags, label = np.flatnonzero(nodes.is_tag), nodes.label.copy()
        pairs, which = np.unique(label[tags].astype(np.int64) << 32 | label[tags + 1], return_inverse=True)
        leaves = (
            self._leaves.get((dialect.name, pair)) or self._leaf(dialect, pair) for pair in pairs.tolist()
        )
        label[tags], label[tags + 1] = np.array(list(leaves))[which].T
        return replace(nodes, label=label).without(nodes.is_tag & (label < 0))

    def _leaf(self, dialect: Dialect, pair: int) -> tuple[int, int]:
        names = self.names
        found = dialect.leaf(names.names[pair >> 32], [names.names[pair & 0xFFFFFFFF]])
        self._leaves[dialect.name, pair] = leaf = (
            (names[found[0][0]], names[found[0][1]]) if found else (-1, -1)
        )
        return leaf


def _expect(condition: object) -> None:
    if not condition:
        raise Malformed("is not plain")
