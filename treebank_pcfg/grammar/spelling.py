"""Match a user's tokens to the spelling of the training data. Output keeps the user's own."""

from __future__ import annotations

import unicodedata
from collections.abc import Container, Sequence

from treebank_pcfg.reader.prose.tokens import OpeningQuote, Quote
from treebank_pcfg.trees import escape

_OPENING = ("``", "“", '"', "«", "„")
_CLOSING = ("''", "”", '"', "»")
DOUBLE_QUOTES = frozenset(_OPENING + _CLOSING)
_FACING = {'"': (("”", *_CLOSING), ("“", *_OPENING)), "'": (("'", "’"), ("`", "‘", "'"))}
_VARIANTS = {
    **dict.fromkeys(("``", "“", "«", "„"), _OPENING),
    **dict.fromkeys(("''", "”", "»"), _CLOSING),
    **dict.fromkeys(("`", "‘"), ("`", "‘", "'")),
    "‐": ("-",),
    "‑": ("-",),
    "-LRB-": ("-Fpa-", "{", "（"),
    "-RRB-": ("-Fpt-", "}", "）"),
    "[": ("-LSB-", "-LRB-"),
    "]": ("-RSB-", "-RRB-"),
    "{": ("-LCB-", "-LRB-"),
    "}": ("-RCB-", "-RRB-"),
    "-LSB-": ("[",),
    "-RSB-": ("]",),
    "-LCB-": ("{",),
    "-RCB-": ("}",),
    "…": ("...",),
    "—": ("--",),
    "–": ("--", "-"),
}


def canonical(word: str) -> str:
    """Return the form under which a lexicon files a word: parentheses escaped, accents composed."""
    return escape(word if word.isascii() else unicodedata.normalize("NFC", word))


def respell(tokens: Sequence[str], known: Container[str], ahead: bool = True) -> list[str]:
    """Return each token's canonical form or, if that is unknown, a known variant of it.

    A straight quote faces the way that its spacing showed. Failing that, double ones open and close in
    turn, and if it may look ``ahead``, one that no word follows closes.
    A first word may also lose its capital.
    """
    words, quoted = list(tokens), False
    for position, token in enumerate(tokens):
        if isinstance(token, Quote):
            facing = _FACING[token][isinstance(token, OpeningQuote)]
            words[position] = next(filter(known.__contains__, facing), str(token))
            quoted = isinstance(token, OpeningQuote) if token == '"' else quoted
            continue
        if token == '"' and ahead and not quoted and position and tokens[position - 1] not in DOUBLE_QUOTES:
            quoted = not any(map(str.isalnum, "".join(tokens[position:])))
        if token not in known:
            word = canonical(token)
            variants = word, *_variants(word, position, quoted)
            words[position] = next(filter(known.__contains__, variants), word)
        if token in DOUBLE_QUOTES:
            quoted = not quoted if token == '"' else token in _OPENING
    return words


def _variants(word: str, position: int, quoted: bool) -> Sequence[str]:
    if word == '"':
        return _CLOSING if quoted else _OPENING
    if word in _VARIANTS:
        return _VARIANTS[word]
    variants = [
        word.replace("’", "'"),
        word.replace("'", "’"),
        word.replace("/", "\\/"),
        word.replace("\\/", "/"),
        word.strip("_"),  # plain text marks emphasis so
        word.replace("\xad", ""),
    ]
    return [*variants, word.lower()] if position == 0 and word.istitle() else variants
