"""Plans: the spans and steps that the head-driven model is to try, before any head word is chosen."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from treebank_pcfg.chart.pruning import Items
from treebank_pcfg.chart.semirings import log_of
from treebank_pcfg.errors import InputError
from treebank_pcfg.grammar.grammar import ABSENT
from treebank_pcfg.grammar.lexicalised.model import Alphabet, HeadModel
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.grammar.records import Floats, Ints, group_offsets
from treebank_pcfg.parser.base import Tags, Tokens
from treebank_pcfg.parser.lexicalised.graphs import Graph, edge_posteriors
from treebank_pcfg.parser.pruned import CoarseToFine
from treebank_pcfg.parser.skeleton import Skeleton, SkeletonFinder
from treebank_pcfg.trees import Tree

KIND, START, END, FIRST_LABEL, LAST_LABEL, ABOVE = range(6)
TAG, PARTIAL, PHRASE, GOAL = range(4)
Span = tuple[str, int, int]


class Plan(NamedTuple):
    """Nodes in the order in which they can be built, each with its steps, from ``first[node]`` on.

    A row of ``nodes`` has a KIND, a span, a range of labels, and the category ABOVE. A step joins a
    ``modifier`` to a PARTIAL ``head``, or else has no modifier and makes ``head`` the head child.
    It is tried on those analyses of its parts that together fall at most ``slack`` short of the best.
    """

    nodes: Ints
    bonus: Floats  # for each node, added to its log probability
    first: Ints
    head: Ints
    modifier: Ints
    slack: Floats


class Steering(NamedTuple):
    """Log scores to add for each (category, start, end), tags included. Minus infinity rules one out.

    A phrase whose only child has its own category gains nothing from a positive score.
    """

    scores: Mapping[Span, float]
    default: float = 0.0


class Planner:
    """Plans a sentence's search with the pruning grammar."""

    def __init__(self, model: HeadModel) -> None:
        coarse, labels = model.alphabet.coarse, model.alphabet.labels
        self._rank = model.rank
        self._coarse, self._passes, self._finder = coarse, CoarseToFine(coarse), SkeletonFinder(coarse)
        self._names = [None if symbol.hidden else symbol.category for symbol in coarse.symbols]
        self._rule_weights, self._start_weights = log_of(coarse.rules.prob), log_of(coarse.start)
        label = labels.of_symbol
        self._categories = labels.traits.category[label]
        kind = np.where([symbol.hidden for symbol in coarse.symbols], PARTIAL, PHRASE)
        kind[labels.traits.is_tag[label] > 0] = TAG
        self._rows = np.column_stack((kind, label, label, label, label + 1, labels.above_symbol)).astype(
            np.int32
        )

    def plan(self, tokens: Tokens, tags: Tags, threshold: float, steering: Steering | None = None) -> Plan:
        """Keep the steps whose posterior reaches ``threshold``. The less one has, the less is its slack."""
        length, words = len(tokens), self._coarse.word_scores(tokens, tags)
        items = self._passes.items(tokens, tags, threshold)
        order = np.lexsort((self._rank[items.symbol], items.start, items.end - items.start))
        bonus = np.zeros(len(order)) if steering is None else self._bonuses(items, steering)
        order = order[bonus[order] > -np.inf]
        items, bonus = Items(*(column[order] for column in items)), np.append(bonus[order], 0.0)
        graph = self._graph(self._finder.join(items, length), words)
        if steering:
            names = np.append(self._categories[items.symbol], ABSENT)
            repeats = (graph.right < 0) & (names[graph.target] == names[graph.left])
            graph.weight[:] += np.where(repeats, np.minimum(bonus[graph.target], 0), bonus[graph.target])
        posterior, _ = edge_posteriors(graph)
        kept = np.flatnonzero((posterior >= threshold) & (posterior > 0) & (graph.left >= 0))

        nodes = np.append(self._rows[items.symbol], np.array([[GOAL, 0, length, 0, 0, 0]], np.int32), axis=0)
        nodes[:-1, START], nodes[:-1, END] = items.start, items.end
        left, right = graph.left[kept], graph.right[kept]
        leftwards = nodes[right, KIND] == PARTIAL
        return Plan(
            nodes,
            bonus,
            group_offsets(graph.target[kept], len(nodes)),
            np.where(leftwards, right, left),
            np.where(leftwards, left, right),
            np.log(posterior[kept]) - log_of(threshold),
        )

    def _bonuses(self, items: Items, steering: Steering) -> Floats:
        names, (scores, default) = self._names, steering
        spans = zip(items.symbol.tolist(), items.start.tolist(), items.end.tolist(), strict=True)
        return np.array(
            [
                0.0 if (name := names[symbol]) is None else scores.get((name, start, end), default)
                for symbol, start, end in spans
            ],
            dtype=np.float64,
        )

    def _graph(self, skeleton: Skeleton, words: WordScores) -> Graph:
        """Return a skeleton's edges that run forwards, with more for its words and its roots."""
        items, edges = skeleton
        length, symbols = len(words.first) - 1, len(self._names)
        parent, left, right, rule = edges[edges[:, 1] < edges[:, 0]].T
        tags = np.flatnonzero(self._rows[items.symbol, KIND] == TAG)
        keys = np.arange(length).repeat(np.diff(words.first)) * symbols + words.tag
        entries = np.argsort(keys)
        entries = entries[
            keys.searchsorted(
                items.start[tags].astype(np.int64) * symbols + items.symbol[tags], sorter=entries
            )
        ]
        roots = np.flatnonzero(items.end - items.start == length)
        target = np.concatenate((tags, parent, np.full(len(roots), len(items.end))), dtype=np.int32)
        order = np.argsort(target, kind="stable")
        weights = (
            log_of(words.prob[entries]),
            self._rule_weights[rule],
            self._start_weights[items.symbol[roots]],
        )
        return Graph(
            len(items.end) + 1,
            target[order],
            np.concatenate((np.full(len(tags), ABSENT), left, roots), dtype=np.int32)[order],
            np.concatenate((np.full(len(tags), ABSENT), right, np.full(len(roots), ABSENT)), dtype=np.int32)[
                order
            ],
            np.concatenate(weights)[order],
        )


class TreePlanner:
    """Plans the scoring of given trees over one sentence. What they have in common is planned once."""

    def __init__(self, alphabet: Alphabet) -> None:
        self._labels, self._heads = alphabet.labels, alphabet.heads
        self._numbers: dict[tuple[int, ...], int] = {}  # each node's row, head and modifier
        self._rows: list[tuple[int, ...]] = []
        self._built: dict[tuple[Any, ...], int] = {}

    def add(self, tree: Tree, length: int) -> int:
        """Return the number of the goal of a tree, which must have this many words."""
        position, built = 0, self._built
        stack = []
        label, rest = "", iter((tree,))
        parts: list[int] = []
        siblings: Sequence[Any] = ()
        while True:
            child: Any
            for child in rest:
                if type(child.children[0]) is not str:
                    stack.append((label, rest, parts, siblings))
                    label, rest, parts, siblings = child.label, iter(child.children), [], child.children
                    break
                key: tuple[Any, ...] = (child.label, position)
                if key not in built:
                    variants = self._labels.variants.get((child.label, True), (0, 0))
                    built[key] = self._node(TAG, position, position + 1, *variants, 0, ABSENT, ABSENT)
                parts.append(built[key])
                position += 1
            else:
                if not stack:
                    if position != length:
                        raise InputError("trees that are scored together must have the same words")
                    return self._node(GOAL, 0, position, 0, 0, 0, parts[0], ABSENT)
                key = (label, stack[-1][0], *parts)
                if key not in built:
                    built[key] = self._phrase(label, stack[-1][0], parts, [child.label for child in siblings])
                label, rest, parts, siblings = stack.pop()
                parts.append(built[key])

    def plan(self, slack: float) -> Plan:
        table = np.array(self._rows, dtype=np.int32)
        steps = np.flatnonzero(table[:, KIND] != TAG)
        first = group_offsets(steps, len(table))
        head, modifier = table[steps, -2], table[steps, -1]
        return Plan(
            table[:, :-2].copy(), np.zeros(len(table)), first, head, modifier, np.full(len(steps), slack)
        )

    def _phrase(self, label: str, above: str, parts: list[int], children: list[str]) -> int:
        labels, index = self._labels, self._heads.head_child(label, children)
        own = (
            *labels.variants.get((label, False), (0, 0)),
            labels.category_number.get(above, len(labels.categories)),
        )
        node = parts[index]
        start, end = self._rows[node][START : END + 1]
        modifiers = [ABSENT, *parts[index + 1 :], *parts[:index][::-1]]
        for count, modifier in enumerate(modifiers, 1):
            if modifier != ABSENT:
                start, end = min(start, self._rows[modifier][START]), max(end, self._rows[modifier][END])
            node = self._node(
                PHRASE if count == len(modifiers) else PARTIAL, start, end, *own, node, modifier
            )
        return node

    def _node(self, *row: int) -> int:
        number = self._numbers.setdefault(row, len(self._rows))
        if number == len(self._rows):
            self._rows.append(row)
        return number
