"""Every word-by-word measure of a sentence. docs/reading.md defines them."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise

import numpy as np

from treebank_pcfg.errors import InputError, suggest
from treebank_pcfg.incremental.prefix import LanguageModel, Prefix
from treebank_pcfg.trees import ROOT, Tree

OF_TREE = ("top_down", "bottom_up", "left_corner", "depth")
MEASURES = ("surprisal", "syntactic", "lexical", "next_entropy", "entropy", "entropy_reduction", *OF_TREE)
STATES = ("next_entropy", "entropy", "depth")
"""Those that hold after a word. The others are costs, which add up."""
_IN_CACHE = 2048  # terminals
Measured = dict[str, list[float | None]]


def chosen_measures(names: str | Iterable[str]) -> tuple[str, ...]:
    """Return surprisal and these others, in the usual order."""
    wanted = {str(name).strip() for name in (names.split(",") if isinstance(names, str) else names)}
    for name in sorted(wanted - {"all", *MEASURES}):
        raise InputError(f"unknown measure {name!r}; {suggest(name, ('all', *MEASURES))}")
    return tuple(name for name in MEASURES if name == "surprisal" or wanted & {name, "all"})


def incremental_measures(
    model: LanguageModel, tokens: Sequence[str], names: Collection[str], exact: bool
) -> Measured:
    """Return lists with a value for each token and the end. They stop at the first that is impossible."""
    prefix = Prefix(model, exact=exact, entropy="entropy" in names or "entropy_reduction" in names)
    heard, entropies, outlooks = [], [prefix.entropy()], []
    for terminal in (*model.grammar.lexicon.vocabulary.terminals(tokens, ahead=False), None):
        heard.append(prefix.end() if terminal is None else prefix.feed(terminal))
        if heard[-1].surprisal == math.inf:
            break
        entropies.append(prefix.entropy(ended=terminal is None))
        outlooks += [prefix.outlook()] if terminal is not None and "next_entropy" in names else []
    possible, falls = heard[: len(entropies) - 1], pairwise(entropies)
    found: Measured = {
        "surprisal": [each.surprisal for each in heard],
        "syntactic": [each.syntactic for each in possible],
        "lexical": [each.surprisal - each.syntactic for each in possible],
        "entropy": [*entropies[1:]],
        "entropy_reduction": [
            None if before == math.inf else max(before - after, 0.0) for before, after in falls
        ],
        "next_entropy": [*(*_next_entropies(model, outlooks), 0.0)[: len(possible)]],
    }
    return {name: own for name, own in found.items() if name in names}


def _next_entropies(model: LanguageModel, outlooks: Sequence[tuple[np.ndarray, float]]) -> list[float]:
    """Each word has a lane of its own, so that not even rounding depends on later words."""
    found: list[float] = []
    for first in range(0, len(outlooks), model.at_once):
        weights, endings = zip(*outlooks[first : first + model.at_once], strict=True)
        words, totals = model.next_words(weights), np.zeros(model.at_once)
        for start in range(0, len(words), _IN_CACHE):
            prob = words[start : start + _IN_CACHE] + model.precision(1e-30)
            totals += np.einsum("ij,ij->j", prob, np.log2(prob))
        found += (
            max(0.0, -total - ending * math.log2(ending or 1))
            for total, ending in zip(totals.tolist(), endings, strict=False)
        )
    return found


def node_counts(tree: Tree) -> Measured:
    """Count tags and phrases, but not the root TOP, as Brennan et al. (2016) do.

    The stack is arc-eager: a node that is the last child of a waiting parent takes that parent's place.
    """
    counts = np.zeros((len(OF_TREE), len(tree.words()) + 1), int)
    top_down, bottom_up, left_corner, depth = counts
    for node, start, end, corner, merged in _corners(tree):
        if start < end and not (node is tree and node.label == ROOT):
            top_down[start] += 1
            bottom_up[end - 1] += 1
            left_corner[corner - 1] += 1
            depth[corner - 1 : end - 1] += not merged
    return dict(zip(OF_TREE, counts.tolist(), strict=True))


def _corners(tree: Tree) -> list[tuple[Tree, int, int, int, bool]]:
    """Return each node, its span, where its first child ends, and whether it takes its parent's place."""
    found, stack = [], [(tree, 0, False)]
    sizes = {id(node): end - start for node, start, end in tree.spans()}
    while stack:
        node, start, merged = stack.pop()
        children = [
            (child, size)
            for child in node.children
            if (size := 1 if isinstance(child, str) else sizes[id(child)])
        ]
        found.append(
            (node, start, end := start + sizes[id(node)], start + (children[0][1] if children else 0), merged)
        )
        for number, (child, size) in enumerate(children):
            if not isinstance(child, str):
                stack.append((child, start, start + size == end and (number > 0 or merged)))
            start += size
    return found
