"""Training the span classifier, by cross-entropy on every tag, span and label."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from treebank_pcfg.models.config import ClassifierConfig
from treebank_pcfg.models.networks.classifier.model import ABSENT, FEATURES, MARKER, Classifier, is_span
from treebank_pcfg.models.networks.classifier.network import ClassifierPass, ClassifierWeights, shapes
from treebank_pcfg.models.networks.descent import (
    Stages,
    common_features,
    descend,
    schedule,
    with_word_dropout,
)
from treebank_pcfg.models.networks.stack import Parameters, looked_up
from treebank_pcfg.parser.pruning.likely import label_of
from treebank_pcfg.support.errors import log
from treebank_pcfg.support.storage.records import Array
from treebank_pcfg.trees.nodes import Numbering
from treebank_pcfg.trees.symbols import Symbol
from treebank_pcfg.trees.tree import Tree

RATE, DROPOUT = 8e-3, 0.15
MOST_FEATURES = 24_000
LONGEST = 500  # of the trees that are used, in words


class Gold(NamedTuple):
    """One training tree, as numbers."""

    rows: Array  # [word, feature]
    tags: Array
    items: Array  # [item, 3]: start, end and label
    is_replayed: bool = False  # if so, the targets are an earlier network's probabilities


def train_classifier(
    binarized: Mapping[str, Iterable[Tree[Symbol]]],
    config: ClassifierConfig,
    seed: int,
    private: Container[str] = (),
    stages: Stages | None = None,
) -> Classifier:
    """Learn from the same trees under each binarization, by its name. No feature names a private word."""

    def untrained(words: Mapping[str, int]) -> Classifier:
        names = tuple(common_features(words, MOST_FEATURES, private))
        return Classifier(names, (), (), {}, config.threshold, float(config.evidence))

    classifier, examples = examples_of(binarized, untrained)
    rng, lengths = np.random.default_rng(seed), [len(example.tags) for example in examples]
    epochs = min(math.sqrt(3e7 / sum(lengths)), 30) if config.epochs == "auto" else config.epochs
    log.info("The span classifier: %.1f epochs of %s words", epochs, f"{sum(lengths):,}")
    batch_words = min(math.sqrt(epochs * sum(lengths)) / 2, sum(lengths) / 30)  # more in a longer run
    batches = schedule(lengths, int(batch_words), epochs, rng)
    outputs = len(classifier.tags), len(classifier.labels)
    sizes = shapes(len(classifier.names), config.width, config.width, config.layers, *outputs)
    uses = np.bincount(np.concatenate([example.rows[:, 0] for example in examples]))

    def batch_gradients(parameters: Parameters, batch: list[int]) -> tuple[Array, Parameters]:
        chosen = (examples[number] for number in batch)
        return gradients(
            parameters, [each._replace(rows=with_word_dropout(each.rows, uses, rng)) for each in chosen], rng
        )

    rate = RATE * min(64 / config.width, 1) ** 0.5
    return replace(classifier, parameters=descend(sizes, batches, batch_gradients, rng, rate, stages))


def gradients(
    parameters: Parameters, batch: Sequence[Gold], rng: np.random.Generator, earlier: Parameters | None = None
) -> tuple[Array, Parameters]:
    """Return the features that a batch uses, and the gradient of its loss for just those features' rows.

    For a replayed tree, the network is taught to give the probabilities that the ``earlier`` parameters give.
    """
    lengths = np.array([len(example.tags) for example in batch])
    grid = np.full((FEATURES, lengths.max() + 2, len(batch)), ABSENT)
    grid[0] = MARKER
    for number, example in enumerate(batch):
        grid[:, 1 : len(example.rows) + 1, number] = example.rows.T
    owner = np.arange(len(batch)).repeat([len(example.items) for example in batch])
    start, end, label = np.concatenate([example.items for example in batch]).T
    in_sentence = is_span(lengths)
    cells, span = np.unique(np.ravel_multi_index((owner, start, end), in_sentence.shape), return_inverse=True)
    phrases = np.unravel_index(cells, in_sentence.shape)

    def probabilities(network: ClassifierPass) -> tuple[Array, Array, Array]:
        tags = np.exp(network.tags())
        tags[np.arange(len(tags))[:, None] >= lengths] = 0
        return tags, expit(network.spans().clip(-30)) * in_sentence, expit(network.labels(*phrases).clip(-30))

    replayed = np.array([example.is_replayed for example in batch])
    if earlier and replayed.any():
        tags, spans, labels = probabilities(
            ClassifierPass(ClassifierWeights.of(earlier), earlier["features"][grid].sum(0), lengths.tolist())
        )
    vectors = parameters["features"][grid].sum(0)
    network = ClassifierPass(ClassifierWeights.of(parameters), vectors, lengths.tolist(), DROPOUT, rng)
    to_tags, to_spans, to_labels = probabilities(network)
    for number in np.flatnonzero(~replayed).tolist():
        to_tags[np.arange(lengths[number]), number, batch[number].tags] -= 1
    to_spans.reshape(-1)[cells[~replayed[phrases[0]]]] -= 1
    to_labels[span[~replayed[owner]], label[~replayed[owner]]] -= 1
    if earlier and replayed.any():
        to_tags[:, replayed] -= tags[:, replayed]
        to_spans[replayed] -= spans[replayed]
        to_labels[replayed[phrases[0]]] -= labels[replayed[phrases[0]]]
    below, found = network.backward(to_tags, to_spans, to_labels)
    rows, found["features"] = looked_up(grid, below)
    return rows, found


def examples_of(
    binarized: Mapping[str, Iterable[Tree[Symbol]]], start: Callable[[Mapping[str, int]], Classifier]
) -> tuple[Classifier, list[Gold]]:
    """Return a classifier that names all the trees' tags and labels, and the trees as numbers.

    ``start`` is told how often each word is used. It gives a classifier, to whose outputs the rest are added.
    """
    words, tags, labels = Numbering(), Numbering(), Numbering()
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
    uses = np.bincount(np.concatenate(tagged)[:, 0]).tolist()
    old = start(dict(zip(words, uses, strict=True)))
    all_tags, all_labels = (
        tuple(dict.fromkeys(each)) for each in ((*old.tags, *tags), (*old.labels, *labels))
    )
    rows = np.array(list(map(old.rows_of, words)), np.int32)
    tag_number = np.array(list(map(all_tags.index, tags)), np.int32)
    label_number = np.array(list(map(all_labels.index, labels)), np.int32)
    for spans in items:
        spans[:, 2] = label_number[spans[:, 2]]
    return replace(old, tags=all_tags, labels=all_labels), [
        Gold(rows[pairs[:, 0]], tag_number[pairs[:, 1]], spans)
        for pairs, spans in zip(tagged, items, strict=True)
    ]
