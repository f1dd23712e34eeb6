"""A treebank: trees in one shape, whatever their source."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from treebank_pcfg.errors import InputError
from treebank_pcfg.reader.text import read_lines
from treebank_pcfg.trees import ROOT, Tree

_TOKEN = re.compile(r"\(\s*([^\s()]+)\s+([^\s()]+)\s*\)|(\(\s*[^\s()]*)|(\))|[^\s()]+", re.ASCII)


class Entry(NamedTuple):
    """A tree and where it starts. The tree is None only for a missing parse."""

    tree: Tree | None
    path: str | None
    line: int | None


class Treebank:
    """The trees of files, folders, patterns or memory, streamed."""

    punctuation: frozenset[str] | None = None

    def __init__(
        self,
        source: Any,
        *,
        encoding: str | None = None,
        dialect: str | None = None,
        skip_bad: bool = False,
        allow_missing: bool = False,
    ) -> None:
        self._encoding, self._allow_missing = encoding, allow_missing
        if hasattr(source, "parsed_sents"):
            source = source.parsed_sents()
        elif isinstance(source, str | os.PathLike) or hasattr(source, "label"):
            source = [source]
        self._source = source

    @property
    def files(self) -> list[str]:
        """The files that are read."""
        items = self._source if isinstance(self._source, list | tuple) else ()
        return [file for item in items if isinstance(item, str | os.PathLike) for file in _files(item)]

    def __iter__(self) -> Iterator[Entry]:
        found = False
        for item in self._source:
            if isinstance(item, str | os.PathLike):
                for file in _files(item):
                    for entry in self._read(file):
                        found = True
                        yield entry
            else:
                found = True
                yield Entry(_rooted(item if isinstance(item, Tree) else Tree.from_nltk(item)), None, None)
        if not found:
            raise InputError("found no trees")

    def _read(self, path: str) -> Iterator[Entry]:
        stack: list[tuple[str, list[Tree]]] = []
        start = 0
        for number, line in enumerate(read_lines(path, self._encoding), 1):
            if self._allow_missing and not stack and line.strip() in ("", "(())"):
                yield Entry(None, path, number)
                continue
            for tag, word, opening, closing in _TOKEN.findall(line):
                if opening:
                    start = start if stack else number
                    stack.append((opening[1:].strip(), []))
                elif not stack or not (tag or closing):
                    raise InputError("found no trees: text outside brackets", path, number)
                elif tag:
                    stack[-1][1].append(Tree(tag, (word,)))
                else:
                    label, children = stack.pop()
                    if stack:
                        stack[-1][1].append(Tree(label, tuple(children)))
                    else:
                        yield Entry(_rooted(Tree(label, tuple(children))), path, start)
        if stack:
            raise InputError("the tree lacks a closing bracket", path, start)


def _rooted(tree: Tree) -> Tree:
    return Tree(ROOT, tree.children if tree.label in ("", "ROOT", "S1", ROOT) else (tree,))


def _files(source: str | os.PathLike[str]) -> list[str]:
    name = os.fspath(source)
    if os.path.isdir(name):
        return [
            str(file) for file in sorted(Path(name).rglob("*")) if file.is_file() and file.name != "README"
        ]
    return sorted(glob.glob(name)) or [name]
