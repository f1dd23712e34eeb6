"""Scores for function tags (Blaheta and Charniak 2000), empty elements and antecedents (Johnson 2002)."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from treebank_pcfg.reader.labels import index_bearers, split_label, split_trace
from treebank_pcfg.trees import EMPTY_TAG, Tree

MEASURES = ("function", "empty", "antecedent")
Fact = tuple[Any, ...]
"""Its first part, a function tag or a type of empty element, names its row in a table."""
Facts = tuple[set[Fact], list[Counter[Fact]]]


class Tally(NamedTuple):
    gold: int = 0
    predicted: int = 0
    matched: int = 0

    def scores(self) -> tuple[float, float, float]:
        """Return precision, recall and F1. Where there is nothing to find, finding nothing scores 100."""
        if not self.gold + self.predicted:
            return 100.0, 100.0, 100.0
        wholes = (self.predicted, self.gold, (self.gold + self.predicted) / 2)
        precision, recall, f1 = (100 * self.matched / (whole or 1) for whole in wholes)
        return precision, recall, f1


def total(tallies: Iterable[Tally]) -> Tally:
    return Tally(*map(sum, zip(*tallies, strict=True)))


def tally(pairs: Iterable[tuple[Facts, Facts]]) -> dict[str, dict[str, Tally]]:
    """Count each measure by tag or type, over gold trees and their parses."""
    counts: dict[str, dict[str, list[int]]] = {name: defaultdict(lambda: [0, 0, 0]) for name in MEASURES}
    for (phrases, wanted), (others, found) in pairs:
        shared = phrases & others
        wanted, found = (
            [Counter({item: count for item, count in functions.items() if item[1] in shared}), *rest]
            for functions, *rest in (wanted, found)
        )
        for name, own, theirs in zip(MEASURES, wanted, found, strict=True):
            for column, listed in enumerate((own, theirs, own & theirs)):
                for item, count in listed.items():
                    counts[name][item[0]][column] += count
    return {name: {key: Tally(*row) for key, row in rows.items()} for name, rows in counts.items()}


def facts(tree: Tree | None) -> Facts:
    """Return a tree's phrases, and its items of each measure. Positions count all spoken tokens."""
    if tree is None:
        return set(), [Counter() for _ in MEASURES]
    places: dict[int, Fact] = {}
    functions: Counter[Fact] = Counter()
    traces, position = [], 0

    def visit(node: Tree, starts: list[Any]) -> int:
        nonlocal position
        if node.is_tag or not starts:
            position += (spoken := node.is_tag and node.label != EMPTY_TAG)
            return position - spoken
        category, own = split_label(node.label)
        places[id(node)] = place = category, starts[0], position
        functions.update((function, place) for function in set(own) if starts[0] < position)
        for child, start in zip(node.children, starts, strict=True):
            if isinstance(child, Tree) and child.label == EMPTY_TAG and child.is_tag:
                kind, index = split_trace(str(child.children[0]))
                traces.append(((kind, category, start), index))
        return int(starts[0])

    tree.fold(visit)
    bearers = {index: places.get(id(node)) for index, node in index_bearers(tree).items()}
    linked = Counter((*trace, bearers.get(index or "")) for trace, index in traces)
    return set(places.values()), [functions, Counter(trace for trace, _ in traces), linked]
