"""The syntaxes in which courses hand out grammars. In all of them, spaces separate the parts of a rule.

Each is read into the tokens of NLTK's syntax. A file is taken only if exactly one syntax fits all of it.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from treebank_pcfg.errors import InputError
from treebank_pcfg.grammar.tokens import ARROWS, HEADER, NAME, Token
from treebank_pcfg.reader.trees.brackets import ATOM, CONTROL

_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[0-9]+/[0-9]+")
_QUOTED = re.compile(r"""'.+'|".+\"""")
_MISQUOTED = re.compile(r"[‘“].+[’”]|\[.*\]")
_BRACKETED = re.compile(r"\[([^][,]+|,)(?:,[0-9]+)?\]")
_HEADED = re.compile(r"(.+?)\((.+?)(?:,\1)?\)")
_STARTS = ("ROOT", "TOP", "START")
_ROUNDING = 0.02  # how far over 1 the sum of rounded probabilities may come

Fields = list[Token]


class Row(NamedTuple):
    lhs: Token
    rhs: Fields
    weight: Token | None


def _is_number(field: Token) -> bool:
    return bool(_NUMBER.fullmatch(field.text))


def _after_arrow(fields: Fields) -> Fields | None:
    return fields[2:] if len(fields) > 1 and fields[1].text in ARROWS else None


def _as_nltk_prints(fields: Fields) -> list[Row] | None:
    if (rest := _after_arrow(fields)) is None:
        return None
    sides: list[Fields] = [[]]
    for field in rest:
        sides.append([]) if field.text == "|" else sides[-1].append(field)
    weights = [
        side.pop() if side and re.fullmatch(r"\[[0-9.].*\]", side[-1].text) else None for side in sides
    ]
    return [
        Row(fields[0], side, weight and weight._replace(text=weight.text[1:-1]))
        for side, weight in zip(sides, weights, strict=True)
    ]


def _weight_first(fields: Fields) -> list[Row] | None:
    if len(fields) < 3 or not _is_number(fields[0]) or fields[1].text in ARROWS:
        return None
    rhs = _after_arrow(fields[1:])
    return [Row(fields[1], fields[2:] if rhs is None else rhs, fields[0])]


def _weight_second(fields: Fields) -> list[Row] | None:
    return _weight_first([fields[1], fields[0], *fields[2:]]) if len(fields) > 2 else None


def _weight_after_sign(fields: Fields) -> list[Row] | None:
    rest = _after_arrow(fields) or []
    fits = len(rest) > 1 and rest[-2].text in ("#", ";") and _is_number(rest[-1])
    return [Row(fields[0], rest[:-2], rest[-1])] if fits else None


def _weight_last(fields: Fields) -> list[Row] | None:
    rest = _after_arrow(fields) or []
    fits = rest and _is_number(rest[-1]) and all(field.text != "|" for field in rest)
    return [Row(fields[0], rest[:-1], rest[-1])] if fits else None


def _bars(fields: Fields) -> list[Row] | None:
    if len(fields) < 4 or not (fields[1].text == fields[-2].text == "|||" and _is_number(fields[-1])):
        return None
    parts = [
        field._replace(kind="name", text=found[1])
        if (found := _BRACKETED.fullmatch(field.text))
        else field._replace(kind="word")
        for field in (fields[0], *fields[2:-2])
    ]
    fits = parts[0].kind == "name" and all(part.text != "|||" for part in parts)
    return [Row(parts[0], parts[1:], fields[-1])] if fits else None


PRINTED, AFTER_SIGN, LAST, BARS = (
    "S -> NP VP [0.8]",
    "S -> NP VP # 0.8",
    "S -> NP VP 0.8",
    "[S] ||| [NP] [VP] ||| -0.22",
)
SYNTAXES: dict[str, Callable[[Fields], list[Row] | None]] = {
    PRINTED: _as_nltk_prints,
    AFTER_SIGN: _weight_after_sign,
    LAST: _weight_last,
    "0.8 S NP VP": _weight_first,
    "S 0.8 NP VP": _weight_second,
    BARS: _bars,
}
"""Each under an example."""


class Misfit(InputError):
    """The first line that a syntax cannot read, under the syntax that got furthest."""


class Translation(NamedTuple):
    syntax: str
    statements: list[list[Token]]
    counted: bool  # the weights were counts, and have been divided by their sums


def translate(lines: Sequence[str]) -> Translation:
    """Read a file in the one syntax that fits it."""
    rules, start = _split(lines)
    fitting: dict[str, list[Row]] = {}
    furthest = 0, ""
    for syntax, read in SYNTAXES.items():
        rows: list[Row] = []
        for number, fields in enumerate(rules):
            if (found := (syntax == AFTER_SIGN and read(fields)) or read(_without_comment(fields))) is None:
                furthest = max(furthest, (number, syntax), key=lambda pair: pair[0])
                break
            rows += found
        else:
            fitting[syntax] = rows
    if not fitting:
        cause = f"earlier rules are written like {furthest[1]!r}, but this one is not"
        known = f"a rule should be written like one of these: {'; '.join(SYNTAXES)}"
        raise Misfit(cause if furthest[0] else known, None, rules[furthest[0]][0].line)
    syntax = _choose(fitting)
    return _translated(syntax, fitting[syntax], start)


def _split(lines: Sequence[str]) -> tuple[list[Fields], Token | None]:
    """Return the fields of each rule, and the start symbol if the file names one."""
    rules: list[Fields] = []
    start = None
    for number, line in enumerate(lines, 1):
        fields = [Token("", found[0], number, found.start() + 1) for found in ATOM.finditer(line)]
        text = " ".join(field.text for field in fields)
        if not text or (text[0] == "#" and not re.fullmatch(r"""# -> ['"]?#.*""", text)):
            continue
        if CONTROL.search(text):
            raise fields[0].error("the line holds a control character")
        named = HEADER.fullmatch(text) or re.fullmatch(r"% ?start (\S+)", text)
        if not start and (named := named or (not rules and re.fullmatch(r"(\w+)(?: ; 1\.?0*)?", text))):  # type: ignore[assignment]
            start = fields[0]._replace(kind="name", text=named[1])
        else:
            rules.append(fields)
    if not rules:
        raise Misfit("it holds no rules")
    return rules, start


def _without_comment(fields: Fields) -> Fields:
    """A # is a symbol or word where it is first on the right side, or where a [probability] ends the line."""
    if not fields[-1].text.endswith("]") and all(field.text != "|||" for field in fields):
        for place in range(3, len(fields)):
            if fields[place].text.startswith("#") and fields[place - 1].text not in ARROWS:
                return fields[:place]
    return fields


def _choose(fitting: dict[str, list[Row]]) -> str:
    """A number after an arrow's rule could be a word or a comment, unless some such number is a fraction."""
    weighted = next((syntax for syntax in (AFTER_SIGN, LAST) if syntax in fitting), None)
    if weighted and not all(row.weight and row.weight.text.isdigit() for row in fitting[weighted]):
        return weighted
    if len(fitting) > 1:
        first, second, *_ = fitting
        raise fitting[first][0].lhs.error(
            f"the file can be read like {first!r} or like {second!r}; quote its words, as in 'word', "
            "and put each weight in square brackets"
        )
    return next(iter(fitting))


def _translated(syntax: str, rows: list[Row], start: Token | None) -> Translation:
    defined = {row.lhs.text for row in rows}
    others = {
        part.text: part for row in rows for part in row.rhs if part.text not in defined and not part.kind
    }
    heads = (
        {text: found[2] for text in others if (found := _HEADED.fullmatch(text))}
        if any(map(_HEADED.fullmatch, defined))
        else {}
    )
    bare = [part for text, part in others.items() if not (_QUOTED.fullmatch(text) or text in heads)]
    quoting = 2 * len(bare) < len(others) - len(heads) or any(
        _QUOTED.fullmatch(text) and text[1:-1] in defined for text in others
    )
    for part in bare:
        odd = (quoting or len(rows) < 2) and not NAME.fullmatch(part.text)
        if odd or part.text in ARROWS or (syntax == PRINTED and _MISQUOTED.fullmatch(part.text)):
            raise Misfit(
                f"{part.text!r:.60} is no quoted word, and has no rules", None, part.line, part.column
            )

    def typed(part: Token, row: Row) -> Token:
        is_word = part.text not in defined or (not quoting and [part.text] == [row.lhs.text] * len(row.rhs))
        if part.kind == "name" or part.text in heads or not (part.kind or is_word):
            return part._replace(kind="name")
        if not quoting:
            return part._replace(kind="word", text=f"'{part.text}'")
        if _QUOTED.fullmatch(part.text):
            return part._replace(kind="word", text=re.sub(r"""\\([\\'"])""", r"\1", part.text))
        return part._replace(kind="name")

    weights, counted = _weights(syntax, rows)
    rules = [
        (row.lhs, [typed(part, row) for part in row.rhs], weight)
        for row, weight in zip(rows, weights, strict=True)
    ]
    for text, word in heads.items():  # VBD(dumped) needs no rule to stand over its word
        rules.append(
            (others[text], [others[text]._replace(kind="word", text=f"'{word}'")], weights[0] and "1")
        )
    used = {part.text for row in rows for part in row.rhs}
    named = (rows[0].lhs._replace(kind="name", text=name) for name in _STARTS if name in defined - used)
    return Translation(syntax, list(_statements(rules, start or next(named, None))), counted)


def _weights(syntax: str, rows: list[Row]) -> tuple[list[str | None], bool]:
    """Return each rule's probability as text, and whether the file had counts."""
    written = [row.weight and row.weight.text for row in rows]
    if syntax == PRINTED:
        return written, False
    values = []
    for row, text in zip(rows, written, strict=True):
        above, _, below = str(text).partition("/")
        values.append(float(above) / float(below or 1) if float(below or 1) else math.inf)
        if abs(values[-1]) > 1e100 or (values[-1] < 0 and syntax != BARS):
            raise row.lhs.error(f"the weight {text:.40} is negative or too large")
    if syntax == BARS and (min(values) < 0 or not any(values)):
        return [repr(math.exp(min(max(value, -750), 700))) for value in values], False
    totals: dict[str, float] = defaultdict(float)
    for row, value in zip(rows, values, strict=True):
        totals[row.lhs.text] += value
    if counted := max(totals.values()) > 1 + _ROUNDING:
        values = [value and value / totals[row.lhs.text] for row, value in zip(rows, values, strict=True)]
    return [repr(abs(value)) for value in values], counted


def _statements(rules: list[tuple[Token, Fields, str | None]], start: Token | None) -> Iterator[list[Token]]:
    if start:
        yield [start._replace(kind="start"), start, start._replace(kind="end")]
    for lhs, rhs, weight in rules:
        ending = [lhs._replace(kind="weight", text=f"[{weight}]")] * bool(weight) + [lhs._replace(kind="end")]
        yield [lhs._replace(kind="name"), lhs._replace(kind="arrow"), *rhs, *ending]
