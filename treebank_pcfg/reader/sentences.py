"""Sentences to parse, one a line: tokens, tagged tokens or raw text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from treebank_pcfg.files import PathLike
from treebank_pcfg.reader.text import read_lines


@dataclass(frozen=True)
class Sentence:
    """One input line. If ``problem`` is set, it says why the line cannot be parsed."""

    tokens: tuple[str, ...]
    tags: tuple[str, ...] | None = None
    offsets: tuple[tuple[int, int], ...] | None = None
    line: int | None = None
    problem: str | None = None


def read_sentences(
    path: PathLike, *, mode: str = "tokens", encoding: str | None = None
) -> Iterator[Sentence]:
    """Yield one sentence for each line, blank ones included."""
    for number, line in enumerate(read_lines(path, encoding), 1):
        tokens = tuple(re.findall(r"\S+", line, re.ASCII))
        if mode == "raw":
            from nltk.tokenize import TreebankWordTokenizer

            spans = tuple(TreebankWordTokenizer().span_tokenize(line))
            yield Sentence(tuple(line[start:end] for start, end in spans), None, spans, number)
        elif mode == "tagged":
            parts = [token.rpartition("/") for token in tokens]
            problem = None if all(word and tag for word, _, tag in parts) else "a token is not word/TAG"
            yield Sentence(
                tuple(p[0] or p[2] for p in parts), tuple(p[2] for p in parts), None, number, problem
            )
        else:
            yield Sentence(tokens, line=number)
