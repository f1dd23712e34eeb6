"""Sentences in which parentheses, with no labels, mark some of the phrases."""

from __future__ import annotations

import os
import re

from treebank_pcfg.errors import InputError
from treebank_pcfg.files import PathLike
from treebank_pcfg.reader.files.limits import DEFAULT_LIMITS
from treebank_pcfg.reader.files.streams import display_name
from treebank_pcfg.reader.files.text import line_problem, unchecked_lines
from treebank_pcfg.reader.sentences import Sentence

_PIECE = re.compile(r"[()]|[^()\s]+", re.ASCII)


def read_bracketed(
    path: PathLike, encoding: str | None
) -> tuple[list[Sentence], list[list[tuple[int, int]]]]:
    """Return each line's words, and its spans. A parenthesis that is a word is written -LRB- or -RRB-."""
    sentences, brackets, name = [], [], display_name(os.fspath(path))
    for number, line in enumerate(unchecked_lines(path, encoding, DEFAULT_LIMITS), 1):
        if problem := line_problem(line, encoding, DEFAULT_LIMITS):
            raise InputError(problem, name, number)
        words: list[str] = []
        opened, spans = [], []
        for piece in _PIECE.finditer(line):
            if piece[0] == "(":
                opened.append((len(words), piece.start()))
            elif piece[0] != ")":
                words.append(piece[0])
            elif opened:
                spans.append((opened.pop()[0], len(words)))
            else:
                raise InputError("this ) closes no bracket", name, number, piece.end())
        if opened:
            raise InputError("this ( is never closed", name, number, opened[-1][1] + 1)
        sentences.append(Sentence(tuple(words), line=number))
        brackets.append(spans)
    return sentences, brackets
