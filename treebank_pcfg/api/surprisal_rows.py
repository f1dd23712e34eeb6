"""Surprisal word by word, for tables and pictures."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from treebank_pcfg.api.scores import Surprisal
from treebank_pcfg.errors import log
from treebank_pcfg.reader.sentences import END, Sentence
from treebank_pcfg.reports.views.surprisal import Word

if TYPE_CHECKING:
    import pandas as pd


def scored_words(sentences: Iterable[Sentence], results: Iterable[Surprisal]) -> Iterator[list[Word]]:
    """Yield each sentence's words and its end, with a warning where scoring stopped short."""
    for number, (sentence, (bits, unknown, reason)) in enumerate(zip(sentences, results, strict=True), 1):
        if reason:
            log.warning("sentence %d: %s", number, reason)
        yield list(map(Word, [*sentence.tokens, END], bits, [*unknown, False]))


def word_table(sentences: Iterable[Sequence[Word]]) -> pd.DataFrame:
    """Return the table that the ``surprisal`` command writes."""
    from treebank_pcfg.reports.text_frame import TextFrame

    rows = [
        (number, position, *word)
        for number, words in enumerate(sentences, 1)
        for position, word in enumerate(words, 1)
    ]
    table = TextFrame(rows, columns=["sentence", "position", "token", "surprisal", "unknown"])
    return table.astype({"sentence": int, "position": int, "surprisal": float, "unknown": bool})
