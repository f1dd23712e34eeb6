"""The items of a grammar that a span classifier leaves *open*: likely enough to be searched."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.parser.pruning.likely import Likely, SpanClassifier, label_of
from treebank_pcfg.parser.pruning.posteriors import Items
from treebank_pcfg.support.kernels.jit import index, inline, lean_kernel
from treebank_pcfg.support.storage.records import Array, Floats, Ints, Singles


class Outputs(NamedTuple):
    """For each symbol of a grammar, its column among the classifier's labels and tags, or -1 for none.

    ``root`` is the start symbol, which is always open over the whole sentence.
    """

    label: Ints
    tag: Ints
    root: int

    @classmethod
    def of(cls, classifier: SpanClassifier, grammar: Grammar, binarization: str) -> Outputs:
        labels, tags = (
            {name: at for at, name in enumerate(each)} for each in (classifier.labels, classifier.tags)
        )
        label = np.array([labels.get(label_of(each, binarization), -1) for each in grammar.symbols], np.int32)
        tag = np.array([tags.get(each.category, -1) for each in grammar.symbols], np.int32)
        label[grammar.lexicon.tag] = -1
        return cls(label, tag, int(grammar.start.argmax()))


def open_items(outputs: Outputs, sentences: Sequence[Likely], words: WordScores) -> Items:
    """Return the items whose probability reaches the threshold. Each sentence's items end with its root.

    The sentences follow one another in ``words``, and an item's span counts from the start of the first.

    A word's tag probabilities are renormalised over the categories that ``words`` allows it. Symbols that
    differ only in their marks each get their category's whole probability.
    """
    spans, labels, tags, thresholds = zip(*sentences, strict=True)
    likely = Likely(np.concatenate(spans), np.concatenate(labels), np.concatenate(tags), min(thresholds))
    sizes, symbols = np.array([list(map(len, spans)), list(map(len, tags))]), len(outputs.label)
    room = sizes.sum() * symbols
    table, probs = np.empty((3, room), np.int32), np.empty(room + symbols)
    count = _list_items(outputs, likely, sizes, words.first, words.tag, table, probs, probs[room:])
    return Items(table[0, :count], table[1, :count], table[2, :count], probs[:count])


@lean_kernel
def _list_items(
    outputs: Outputs,
    likely: Likely,
    sizes: Array,
    first: Ints,
    tags: Ints,
    table: Ints,
    item_probs: Floats,
    probs: Floats,
) -> int:
    """Write each item's start, end and symbol in the ``table``, and return how many items there are.

    ``sizes`` has each sentence's number of spans, and under that its number of words. A sentence's spans of
    one word come first, whether or not they are likely. ``probs`` has room for one span's.
    """
    count = span = finish = 0
    for sentence in range(sizes.shape[1]):
        word, opening, finish = finish, finish, finish + sizes[1, sentence]
        last_span = span + sizes[0, sentence]
        while span < last_span:
            start, end = opening + likely.spans[span, 0], opening + likely.spans[span, 1]
            listed = word >= finish or (start == word) & (end == word + 1)
            for symbol in range(len(probs)):
                label = outputs.label[symbol]
                probs[symbol] = likely.labels[index(span), index(label)] if listed & (label >= 0) else 0.0
            if word < finish:
                start, end = word, word + 1
                _put_tags(outputs.tag, likely.tags, word, tags, first[word], first[word + 1], probs)
            span, word, probs[outputs.root] = span + listed, word + 1, 0.0
            for symbol in range(len(probs)):
                if probs[symbol] >= likely.threshold:
                    table[0, count], table[1, count], table[2, count] = start, end, symbol
                    item_probs[count] = probs[symbol]
                    count += 1
        table[0, count], table[1, count], table[2, count] = opening, finish, outputs.root
        item_probs[count] = 1.0
        count += 1
    return count


@inline
def _put_tags(
    columns: Ints, tag_probs: Singles, word: int, tags: Ints, first: int, last: int, probs: Floats
) -> None:
    """Put in ``probs`` the probabilities of a word's tags, which are ``tags[first:last]``."""
    total = 0.0
    for entry in range(first, last):
        column, is_new = columns[tags[entry]], True
        probs[tags[entry]] = 1e-9 + (tag_probs[word, column] if column >= 0 else 0.0)
        for earlier in range(first, entry):
            is_new &= columns[tags[earlier]] != column
        total += probs[tags[entry]] * is_new
    for entry in range(first, last):
        probs[tags[entry]] /= total
