"""Go on training a span classifier on new trees, with room for their words, tags and labels."""

from __future__ import annotations

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

import numpy as np

from treebank_pcfg.models.networks.classifier.model import ABSENT, Classifier
from treebank_pcfg.models.networks.classifier.training import (
    MOST_FEATURES,
    Gold,
    examples_of,
    gradients,
)
from treebank_pcfg.models.networks.descent import (
    common_features,
    descend_further,
    schedule_with_replay,
    with_outputs,
    with_word_dropout,
)
from treebank_pcfg.models.networks.stack import Parameters
from treebank_pcfg.support.storage.records import Array
from treebank_pcfg.trees.symbols import Symbol
from treebank_pcfg.trees.tree import Tree

BATCH_WORDS, MOST_EPOCHS = 300, 16
RELATIVE_RATE = 0.011
"""The rate of learning, as a share of a typical weight, whose size differs much between networks."""
KEPT = 0.9
"""How much of its change each weight keeps, so that the classifier forgets little."""
NEW_FEATURE_DROPOUT = 0.7
"""How often a word's new features are hidden. The next text will have other new words than these trees."""


def adapt_classifier(
    old: Classifier,
    binarized: Mapping[str, Sequence[Tree[Symbol]]],
    replayed: int,
    stand_ins: Mapping[str, str],
    seed: int,
    private: Container[str] = (),
) -> Classifier:
    """Learn from the same trees under each binarization, of which the last are ``replayed`` ones.

    A new label starts as a copy of its stand-in.
    """

    def with_features(words: Mapping[str, int]) -> Classifier:
        names = (*old.names, *common_features(words, MOST_FEATURES, private))
        return replace(old, names=tuple(dict.fromkeys(names)))

    classifier, examples = examples_of(binarized, with_features)
    start, new = _with_room(old, classifier, stand_ins), len(examples) - replayed
    examples[new:] = [example._replace(is_replayed=True) for example in examples[new:]]
    earlier = _with_room(old, classifier, {})
    earlier["tag bias"][len(old.tags) :] = earlier["label bias"][
        len(old.labels) :
    ] = -30  # it never gave them

    rng, lengths = np.random.default_rng(seed), [len(example.tags) for example in examples]
    epochs = int(np.clip(math.sqrt(1.6e6 / sum(lengths[:new])), 2, MOST_EPOCHS))
    batches = schedule_with_replay(lengths, replayed, BATCH_WORDS, epochs, rng)
    rate = RELATIVE_RATE * float(np.std([values for name, values in start.items() if "loop" in name]))
    uses = np.bincount(np.concatenate([example.rows[:, 0] for example in examples]))

    def thinned(example: Gold) -> Gold:
        rows = with_word_dropout(example.rows, uses, rng)
        rows[(rows >= len(old.names)) & (rng.random((len(rows), 1)) < NEW_FEATURE_DROPOUT)] = ABSENT
        return example._replace(rows=rows)

    def batch_gradients(parameters: Parameters, batch: list[int]) -> tuple[Array, Parameters]:
        return gradients(parameters, [thinned(examples[number]) for number in batch], rng, earlier)

    parameters = descend_further(start, batches, batch_gradients, rng, rate, KEPT)
    return replace(classifier, parameters=parameters)


def _with_room(old: Classifier, new: Classifier, stand_ins: Mapping[str, str]) -> Parameters:
    """Return the old parameters, with zeros for each new feature and a column for each new output."""
    parameters = dict(old.parameters)
    parameters["features"] = np.pad(parameters["features"], ((0, len(new.names) - len(old.names)), (0, 0)))
    for head, known, wanted in (("tag", old.tags, new.tags), ("label", old.labels, new.labels)):
        weights, bias = with_outputs(parameters, head, len(wanted))
        for column, name in enumerate(wanted[len(known) :], len(known)):
            category = name.removeprefix("@").partition(" ")[0]  # a hidden label is like "@NP left"
            if (stand_in := name.replace(category, stand_ins.get(category, category), 1)) in known:
                source = known.index(stand_in)
                weights[:, column], bias[column] = weights[:, source], bias[source] - 1
        parameters[head], parameters[f"{head} bias"] = weights, bias
    return parameters
