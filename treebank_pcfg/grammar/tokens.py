"""The tokens of NLTK's grammar syntax, each with its place."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from treebank_pcfg.errors import InputError
from treebank_pcfg.reader.trees.brackets import CONTROL, quote

LARGEST_WEIGHT = 1e100

_LETTER = r"(?:[\w/]|[^\x00-\xbf\s×÷\u2000-\u200b\u200e-\u2bff\u3000-\u303f\ufe00-\uffff])"
_NAME = rf"{_LETTER}(?:{_LETTER}|[\^<>$-])*+"
NAME, ARROWS = re.compile(_NAME), ("->", "→", "-->")
HEADER = re.compile(r"\s*Grammar with \d+ productions \(start state = (\S+)\)\s*")
_TOKEN = re.compile(
    rf"""\s*+(?:(?P<name>{_NAME})|(?P<word>'[^']*+'|"[^"]*+")|(?P<weight>\[[^][]*+\])|(?P<bar>\|)
    |(?P<arrow>->|→)|(?P<comment>\#.*)|(?P<more>\\\s*+$)|(?P<start>%\s*+start\b)|(?P<other>\S))""",
    re.VERBOSE | re.DOTALL,
)
_NUMBER = r"\s*+((?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)\s*+"
_WEIGHT = re.compile(rf"\[{_NUMBER}(?:/{_NUMBER})?\]")
_HINTS = {
    "'\"": "this quote is never closed",
    "[": "this bracket is never closed",
    "‘’“”«»`": "words need straight quotes, as in 'word'",
    "%": "the only directive is %start",
    "(": "a probability goes in square brackets; and a treebank needs 'train' to make a model of it",
    ";": "each rule needs a line of its own",
}


class Token(NamedTuple):
    kind: str  # a group of _TOKEN, or "end"
    text: str
    line: int
    column: int

    def error(self, cause: str) -> InputError:
        return InputError(cause, None, self.line, self.column)

    def unexpected(self, wanted: str) -> InputError:
        found = "the end of the line" if self.kind == "end" else quote(self.text)
        hint = next((hint for signs, hint in _HINTS.items() if self.text in set(signs)), None)
        return self.error(f"expected {wanted}, but found {found}" + (f": {hint}" if hint else ""))


def tokenise(line: str, number: int) -> list[Token]:
    """Return a line's tokens, with its comment if it has one."""
    tokens = []
    for match in _TOKEN.finditer(line.rstrip()):
        kind = str(match.lastgroup)
        tokens.append(Token(kind, match[kind], number, match.start(kind) + 1))
        if kind == "word" and (control := CONTROL.search(match[kind])):
            raise tokens[-1].error(f"the word holds the control character {control[0]!r}")
        if kind == "other":
            break
    if tokens and tokens[0].kind == "name" and not (len(tokens) > 1 and tokens[1].kind == "arrow"):
        lhs, arrow, rest = tokens[0].text.partition("->")  # as in S->NP VP
        if arrow:
            column = tokens[0].column + len(lhs)
            tokens[:1] = tokens[0]._replace(text=lhs), Token("arrow", arrow, number, column)
            tokens[2:2] = [Token("name", rest, number, column + 2)] if rest else []
    return tokens


def weight_of(token: Token) -> float:
    """Read ``[0.25]``, ``[2.5e-1]`` or ``[1/4]``."""
    match = _WEIGHT.fullmatch(token.text)
    if not match:
        raise token.unexpected("a probability, such as [0.25], [1e-5] or [1/3]")
    above, below = float(match[1]), float(match[2] or 1)
    weight = above / below if below else math.inf
    if not weight <= LARGEST_WEIGHT:
        raise token.error(f"the weight {quote(token.text)} is over {LARGEST_WEIGHT}")
    if weight < 1e-307 and match[1].lower().partition("e")[0].strip("0."):
        raise token.error(f"the weight {quote(token.text)} is too small to hold: the least is 1e-307")
    return weight
