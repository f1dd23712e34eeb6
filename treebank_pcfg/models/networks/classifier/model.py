"""A trained span classifier, and what it makes of sentences."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from treebank_pcfg.grammar.spelling import canonical
from treebank_pcfg.grammar.word_classes import shape
from treebank_pcfg.models.networks.classifier.network import ClassifierPass, ClassifierWeights, shapes
from treebank_pcfg.models.networks.products import fastest_form
from treebank_pcfg.models.networks.stack import Parameters, is_residual, layer_count
from treebank_pcfg.parser.pruning.likely import Likely
from treebank_pcfg.support.storage import records
from treebank_pcfg.support.storage.records import Array, Record

ABSENT, MARKER = 0, 1
"""The first two features: one that was not learned, whose vector is zero, and the edge of a sentence."""
FEATURES = 7
BATCH_WORDS = 400
MOST_SPANS = 24  # for each word


def features(word: str) -> list[str]:
    """Return the names of a word's features. Saved models hold them, so a change needs a new format."""
    lower = word.lower()
    return [
        f"={lower}",
        f"?{shape(word)}",
        f"<{lower[:3]}",
        *(f"{size}{lower[-size:]}" for size in range(1, 5)),
    ]


def feature_finder(names: Sequence[str]) -> Callable[[str], list[int]]:
    """Return a function from a word to the numbers of its features."""
    rows = dict(zip(names, range(len(names)), strict=True))
    for name, row in list(rows.items()):
        if not name.isascii():  # a saved model may know a word only as its treebank typed it
            rows.setdefault(name[0] + canonical(name[1:]), row)
    rows_of = lru_cache(1 << 16)(lambda word: [rows.get(name, ABSENT) for name in features(word)])
    return lambda word: rows_of(canonical(word))


def by_length(order: Iterable[int], lengths: Sequence[int], most: int) -> list[list[int]]:
    """Group sentence numbers into batches of like length.

    Once padded, a batch has at most ``most`` words, unless it is a single sentence.
    """
    batches: list[list[int]] = []
    for number in sorted(order, key=lengths.__getitem__):
        if not batches or (len(batches[-1]) + 1) * lengths[number] > most:
            batches.append([])
        batches[-1].append(number)
    return batches


def is_span(lengths: Array) -> Array:
    """Return [sentence, start, end]: whether the span has a word and lies within the sentence."""
    posts = np.arange(lengths.max() + 1)
    return (posts[:, None] < posts) & (posts <= lengths[:, None, None])


@dataclass(frozen=True, eq=False)
class Classifier:
    """Says which tags and labelled spans a parser need not try.

    Those with a probability under ``threshold`` are left out. ``evidence`` is the weight of the classifier's
    vote when the parser chooses among the rest.
    """

    names: tuple[str, ...]  # of the features
    tags: tuple[str, ...]
    labels: tuple[str, ...]
    parameters: Parameters
    threshold: float
    evidence: float

    @cached_property
    def rows_of(self) -> Callable[[str], list[int]]:
        return feature_finder(self.names)

    @cached_property
    def weights(self) -> ClassifierWeights:
        return ClassifierWeights.of(self.parameters, fastest_form)

    def knows(self, binarization: str) -> bool:
        return any(label.startswith("@") and label.endswith(f" {binarization}") for label in self.labels)

    def judge(self, sentences: Sequence[Sequence[str]], slack: float = 1.0) -> dict[int, Likely]:
        """Return a result for each sentence that has words, by its number. ``slack`` scales the threshold."""
        numbers: dict[str, int] = {}
        words = [[numbers.setdefault(canonical(word), len(numbers)) for word in each] for each in sentences]
        if not numbers:
            return {}
        table, lengths = self.parameters["features"], list(map(len, sentences))
        vectors = np.vstack((table[np.array(list(map(self.rows_of, numbers))).T].sum(0), table[MARKER]))
        found: dict[int, Likely] = {}
        for batch in by_length(np.flatnonzero(lengths).tolist(), lengths, BATCH_WORDS):
            sizes = [lengths[number] for number in batch]
            grid = np.array([[-1, *words[each], *[-1] * (sizes[-1] + 1 - lengths[each])] for each in batch])
            network = ClassifierPass(self.weights, vectors[grid.T], sizes)
            found.update(zip(batch, self._likely(network, sizes, self.threshold * slack), strict=True))
        return found

    def _likely(self, network: ClassifierPass, lengths: list[int], threshold: float) -> list[Likely]:
        odds, longest = network.spans(), lengths[-1]
        kept = is_span(np.array(lengths)) & (odds > np.log(threshold))
        if longest > 2 * MOST_SPANS:  # a shorter sentence cannot have too many spans
            for is_kept, scores, length in zip(kept, odds, lengths, strict=True):
                if is_kept.sum() > (most := MOST_SPANS * length):
                    is_kept &= scores > np.partition(scores[is_kept], -most)[-most]
        kept[np.arange(len(lengths)), 0, lengths] = True
        sentence, start, end = np.nonzero(kept)
        order = np.argsort((sentence * longest + end - start) * longest + start)
        sentence, start, end = sentence[order], start[order], end[order]
        labels = _probability(network.labels(sentence, start, end))
        labels *= _probability(odds[sentence, start, end])[:, None]
        spans, tags = (
            np.stack((start, end), 1).astype(np.int32),
            np.exp(network.tags().swapaxes(0, 1), order="C"),
        )
        bounds = np.searchsorted(sentence, np.arange(len(lengths) + 1)).tolist()
        return [
            Likely(spans[first:last], labels[first:last], tag_probs[:length], threshold)
            for first, last, tag_probs, length in zip(bounds, bounds[1:], tags, lengths, strict=False)
        ]

    def to_record(self) -> Record:
        names = {"names": self.names, "tags": self.tags, "labels": self.labels}
        return {
            **names,
            "parameters": self.parameters,
            "threshold": self.threshold,
            "evidence": self.evidence,
        }

    @classmethod
    def from_record(cls, record: Record) -> Classifier:
        names, tags, labels = (records.strings(record, key) for key in ("names", "tags", "labels"))
        saved = records.field(record, "parameters", dict)
        width = len(records.array(saved, "label", np.float32, None, None))
        size = records.array(saved, "features", np.float32, None, None).shape[1]
        layers = layer_count(saved) or 1
        sizes = shapes(len(names), size, width, layers, len(tags), len(labels), is_residual(saved))
        parameters = {name: records.array(saved, name, np.float32, *size) for name, size in sizes.items()}
        threshold, evidence = (records.field(record, key, float) for key in ("threshold", "evidence"))
        sound = all(each.size and abs(each).max() < 1e4 for each in parameters.values())
        records.require(sound and len(names) > MARKER, "its classifier holds a bad number")
        records.require(0 < threshold < 1 and 0 <= evidence <= 10, "its classifier's settings make no sense")
        return cls(names, tags, labels, parameters, threshold, evidence)


def _probability(odds: Array) -> Array:
    probability: Array = 1 / (1 + np.exp(-odds.clip(-40)))
    return probability
