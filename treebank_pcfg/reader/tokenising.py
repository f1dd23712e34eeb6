"""Penn Treebank tokenisation of raw text, by NLTK's rules, as spans of the user's own line."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

# NLTK's rules know ASCII quotes best. Each stand-in is one character, so that offsets carry over.
_PLAIN_QUOTES = str.maketrans("’‘“”„", '\'`"""')
_OWN_TOKEN = re.compile("[—…]")
_QUOTE = re.compile("\"|``|''")
_SPACE = re.compile(r"\s*")


def token_spans(line: str) -> tuple[tuple[int, int], ...]:
    """Return the start and end of each token. Together they cover all of the line but its spaces."""
    text = line.translate(_PLAIN_QUOTES)
    spans, start = [], 0
    for token in _tokenizer()(" ".join(_OWN_TOKEN.sub(r" \g<0> ", text).split())):
        start = _end(_SPACE, text, start)
        # The tokenizer rewrites double quotes, and nothing else.
        end = start + len(token) if text.startswith(token, start) else _end(_QUOTE, text, start)
        spans.append((start, end))
        start = end
    return tuple(spans)


def _end(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.match(text, start)
    assert found, "the tokenizer changed a token"
    return found.end()


@cache
def _tokenizer() -> Callable[[str], list[str]]:
    from nltk.tokenize import NLTKWordTokenizer

    tokenize: Callable[[str], list[str]] = NLTKWordTokenizer().tokenize
    return tokenize
