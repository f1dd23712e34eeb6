"""What a span classifier leaves open in one sentence."""

from __future__ import annotations

from typing import NamedTuple

from treebank_pcfg.grammar.records import Ints, Singles


class Likely(NamedTuple):
    """The columns are the classifier's labels and its tags. What is under ``threshold`` is closed."""

    spans: Ints  # [span, start or end], sorted by width and then by start; the last is the whole sentence
    labels: Singles  # [span, label]: probabilities
    tags: Singles  # [word, tag]: probabilities
    threshold: float
