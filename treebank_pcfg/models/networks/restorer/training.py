"""Learning to restore what normalising takes from a treebank's trees."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import softmax

from treebank_pcfg.models.config import RestorerConfig
from treebank_pcfg.models.networks.descent import (
    Stages,
    common_features,
    descend,
    descend_further,
    schedule,
    with_outputs,
    with_word_dropout,
)
from treebank_pcfg.models.networks.restorer.antecedents import Link, Linker, train_linker
from treebank_pcfg.models.networks.restorer.examples import (
    TakenApart,
    projected,
    taken_apart,
    without_indices,
)
from treebank_pcfg.models.networks.restorer.network import HEADS, RestorerPass, shapes
from treebank_pcfg.models.networks.restorer.restorer import Restorer
from treebank_pcfg.models.networks.restorer.steps import steps_of, symbol_names
from treebank_pcfg.models.networks.stack import Parameters, layers_of
from treebank_pcfg.support.errors import log
from treebank_pcfg.support.storage.records import Array
from treebank_pcfg.trees.tree import Tree, from_outline

BATCH_STEPS, RATE, DROPOUT = 1500, 4e-3, 0.15
MOST_CLASSES = 100
FEATURES, WORDS_A_FEATURE = 16_000, 50
"""A restorer learns up to FEATURES features, or one for every WORDS_A_FEATURE words if that is more."""
KEPT = 0.6
"""How much of its change each weight keeps, in a restorer that is trained further."""
Reparse = Callable[[list[Tree]], Sequence[tuple[Tree | None, Array | None]]]


def train_restorer(
    trees: Iterable[Tree],
    config: RestorerConfig,
    seed: int,
    parse: Reparse,
    labelled: Iterable[Tree] = (),
    private: Container[str] = (),
    stages: Stages | None = None,
    old: Restorer | None = None,
) -> Restorer:
    """``parse`` gives the parser's tree for each tree's words, and any vectors of them.

    Its wrong trees are learned from too, since those are what the restorer will meet. Model-``labelled``
    trees teach no antecedents. No feature names a ``private`` word. An ``old`` restorer is trained further,
    with room for new features and classes, and keeps its way of finding antecedents.
    """
    links: list[Link] = []
    of_treebank = list(filter(None, (taken_apart(without_indices(tree, links)) for tree in trees)))
    of_teacher = list(filter(None, (taken_apart(without_indices(tree, [])) for tree in labelled)))
    golds, treebank_pairs = of_treebank + of_teacher, _with_parses(of_treebank, parse)
    pairs = treebank_pairs + (_with_parses(of_teacher, parse) if of_teacher else [])
    examples, vectors = (
        [example for example, _ in pairs],
        [context for _, context in pairs if context is not None],
    )
    words = Counter(word for gold in golds for word in gold.tree.words())
    labels = sorted({node.label for gold in golds for node in gold.tree.subtrees()})
    names = (
        *common_features(words, max(FEATURES, words.total() // WORDS_A_FEATURE), private),
        *(name for label in labels for name in symbol_names(label)),
    )
    functions, fillings = (
        _classes([each.functions for each in golds], ""),
        _classes([each.fillings for each in golds], ()),
    )
    has_none = len(functions) + len(fillings) == 2
    if old:
        if has_none:
            log.warning(
                "the trees have next to no function tags or empty elements, so the model keeps its own"
            )
            return old
        names = (*old.names, *sorted(set(names).difference(old.names)))
        functions = _numbered([*old.functions, *functions])
        fillings = _numbered([*(tuple(map(_as_outlined, each)) for each in old.fillings), *fillings])
    elif has_none:
        log.warning("the trees have next to no function tags or empty elements, so --full will add none")
    elif len(fillings) > 1 and all(antecedent is None for *_, antecedent in links):
        log.warning("no empty element is co-indexed with a phrase, so --full will add no indices")
    linker = old.linker if old and len(old.fillings) > 1 else _public_part(train_linker(links), private)
    restorer = Restorer(names, tuple(functions), tuple(fillings), {}, linker)
    steps = [steps_of(each.tree, restorer.symbols_of) for each in examples]
    rows = [np.array(list(map(restorer.rows_of, each.words)), np.int32) for each in steps]
    rng, lengths = np.random.default_rng(seed), [len(each.rows) for each in steps]
    uses = np.bincount(np.concatenate(rows)[:, 0])

    def gradients(parameters: Parameters, batch: list[int]) -> tuple[Array, Parameters]:
        features = with_word_dropout(np.concatenate([rows[number] for number in batch]), uses, rng)
        context = np.concatenate([vectors[number] for number in batch]) if vectors else None
        chosen = [steps[number] for number in batch]
        found = RestorerPass(parameters, layers_of(parameters), chosen, features, context, DROPOUT, rng)
        wanted = (
            [functions.get(each, -1) for number in batch for each in examples[number].functions],
            [fillings.get(each, -1) for number in batch for each in examples[number].fillings],
        )
        return found.backward(list(map(_loss_gradient, found.scores, wanted)))

    if old:
        further = int(np.clip(math.sqrt(2e5 / words.total()), 2, 60))  # fewer words get more epochs
        batches = schedule(lengths, min(BATCH_STEPS, sum(lengths) // 30), further, rng)
        start = _with_room(old.parameters, restorer)
        return replace(restorer, parameters=descend_further(start, batches, gradients, rng, RATE, KEPT))
    epochs = min(math.sqrt(3e7 / words.total()), 30) if config.epochs == "auto" else config.epochs
    log.info("The restorer: %.1f epochs of %s words", epochs, f"{words.total():,}")
    epochs *= words.total() / sum(map(len, rows))
    batches = schedule(lengths, size := min(BATCH_STEPS, sum(lengths) // 30), epochs, rng)
    if of_teacher:  # the treebank has the last word, since the teacher misses empty elements
        batches += schedule(lengths[: len(treebank_pairs)], size, 1, rng)
    sizes = shapes(
        len(names),
        config.width * 3 // 4,
        config.width,
        config.layers,
        len(functions),
        len(fillings),
        vectors[0].shape[1] if vectors else 0,
    )
    return replace(restorer, parameters=descend(sizes, batches, gradients, rng, RATE, stages))


def _with_parses(golds: list[TakenApart], parse: Reparse) -> list[tuple[TakenApart, Array | None]]:
    """Return each right tree, and then the parser's tree if that differs, with any vectors of its words."""
    pairs = []
    for gold, (tree, context) in zip(golds, parse([gold.tree for gold in golds]), strict=True):
        pairs.append((gold, context))
        if tree and tree != gold.tree:
            pairs.append((projected(gold, tree), context))
    return pairs


def _with_room(old: Parameters, restorer: Restorer) -> Parameters:
    """Return the parameters with a row or a column for each of the restorer's new features and classes."""
    parameters = dict(old)
    parameters["features"] = np.pad(
        old["features"], ((0, len(restorer.names) - len(old["features"])), (0, 0))
    )
    for head, classes in zip(HEADS, (restorer.functions, restorer.fillings), strict=True):
        parameters[head], parameters[f"{head} bias"] = with_outputs(old, head, len(classes))
    return parameters


def _as_outlined(outline: Sequence[Any]) -> tuple[Any, ...]:
    """Return an outline that was read from a file in the form that ``taken_apart`` gives."""
    return tuple(from_outline(outline).outline())


def _public_part(linker: Linker, private: Container[str]) -> Linker:
    """Drop the features that name a private word. A word is the last part of a feature's name."""
    kept = [number for number, name in enumerate(linker.names) if name.rpartition(" ")[2] not in private]
    return replace(linker, names=tuple(linker.names[number] for number in kept), weights=linker.weights[kept])


def _loss_gradient(scores: Array, wanted: Sequence[int]) -> Array:
    """Return the gradient of cross-entropy. An unknown or rare class is -1, and teaches nothing."""
    if not wanted:
        return scores
    slope: Array = softmax(np.maximum(scores, scores.max(1, keepdims=True) - 30), 1)
    slope[np.arange(len(slope)), wanted] -= 1
    slope[np.array(wanted) < 0] = 0
    return slope


def _classes(uses: Iterable[Iterable[Any]], none: Any) -> dict[Any, int]:
    """Number the commonest classes that are used more than once, after ``none``, which is 0."""
    counts = Counter(each for in_tree in uses for each in in_tree if each != none)
    common = (each for each, count in counts.most_common(MOST_CLASSES) if count > 1)
    return _numbered([none, *common])


def _numbered(classes: Iterable[Any]) -> dict[Any, int]:
    return {each: number for number, each in enumerate(dict.fromkeys(classes))}
