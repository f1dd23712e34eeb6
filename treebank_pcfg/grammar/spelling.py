"""Match a user's tokens to the spelling of the training data. Output keeps the user's spelling.

A treebank may write a parenthesis as -LRB- and an opening quote as two backticks, where a user types neither.
So each token is put in a *canonical* form, and if the lexicon lacks that, some variants of it are tried.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from treebank_pcfg.support.characters import OpeningQuote, Quote, normal_form
from treebank_pcfg.trees.tree import escape

_OPENING = ("``", "“", '"', "«", "„")
_CLOSING = ("''", "”", '"', "»")
DOUBLE_QUOTES = frozenset(_OPENING + _CLOSING)
_FACING_QUOTES = frozenset("“”„‘")
_OPENING_BRACKETS = ("-LRB-", "-LSB-", "-LCB-")
_LONG_MARKS = {"…": "...", "—": "--"}
_VARIANTS = {
    **dict.fromkeys(("``", "“", "«", "„"), _OPENING),
    **dict.fromkeys(("''", "”", "»"), _CLOSING),
    **dict.fromkeys(("`", "‘"), ("`", "‘", "'")),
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
    "–": ("--", "-"),
}


def literal(word: str) -> str:
    """Return a word as a written grammar stores it: with parentheses escaped and accents composed."""
    return escape(word if word.isascii() else unicodedata.normalize("NFC", word))


def canonical(word: str) -> str:
    """Return a word as a trained model stores it: in normal form, with parentheses escaped.

    A curly quote that stands alone keeps its shape, which tells whether it opens or closes.
    """
    if word.isalnum() and word.isascii():  # most words need nothing more
        return word
    if isinstance(word, Quote):
        return '"'
    return word if word in _FACING_QUOTES else _LONG_MARKS.get(word) or escape(normal_form(word))


def known_spellings(words: Iterable[str]) -> dict[str, str]:
    """Map each canonical form to the lexicon's word for it, preferring a word that is in that form."""
    spellings: dict[str, str] = {}
    for word in words:
        form = canonical(word)
        if form == word or form not in spellings:
            spellings[form] = word
    return spellings


def first_word(tokens: Sequence[str]) -> int:
    """Return the position of the word that starts a sentence, after any opening punctuation."""
    for position, token in enumerate(tokens):
        if token not in _OPENING_BRACKETS and any(map(str.isalnum, token)):
            return position
    return 0


def respell(tokens: Sequence[str], known: Mapping[str, str], ahead: bool = True) -> list[str]:
    """Return each token as the lexicon spells it or a variant of it, or failing that in canonical form.

    ``known`` comes from ``known_spellings``. The first word may lose its capital.

    A quote that the tokeniser marked as opening or closing stays so. Other straight double quotes open and
    close in turn, except that with ``ahead``, one that no word follows closes.
    """
    words, quoted, first = [], False, first_word(tokens)
    for position, token in enumerate(tokens):
        if token in known and token not in DOUBLE_QUOTES and not isinstance(token, Quote):  # as most are
            words.append(known[token])
            continue
        word = canonical(token)
        variants: Sequence[str]
        if isinstance(token, Quote):
            quoted = isinstance(token, OpeningQuote)
            variants = ("“", *_OPENING, "`", "‘", "'") if quoted else ("”", *_CLOSING, "'")
        elif word == '"':
            if ahead and not quoted and position and tokens[position - 1] not in DOUBLE_QUOTES:
                quoted = not any(map(str.isalnum, "".join(tokens[position:])))
            variants = (word, *(_CLOSING if quoted else _OPENING))
            quoted = not quoted
        else:
            variants = (word,) if word in known else _variants(word, position == first)
            if word in DOUBLE_QUOTES:
                quoted = word in _OPENING
        words.append(next((known[variant] for variant in variants if variant in known), word))
    return words


def _variants(word: str, starts_sentence: bool) -> Sequence[str]:
    if word in _VARIANTS:
        return _VARIANTS[word]
    variants = [
        word.replace("/", "\\/"),
        word.replace("\\/", "/"),
        word.strip("_"),  # plain text writes emphasis as _word_
    ]
    return [*variants, word.lower()] if starts_sentence and word.istitle() else variants
