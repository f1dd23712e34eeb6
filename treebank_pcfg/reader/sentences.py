"""Sentences to parse, one a line: tokens, tagged tokens or raw text."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from treebank_pcfg.errors import InputError, log, suggest
from treebank_pcfg.files import PathLike
from treebank_pcfg.reader.files.decoding import UNDECODED
from treebank_pcfg.reader.files.limits import DEFAULT_LIMITS, Limits
from treebank_pcfg.reader.files.streams import display_name
from treebank_pcfg.reader.files.tables import column_cells
from treebank_pcfg.reader.files.text import line_problem, unchecked_lines
from treebank_pcfg.reader.given import Bracket, Partial, marked_brackets, unmarked
from treebank_pcfg.reader.prose.boundaries import sentence_ends
from treebank_pcfg.reader.prose.splitting import Splitting
from treebank_pcfg.reader.prose.tokens import token_spans, token_text
from treebank_pcfg.reader.trees.brackets import ATOM, CONTROL, quote

UNUSABLE = re.compile(f"{UNDECODED.pattern}|(?![\x1a\x1c-\x1f]){CONTROL.pattern}")
TREE = re.compile(r"\s*+\((?:\s*+\(|[^\s()]++\s++\()[^\s()]++(?:\s|$)|\s*+\((?:TOP|ROOT|S1|S)\s*+$")
_TREE_OF_TAGS = re.compile(r"\s*+\((?:TOP|ROOT|S1|S)\s++\(")
_TREES = (
    "this looks like a tree, not a sentence; 'treebank-pcfg convert --to tokens' gives a treebank's words"
)
_SIGNS_IN_TOKENS = {
    _TREES: TREE,
    "this looks like word/TAG, but is read as plain tokens; use --tagged": re.compile(
        r"\s*+(?:\S+/[A-Z$.,:`'-]++(?:\s++|$)){3,}+$"
    ),
    "only spaces and tabs separate tokens, and this line has another kind of space": re.compile(
        r"\S++[^\S \t][^ \t]++$"
    ),
}
_SEVERAL = "this line holds several sentences, but is read as one; for running text, use --documents"
_MODES = ("tokens", "tagged", "raw")
END = "</s>"
"""What tables call the end of a sentence."""


@dataclass(frozen=True)
class Sentence:
    """An input line, or sentence ``number`` of running text. A ``problem`` says why it cannot be parsed."""

    tokens: tuple[str, ...]
    tags: tuple[str | None, ...] | None = None
    offsets: tuple[tuple[int, int], ...] | None = None
    line: int | None = None
    problem: str | None = None
    path: str | None = None
    number: int | None = None
    brackets: tuple[Bracket, ...] = ()
    source: Partial | None = None


def read_sentences(
    path: PathLike,
    *,
    mode: str = "tokens",
    encoding: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
    splitting: Splitting | None = None,
    column: str | None = None,
    brackets: bool = False,
) -> Iterator[Sentence]:
    """Yield one sentence for each line, blank ones included, as soon as the line arrives.

    With ``column``, the file is a table, and each row's cell there stands for a line. With ``brackets``,
    parentheses mark phrases.
    """
    if mode not in _MODES:
        raise InputError(f"unknown mode {mode!r}; {suggest(mode, _MODES)}")
    signs = dict(_SIGNS_IN_TOKENS) if mode == "tokens" else {_TREES: TREE}
    if brackets:
        signs[_TREES] = _TREE_OF_TAGS
    name, warned = display_name(os.fspath(path)), False
    lines = unchecked_lines(path, encoding, limits)
    for number, line in enumerate(lines, 1) if column is None else column_cells(lines, name, column):
        if warning := next((warning for warning, sign in signs.items() if sign.match(line[:500])), None):
            log.warning("%s", InputError(warning, name, number))
            del signs[warning]
        problem = line_problem(line, encoding, limits)
        if "\0" in line or len(line) > limits.line:
            yield Sentence((), line=number, problem=problem)
            continue
        if problem := problem or character_problem(line):
            line = CONTROL.sub("\ufffd", UNDECODED.sub("\ufffd", line))
        marked, line = line, unmarked(line) if brackets else line
        if mode == "raw":
            spans = tuple(token_spans(line, splitting or Splitting()))
            sentence = Sentence(tuple(token_text(line, *span) for span in spans), offsets=spans)
            if not warned and (warned := next(sentence_ends(line, spans), 0) < len(spans)):
                log.warning("%s", InputError(_SEVERAL, name, number))
        else:
            sentence = _tagged(line, brackets) if mode == "tagged" else Sentence(tuple(ATOM.findall(line)))
        if brackets:
            sentence = _with_brackets(sentence, marked, line)
        problem = problem or token_problem(sentence.tokens, limits) or sentence.problem
        yield replace(sentence, line=number, problem=problem)


def _tagged(line: str, partly: bool) -> Sentence:
    """A word is left free by the tag ``_``, or if the line is only ``partly`` marked up, by having none."""
    items: list[str] = ATOM.findall(line)
    pairs = [(item, "_") if partly and "/" not in item[:-1] else item.rpartition("/")[::2] for item in items]
    words = tuple(word if word and tag else item for item, (word, tag) in zip(items, pairs, strict=True))
    for position, pair in enumerate(pairs):
        if not all(pair):
            problem = (
                f"token {position + 1}, {quote(items[position])}, is not word/TAG; word/_ leaves a tag open"
            )
            return Sentence(words, problem=problem)
    return Sentence(words, tuple(None if tag == "_" else tag for _, tag in pairs))


def _with_brackets(sentence: Sentence, marked: str, line: str) -> Sentence:
    try:
        tokens = sentence.offsets or [token.span() for token in ATOM.finditer(line)]
        return replace(sentence, brackets=marked_brackets(marked, tokens))
    except InputError as error:
        return replace(sentence, problem=f"at column {error.column}, {error.cause}")


def character_problem(text: str) -> str | None:
    control = CONTROL.search(text)
    return f"holds the control character {control[0]!r}" if control else None


def token_problem(tokens: tuple[str, ...], limits: Limits) -> str | None:
    for position, token in enumerate(tokens, 1):
        if len(token) > limits.token:
            return f"token {position} is {limits.exceeded('token')}"
        if token.isspace():
            return f"token {position}, {quote(token)}, is blank"
    return None
