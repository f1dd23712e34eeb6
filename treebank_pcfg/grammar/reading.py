"""Read a grammar in NLTK's text syntax, or in one of ``syntaxes``. docs/grammars.md describes them."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from treebank_pcfg.errors import InputError, log
from treebank_pcfg.grammar.lexicon import Vocabulary
from treebank_pcfg.grammar.productions import Productions, Rule
from treebank_pcfg.grammar.spelling import canonical
from treebank_pcfg.grammar.syntaxes import PRINTED, Misfit, translate
from treebank_pcfg.grammar.tokens import HEADER, Token, tokenise, weight_of
from treebank_pcfg.grammar.word_classes import ANY_WORD
from treebank_pcfg.transforms.symbols import Symbol

_NOTE = re.compile(r"#%(symbol|word|class|wrapper|unknown-words)(?: (.*)|$)")
_UNUSABLE = re.compile(r"[ \t-\r\0\ud800-\udfff]")

Alternative = tuple[list[Token], float | None, Token]
"""A right side, its weight if it has one, and the token that ends it."""


def read_productions(lines: Iterable[str], path: str | None = None) -> Productions:
    """Return the grammar in these lines. Errors and warnings name ``path``."""
    lines, reader, fault = list(lines), _Reader(path), None
    try:
        try:
            for statement in reader.statements(lines):
                reader.read(statement)
        except InputError as error:
            fault = error
        if fault or reader.in_doubt:
            reader = _other_reading(lines, reader, fault)
        return reader.productions()
    except InputError as error:
        doubt = "" if reader.weighted is not None else "is not a model, nor a grammar: "
        raise InputError(doubt + error.cause, error.path or path, error.line, error.column) from None


def _other_reading(lines: list[str], first: _Reader, fault: InputError | None) -> _Reader:
    """Try the other syntaxes. If all fail, the fault is that of the one that read the most."""
    try:
        syntax, statements, counted = translate(lines)
    except Misfit as misfit:
        if fault is None:
            return first.with_bare_words()
        no_rule = (
            first.weighted is None
            and not misfit.column
            and not any(mark in fault.cause for mark in ("treebank", "#%", "start"))
        )
        raise (misfit if no_rule or (misfit.line or 0) > (fault.line or 0) else fault) from None
    except InputError:
        if fault is None and first.has_words:  # its numbers after # are whole, and may well be comments
            first.warn(first.rules[0][0], "the numbers after # are read as comments; a weight goes in [ ]")
            return first
        first.weighted = bool(first.weighted)
        raise
    if fault is None and syntax == PRINTED and not first.hash_is_symbol:
        return first.with_bare_words()
    reader = _Reader(first.path)
    first.weighted = bool(first.weighted)
    try:
        for statement in statements:
            reader.read(statement)
    except InputError as error:
        raise (fault if fault and (fault.line or 0) >= (error.line or 0) else error) from None
    if counted:
        log.info("%s", InputError("the weights are counts, and are divided by each symbol's sum", first.path))
    return reader


class _Reader:
    def __init__(self, path: str | None) -> None:
        self.path = path
        self.weighted: bool | None = None  # None until a rule has begun
        self.rules: list[tuple[Token, list[Token], float]] = []
        self.starts: list[tuple[Token, float | None]] = []
        self.start_line: list[str] = []
        self.last_lhs: Token | None = None
        # What the comments of an exported grammar say
        self.true_symbols: dict[str, Symbol] = {}
        self.true_terminals: dict[str, tuple[bool, str]] = {}
        self.wrapper: str | None = None
        self.has_classes = False
        self.numbered: Token | None = None  # a comment after a rule that is only a number
        self.hash_is_symbol = False

    @property
    def has_words(self) -> bool:
        return any(part.kind == "word" for _, rhs, _ in self.rules for part in rhs)

    @property
    def in_doubt(self) -> bool:
        """Whether rules that are sound in NLTK's syntax may have been meant in another."""
        return bool(self.rules) and bool(self.numbered or self.hash_is_symbol or not self.has_words)

    def with_bare_words(self) -> _Reader:
        """Where no word is quoted, take each symbol that has no rule for a word."""
        if self.numbered:
            self.warn(self.numbered, "this number is read as a comment, since not every rule has one")
        if not (self.has_words or self.true_symbols):
            defined = {lhs.text for lhs, _, _ in self.rules}
            for _, rhs, _ in self.rules:
                rhs[:] = (
                    p if p.text in defined else p._replace(kind="word", text=f"'{p.text}'") for p in rhs
                )
        return self

    def statements(self, lines: Iterable[str]) -> Iterator[list[Token]]:
        """Yield the tokens of each line, joined to the next where it ends in a backslash."""
        statement: list[Token] = []
        for number, line in enumerate(lines, 1):
            if note := _NOTE.match(line.strip()):
                self._note(note[1], note[2] or "", number)
            header = HEADER.fullmatch(line) if not self.rules else None
            statement += tokenise(f"%start {header[1]}" if header else line, number)
            if statement and statement[-1].kind == "comment":
                comment = statement.pop()
                self.hash_is_symbol |= comment.text.startswith("# -> '#'")
                if (
                    statement
                    and statement[-1].kind != "weight"
                    and re.fullmatch(r"#\s+[0-9.]+(e-?[0-9]+)?", comment.text)
                ):
                    self.numbered = self.numbered or comment
                if statement and statement[-1].kind in ("arrow", "bar"):
                    raise comment.error("a symbol cannot start with #; for an empty rule, write '' before it")
            if statement and statement[-1].kind == "more":
                statement.pop()
            elif statement:
                yield [*statement, Token("end", "", number, len(line.rstrip()) + 1)]
                statement = []
        if statement:
            raise statement[-1].error("the file ends in the middle of a rule")

    def read(self, tokens: list[Token]) -> None:
        first = tokens[0]
        if first.kind == "start":
            self._start(tokens)
            return
        if first.kind == "bar" and self.last_lhs:
            lhs, rest = self.last_lhs, tokens[1:]
        elif first.kind != "name":
            raise first.unexpected("a symbol to begin a rule")
        elif tokens[1].kind != "arrow":
            raise tokens[1].unexpected("'->'")
        else:
            lhs, rest = first, tokens[2:]
        self.last_lhs, self.weighted = lhs, bool(self.weighted)
        for rhs, weight, end in _alternatives(rest):
            if self.rules and self.weighted != (weight is not None):
                has = (
                    "has no probability, but earlier ones do" if self.weighted else "alone has a probability"
                )
                raise end.error(f"this rule for {lhs.text} {has}; give one to every rule or to none")
            self.weighted = weight is not None
            self.rules.append((lhs, rhs, 1.0 if weight is None else weight))

    def _start(self, tokens: list[Token]) -> None:
        if self.start_line == (line := [token.text for token in tokens[1:]]):  # as in files that were joined
            return
        if self.starts:
            raise tokens[0].error("%start is given twice; for several start symbols, write %start A | B")
        self.start_line = line
        alternatives = list(_alternatives(tokens[1:]))
        for rhs, weight, end in alternatives:
            if len(rhs) != 1 or rhs[0].kind != "name":
                raise [*rhs, end][bool(rhs) and rhs[0].kind == "name"].unexpected("one start symbol")
            if (weight is None) != (alternatives[0][1] is None):
                raise end.error("give a probability to every start symbol or to none")
            self.starts.append((rhs[0], weight))

    def _note(self, kind: str, text: str, line: int) -> None:
        try:
            value = json.loads(text or "[]")
        except (ValueError, RecursionError):
            value = None
        match kind, value:
            case "unknown-words", []:
                self.has_classes = True
            case "wrapper", [str(name)]:
                self.wrapper = name
            case "word" | "class", [str(written), str(true)] if _usable([re.sub("[ \t-\r]", "_", true)]):
                self.true_terminals[written] = (kind == "class", true)
            case "symbol", [str(name), str(category), list(marks), list() | None as history] if _usable(
                [category, *marks, *(history or [])]
            ):
                self.true_symbols[name] = Symbol(
                    category, tuple(marks), history if history is None else tuple(history)
                )
            case _:
                raise InputError(f"this #%{kind} line is damaged; export the grammar again", None, line, 1)

    def productions(self) -> Productions:
        self._unwrap()
        if not self.rules:
            raise InputError("it holds no rules")
        numbers: dict[str, int] = {}
        names: dict[Symbol, int] = {}
        for token in [rule[0] for rule in self.rules] + [part for rule in self.rules for part in rule[1]]:
            if token.kind == "name" and token.text not in numbers:
                numbers[token.text] = names.setdefault(self._symbol(token.text), len(names))
        vocabulary, terminals, spellings = self._terminals()
        numbers |= terminals
        rules: dict[Rule, float] = {}
        repeats = []
        for lhs, rhs, weight in self.rules:
            rule = numbers[lhs.text], tuple(numbers[part.text] for part in rhs)
            if rule in rules:
                repeats.append(rhs[0] if rhs else lhs)
            rules[rule] = rules.get(rule, 0) + weight if self.weighted else 1
        if repeats:
            fate = "the probabilities are added" if self.weighted else "each counts once"
            self.warn(repeats[0], f"{len(repeats)} rule(s) repeat earlier ones, from this one on; {fate}")
        start = self._start_weights(names, {lhs for lhs, _ in rules})
        built = Productions.build(list(names), vocabulary, start, rules)
        return replace(built, weighted=bool(self.weighted), spellings=spellings)

    def _unwrap(self) -> None:
        """Turn the symbol that stands for several starts in an exported grammar back into those."""
        if [token.text for token, _ in self.starts] != [self.wrapper]:
            return
        own = [(rhs, weight) for lhs, rhs, weight in self.rules if lhs.text == self.wrapper]
        if own and all(len(rhs) == 1 and rhs[0].kind == "name" for rhs, _ in own):
            self.starts = [(rhs[0], weight if self.weighted else None) for rhs, weight in own]
            self.rules = [rule for rule in self.rules if rule[0].text != self.wrapper]

    def _symbol(self, name: str) -> Symbol:
        return self.true_symbols.get(name) or Symbol(unicodedata.normalize("NFC", name))

    def _terminals(self) -> tuple[Vocabulary, dict[str, int], dict[str, str]]:
        """Return the vocabulary, what each quoted word is in a right side, and the users' spellings."""
        found: dict[str, tuple[bool, str]] = {}
        spellings: dict[str, str] = {}
        for token in (part for rule in self.rules for part in rule[1] if part.kind == "word"):
            if token.text not in found:
                text = token.text[1:-1]
                is_class, text = self.true_terminals.get(
                    text, (self.has_classes and text.startswith("<unk"), text)
                )
                found[token.text] = is_class, text if is_class else canonical(text)
                if found[token.text][1] != text:
                    spellings.setdefault(canonical(text), text)
                if _UNUSABLE.search(text):
                    self.warn(
                        token, f"no token can match {token.text:.40}, since it holds a space; quote each word"
                    )
        ordered = sorted(set(found.values()))
        words, classes = (tuple(text for kind, text in ordered if kind == wanted) for wanted in (False, True))
        if classes and ANY_WORD not in classes:
            raise InputError(f"it has classes of unknown words, but no rule for the widest, {ANY_WORD!r}")
        number = {terminal: ~place for place, terminal in enumerate(ordered)}
        return Vocabulary(words, classes), {text: number[found[text]] for text in found}, spellings

    def _start_weights(self, names: dict[Symbol, int], defined: set[int]) -> np.ndarray:
        starts = self.starts or [(self.rules[0][0], None)]
        weights = np.zeros(len(names))
        for token, weight in starts:
            symbol = self._symbol(token.text)
            if names.get(symbol) not in defined or symbol.hidden:
                raise token.error(f"the start symbol {token.text} has no rules of its own")
            if weights[names[symbol]]:
                raise token.error(f"the start symbol {token.text} is named twice")
            if weight is not None and not self.weighted:
                raise token.error("a start symbol has a probability, but the rules have none")
            even_share = 1 / len(starts) if self.weighted else 1
            weights[names[symbol]] = even_share if weight is None else weight
        if not weights.any():
            raise starts[0][0].error("every start symbol has probability 0")
        return weights

    def warn(self, token: Token, cause: str) -> None:
        log.warning("%s", InputError(cause, self.path, token.line, token.column))


def _alternatives(tokens: list[Token]) -> Iterator[Alternative]:
    rhs: list[Token] = []
    weight = None
    for token in tokens:
        if token.kind in ("bar", "end"):
            yield rhs, weight, token
            rhs, weight = [], None
        elif weight is not None:
            raise token.unexpected("'|' or the end of the line after a probability")
        elif token.kind == "weight":
            weight = weight_of(token)
        elif token.kind not in ("name", "word"):
            raise token.unexpected("a symbol, a quoted word, a [probability] or '|'")
        elif token.kind == "name" or token.text not in ("''", '""'):
            rhs.append(token)


def _usable(names: list[object]) -> bool:
    """Whether each is text that can stand in a bracketed tree."""
    return all(isinstance(name, str) and name and not _UNUSABLE.search(name) for name in names)
