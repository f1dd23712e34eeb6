"""Training the span classifier, by cross-entropy on every tag, span and label."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from treebank_pcfg.classifier.config import ClassifierConfig
from treebank_pcfg.classifier.lstm import Array
from treebank_pcfg.classifier.model import (
    ABSENT,
    FEATURES,
    MARKER,
    Classifier,
    by_length,
    features,
    is_span,
    label_of,
)
from treebank_pcfg.classifier.network import Parameters, Reading, shapes, sums_by
from treebank_pcfg.errors import log
from treebank_pcfg.grammar.records import rounded
from treebank_pcfg.grammar.spelling import canonical
from treebank_pcfg.progress import progress
from treebank_pcfg.transforms.symbols import Symbol
from treebank_pcfg.trees import Tree

BATCH_WORDS, RATE, FEATURE_RATE, DROPOUT = 500, 8e-3, 2e-2, 0.15
MOST_FEATURES = 24_000
LONGEST = 500  # of the trees that are used, in words


class Gold(NamedTuple):
    rows: Array  # [word, feature]
    tags: Array
    items: Array  # [item, 3]: start, end and label


def train_classifier(
    binarized: Mapping[str, Iterable[Tree[Symbol]]], config: ClassifierConfig, seed: int
) -> Classifier:
    """Learn from the same trees under each binarization, by its name."""
    classifier, examples = _prepare(binarized, config)
    rng, lengths = np.random.default_rng(seed), [len(example.tags) for example in examples]
    epochs = min(math.sqrt(3e7 / sum(lengths)), 30) if config.epochs == "auto" else config.epochs
    log.info("The span classifier: %.1f epochs of %s words", epochs, f"{sum(lengths):,}")
    batches: list[list[int]] = []
    for _ in range(math.ceil(epochs)):
        epoch = by_length(
            rng.permutation(len(examples)).tolist(), lengths, min(BATCH_WORDS, sum(lengths) // 30)
        )
        batches += (epoch[number] for number in rng.permutation(len(epoch)))
    del batches[math.ceil(epochs * len(epoch)) :]
    sizes = shapes(len(classifier.names), config.width, len(classifier.tags), len(classifier.labels))
    own = {name: _initial(name, size, rng) for name, size in sizes.items()}
    moments = {name: np.zeros((2, *size), np.float32) for name, size in sizes.items()}
    uses = np.bincount(
        np.concatenate([example.rows[:, 0] for example in examples]), minlength=len(own["features"])
    )
    for step, batch in enumerate(progress(batches, "Training", "batches"), 1):
        rows, found = gradients(own, [_forgetful(examples[number], uses, rng) for number in batch], rng)
        share = min(step / 50, 1, 2 * (1 - (step - 1) / len(batches)))
        scale = min(
            1, 2 * BATCH_WORDS / math.sqrt(sum(np.vdot(each, each) for each in found.values()) + 1e-9)
        )
        for name, gradient in found.items():
            part, rate = (rows, FEATURE_RATE) if name == "features" else (slice(None), RATE)
            _adam(own[name], moments[name], part, scale * gradient, share * rate)
        own["features"][ABSENT] = 0
    own["features"] = np.round(own["features"] * 16) / 16  # so that the file is small
    return replace(classifier, parameters={name: rounded(values, 7) for name, values in own.items()})


def gradients(own: Parameters, batch: Sequence[Gold], rng: np.random.Generator) -> tuple[Array, Parameters]:
    """Return the features that a batch uses, and the gradient of its loss, with a row for each of those."""
    lengths = np.array([len(example.tags) for example in batch])
    grid = np.full((FEATURES, lengths.max() + 2, len(batch)), ABSENT)
    grid[0] = MARKER
    for number, example in enumerate(batch):
        grid[:, 1 : len(example.rows) + 1, number] = example.rows.T
    reading = Reading(own, own["features"][grid].sum(0), lengths.tolist(), DROPOUT, rng)
    to_tags = np.exp(reading.tags())
    for number, example in enumerate(batch):
        to_tags[np.arange(len(example.tags)), number, example.tags] -= 1
        to_tags[len(example.tags) :, number] = 0
    owner = np.arange(len(batch)).repeat([len(example.items) for example in batch])
    start, end, label = np.concatenate([example.items for example in batch]).T
    to_spans = expit(reading.spans().clip(-30)) * is_span(lengths)
    cells, span = np.unique(np.ravel_multi_index((owner, start, end), to_spans.shape), return_inverse=True)
    to_spans.reshape(-1)[cells] -= 1
    to_labels = expit(reading.labels(*np.unravel_index(cells, to_spans.shape)).clip(-30))
    to_labels[span, label] -= 1
    below, found = reading.backward(to_tags, to_spans, to_labels)
    rows, which = np.unique(grid.ravel(), return_inverse=True)
    found["features"] = sums_by(which, np.tile(below.reshape(-1, below.shape[2]), (FEATURES, 1)), len(rows))
    return rows, found


def _prepare(
    binarized: Mapping[str, Iterable[Tree[Symbol]]], config: ClassifierConfig
) -> tuple[Classifier, list[Gold]]:
    """Return a classifier with all its names but no parameters, and the trees as numbers."""
    words, tags, labels = (_numbering() for _ in range(3))
    tagged: list[Array] = []
    items = []
    for trees in zip(*binarized.values(), strict=True):
        pairs = trees[0].tagged_words()
        if len(pairs) <= LONGEST or not tagged:
            tagged.append(np.array([(words[word], tags[tag.category]) for word, tag in pairs], np.int32))
            found = [
                (start, end, labels[label_of(node.label, name)])
                for name, tree in zip(binarized, trees, strict=True)
                for node, start, end in tree.spans()
                if not node.is_tag
            ]
            items.append(np.array(found, np.int32))
    counts: Counter[str] = Counter()
    for word, count in zip(words, np.bincount(np.concatenate(tagged)[:, 0]).tolist(), strict=True):
        for name in features(canonical(word)):  # an affix has to be seen in several words
            counts[name] += count if name[0] == "=" else 1
    names = ("absent", "marker", *(name for name, count in counts.most_common(MOST_FEATURES) if count > 1))
    empty = Classifier(names, tuple(tags), tuple(labels), {}, config.threshold, float(config.evidence))
    rows = np.array(list(map(empty.rows_of, words)), np.int32)
    return empty, [
        Gold(rows[pairs[:, 0]], pairs[:, 1], own) for pairs, own in zip(tagged, items, strict=True)
    ]


def _numbering() -> dict[str, int]:
    numbers: dict[str, int] = defaultdict(lambda: len(numbers))
    return numbers


def _initial(name: str, size: tuple[int, ...], rng: np.random.Generator) -> Array:
    if "bias" in name:
        return np.full(size, -2 if name in ("span bias", "label bias") else 0, np.float32)
    values = rng.standard_normal(size, np.float32) * np.float32(
        0.05 if name == "features" else 0.6 / size[-2] ** 0.5
    )
    return values


def _forgetful(example: Gold, uses: Array, rng: np.random.Generator) -> Gold:
    """Hide some words, the rare ones most, to learn unknown words (Kiperwasser and Goldberg 2016)."""
    rows = example.rows.copy()
    rows[rng.random(len(rows)) < 0.03 + 1 / (1 + uses[rows[:, 0]]), 0] = ABSENT
    return example._replace(rows=rows)


def _adam(values: Array, moments: Array, part: Array | slice, gradient: Array, rate: float) -> None:
    mean, square = own = moments[:, part]
    mean += 0.1 * (gradient - mean)
    square += 0.02 * (gradient * gradient - square)
    moments[:, part] = own
    values[part] -= rate * mean / (np.sqrt(square) + 1e-4)
