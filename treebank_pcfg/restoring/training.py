"""Learning to restore what normalising takes from a treebank's trees."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy.special import softmax

from treebank_pcfg.classifier.descent import common_features, descend, forgetful, schedule
from treebank_pcfg.classifier.lstm import Array
from treebank_pcfg.classifier.stack import Parameters
from treebank_pcfg.errors import log
from treebank_pcfg.reader.labels import index_bearers, split_label, split_trace
from treebank_pcfg.restoring.antecedents import Link, traces, train_linker
from treebank_pcfg.restoring.config import RestorerConfig
from treebank_pcfg.restoring.network import Pass, shapes
from treebank_pcfg.restoring.restorer import Filling, Restorer
from treebank_pcfg.restoring.steps import steps_of, symbol_names
from treebank_pcfg.trees import EMPTY_TAG, Tree

BATCH_STEPS, RATE, DROPOUT = 1500, 4e-3, 0.15
MOST_FEATURES, MOST_CLASSES = 16_000, 100


class TakenApart(NamedTuple):
    """A subtree as a parser would give it, with what it lacks in the order of ``Pass.scores``."""

    tree: Tree
    functions: list[str]
    fillings: list[Filling]


def train_restorer(
    trees: Iterable[Tree],
    config: RestorerConfig,
    seed: int,
    encode: Callable[[list[Tree]], Sequence[Array | None]],
    labelled: Iterable[Tree] = (),
) -> Restorer:
    """``encode`` gives any vectors of trees' words. Model-``labelled`` trees teach no antecedents."""
    links: list[Link] = []
    plain = chain(
        (_without_indices(tree, links) for tree in trees), (_without_indices(tree, []) for tree in labelled)
    )
    golds = list(filter(None, map(_gold, plain)))
    vectors = [each for each in encode([gold.tree for gold in golds]) if each is not None]
    words = Counter(word for gold in golds for word in gold.tree.words())
    labels = sorted({node.label for gold in golds for node in gold.tree.subtrees()})
    names = (
        *common_features(words, MOST_FEATURES),
        *(name for label in labels for name in symbol_names(label)),
    )
    functions, fillings = (
        _classes([each.functions for each in golds], ""),
        _classes([each.fillings for each in golds], ()),
    )
    if len(functions) + len(fillings) == 2:
        log.warning("the trees have next to no function tags or empty elements, so --full will add none")
    restorer = Restorer(names, tuple(functions), tuple(fillings), {}, train_linker(links))
    steps = [steps_of(gold.tree, restorer.symbols_of) for gold in golds]
    rows = [np.array(list(map(restorer.rows_of, each.words)), np.int32) for each in steps]
    rng, lengths = np.random.default_rng(seed), [len(each.rows) for each in steps]
    uses = np.bincount(np.concatenate(rows)[:, 0])

    def gradients(own: Parameters, batch: list[int]) -> tuple[Array, Parameters]:
        features = forgetful(np.concatenate([rows[number] for number in batch]), uses, rng)
        context = np.concatenate([vectors[number] for number in batch]) if vectors else None
        found = Pass(own, [steps[number] for number in batch], features, context, DROPOUT, rng)
        wanted = (
            [functions.get(each, -1) for number in batch for each in golds[number].functions],
            [fillings.get(each, -1) for number in batch for each in golds[number].fillings],
        )
        return found.backward(list(map(_slope, found.scores, wanted)))

    epochs = min(math.sqrt(3e7 / words.total()), 30) if config.epochs == "auto" else config.epochs
    log.info("The restorer: %.1f epochs of %s words", epochs, f"{words.total():,}")
    batches = schedule(lengths, min(BATCH_STEPS, sum(lengths) // 30), epochs, rng)
    sizes = shapes(
        len(names),
        config.width,
        config.layers,
        len(functions),
        len(fillings),
        vectors[0].shape[1] if vectors else 0,
    )
    return replace(restorer, parameters=descend(sizes, batches, gradients, rng, RATE))


def _slope(scores: Array, wanted: Sequence[int]) -> Array:
    """Return the gradient of cross-entropy. A class that was too rare to keep is -1, and teaches nothing."""
    if not wanted:
        return scores
    slope: Array = softmax(np.maximum(scores, scores.max(1, keepdims=True) - 30), 1)
    slope[np.arange(len(slope)), wanted] -= 1
    slope[np.array(wanted) < 0] = 0
    return slope


def _classes(uses: Iterable[Iterable[Any]], none: Any) -> dict[Any, int]:
    counts = Counter(each for own in uses for each in own if each != none)
    common = (each for each, count in counts.most_common(MOST_CLASSES) if count > 1)
    return {each: number for number, each in enumerate((none, *common))}


def _without_indices(tree: Tree, links: list[Link]) -> Tree:
    """Return a copy, and add its empty elements to ``links``."""
    copies: dict[int, Tree] = {}
    indices: dict[int, str | None] = {}

    def copy(node: Tree, parts: list[Any]) -> Tree:
        if node.label == EMPTY_TAG or not parts:
            kind, index = split_trace(parts[0] if node.is_tag else "*")
            indices[id(made := Tree(EMPTY_TAG, (kind,)))] = index
            return made
        category, functions = split_label(node.label)
        copies[id(node)] = node if node.is_tag else Tree("-".join((category, *functions)), tuple(parts))
        return copies[id(node)]

    plain, bearers = tree.fold(copy), {index: id(node) for index, node in index_bearers(tree).items()}
    for trace, above in traces(plain) if tree.children else ():
        links.append((trace, above, copies.get(bearers.get(indices[id(trace)] or "", 0))))
    return plain


def _gold(whole: Tree) -> TakenApart | None:
    """Take a tree apart. One with no word gives None."""

    def take_apart(node: Tree, parts: list[Any]) -> TakenApart | None:
        if node.is_tag:
            return None if node.label == EMPTY_TAG else TakenApart(node, [], [])
        if not (spoken := list(filter(None, parts))):
            return None
        category = split_label(node.label)[0]
        functions = [*(each for part in spoken for each in part.functions), node.label[len(category) :]]
        return TakenApart(
            Tree(category, tuple(part.tree for part in spoken)), functions, list(_fillings(node, parts))
        )

    gold = whole.fold(take_apart)
    return gold and gold._replace(functions=gold.functions[:-1])


def _fillings(node: Any, parts: list[TakenApart | None]) -> Iterator[Filling]:
    silent: Filling = ()
    for child, part in zip(node.children, parts, strict=True):
        if part is None:
            silent += (tuple(child.outline()),)
        else:
            yield from (silent, *part.fillings)
            silent = ()
    yield silent
