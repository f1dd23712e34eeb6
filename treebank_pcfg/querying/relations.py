"""Tregex's relations between arrays of nodes.

Each is a union of a few *orders*, or of their inverses. In an order, every node B has a key, and A is related
to the Bs whose keys lie in one range. So a search among sorted keys finds them all, with no loop over nodes.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from treebank_pcfg.reader.nodes import AnyInts, Mask, Nodes
from treebank_pcfg.transforms.heads import HeadTable

Paired = tuple[AnyInts, AnyInts]
"""Places among the As, and the node B that goes with each."""
_SYNONYMS = {
    "$.": "$+",
    "$,": "$-",
    "$..": "$++",
    "$,,": "$--",
    "<,": "<1",
    "<-": "<-1",
    "<`": "<-1",
    "<<`": "<<-",
}
_UNIONS = {"$": ("$++", "$--"), "<=": ("==", "<")}
_INVERSES = str.maketrans(">,-", "<.+")
_NOWHERE = -2


class Order(NamedTuple):
    key: Callable[[AnyInts], AnyInts]
    low: Callable[[AnyInts], AnyInts]
    high: Callable[[AnyInts], AnyInts] | None = None  # the same as low


def _itself(nodes: AnyInts) -> AnyInts:
    return nodes


def _orders(relation: str) -> list[tuple[str, bool]]:
    """Return the name of each order, and whether it is inverted."""
    relation = _SYNONYMS.get(relation, relation)
    if relation in _UNIONS:
        return [each for part in _UNIONS[relation] for each in _orders(part)]
    if relation[0] == ">":
        return [(_orders(relation.replace(">", "<"))[0][0], True)]
    inverted = relation[0] == "," or relation.startswith("$-")
    return [(relation.translate(_INVERSES) if inverted else relation, inverted)]


class Relations:
    def __init__(self, nodes: Nodes, heads: HeadTable) -> None:
        self._nodes, self._heads = nodes, heads

    def holds(self, relation: str, sources: AnyInts, targets: AnyInts) -> Mask:
        """Return which of the ``sources`` are so related to any of the ``targets``."""
        found = np.zeros(len(sources), bool)
        for name, inverted in _orders(relation):
            order = self._order(name)
            if order.high is None:  # the keys are nodes, or places among them
                mine, theirs = (order.key, order.low) if inverted else (order.low, order.key)
                seen = np.zeros(2 * len(self._nodes) + 3, bool)
                seen[theirs(targets)], seen[_NOWHERE:] = True, False
                found |= seen[mine(sources)]
            elif inverted:
                by_key, first, last = _ranges(order, targets, sources)
                size = len(sources) + 1
                found[by_key] |= (
                    np.cumsum(np.bincount(first, None, size) - np.bincount(last, None, size))[:-1] > 0
                )
            else:
                _, first, last = _ranges(order, sources, targets)
                found |= first < last
        return found

    def pairs(self, relation: str, sources: AnyInts, targets: AnyInts) -> Paired:
        places, nodes = [], []
        for name, inverted in _orders(relation):
            by_key, first, last = _ranges(
                self._order(name), *((targets, sources) if inverted else (sources, targets))
            )
            owner = np.arange(len(first)).repeat(sizes := last - first)
            other = by_key[np.arange(len(owner)) + (last - np.cumsum(sizes))[owner]]
            places.append(other if inverted else owner)
            nodes.append(targets[owner if inverted else other])
        return np.concatenate(places), np.concatenate(nodes)

    def _order(self, name: str) -> Order:
        nodes = self._nodes
        if numbered := re.fullmatch(r"(<+)(-?\d+)", name):
            number = int(numbered[2])
            if numbered[1] == "<":
                return self._to_child(
                    self._place[0] == number - 1 if number > 0 else self._place[1] == -number - 1
                )
            return Order(_itself, lambda a: self._nth_word(a, number))
        orders: dict[str, Callable[[], Order]] = {
            "==": lambda: Order(_itself, _itself),
            ":": lambda: Order(nodes.owner.take, nodes.owner.take),
            "<": lambda: Order(nodes.parent.take, _itself),
            "<:": lambda: self._to_child(self._is_only),
            "<#": lambda: self._to_child(self.is_head),
            "<<": lambda: Order(_itself, lambda a: a + 1, nodes.last.take),
            "<<<": lambda: Order(
                lambda b: np.where(nodes.is_word[b], b, -1), lambda a: a + 1, nodes.last.take
            ),
            "<<,": lambda: self._down_chain(self._place[0] == 0),
            "<<-": lambda: self._down_chain(nodes.next_sister < 0),
            "<<:": lambda: self._down_chain(self._is_only),
            "<<#": lambda: self._down_chain(self.is_head),
            "$+": lambda: Order(_itself, nodes.next_sister.take),
            "$++": lambda: Order(
                self._rank.take, lambda a: self._rank[a] + 1, lambda a: self._rank[a] + self._place[1][a]
            ),
            ".": lambda: Order(self._start, self._end),
            "..": lambda: Order(
                self._start, self._end, lambda a: self._end(nodes.bounds[nodes.owner[a]]) - 1
            ),
        }
        return orders[name]()

    def _to_child(self, chosen: Mask) -> Order:
        return Order(lambda b: np.where(chosen[b], self._nodes.parent[b], _NOWHERE), _itself)

    def _down_chain(self, chosen: Mask) -> Order:
        """A node has at most one ``chosen`` child. Those of one chain have the same top."""
        nodes, size = self._nodes, len(self._nodes)
        top = np.arange(size)
        for level in nodes.levels:
            linked = level[chosen[level]]
            top[linked] = top[nodes.parent[linked]]
        return Order(
            lambda b: top[b] * size + b, lambda a: top[a] * size + a + 1, lambda a: (top[a] + 1) * size - 1
        )

    def _start(self, chosen: AnyInts) -> AnyInts:
        """Positions between words, with a gap after each tree."""
        return np.asarray(self._nodes.words_before[chosen] + self._nodes.owner[chosen])

    def _end(self, chosen: AnyInts) -> AnyInts:
        return np.asarray(self._nodes.words_before[self._nodes.last[chosen] + 1] + self._nodes.owner[chosen])

    def _nth_word(self, chosen: AnyInts, number: int) -> AnyInts:
        nodes = self._nodes
        first, last = (nodes.words_before[each].astype(np.int64) for each in (chosen, nodes.last[chosen] + 1))
        at = first + number - 1 if number > 0 else last + number
        return np.append(np.flatnonzero(nodes.is_word), _NOWHERE)[
            np.where((first <= at) & (at < last), at, -1)
        ]

    @cached_property
    def _rank(self) -> AnyInts:
        rank = np.empty(len(self._nodes), np.int32)
        rank[self._nodes.by_level] = np.arange(len(rank))
        return rank

    @cached_property
    def _place(self) -> tuple[AnyInts, AnyInts]:
        return sister_counts(self._nodes)

    @cached_property
    def _is_only(self) -> Mask:
        return np.asarray(self._place[0] + self._place[1] == 0)

    @cached_property
    def is_head(self) -> Mask:
        """The table is asked once for each distinct rule, which a 64-bit hash of its labels stands for."""
        nodes, (before, after), is_head = self._nodes, self._place, self._is_only.copy()
        children = nodes.by_level[~is_head[nodes.by_level]]
        if len(firsts := np.flatnonzero(before[children] == 0)):
            salt = np.random.default_rng(0).integers(
                1 << 63, size=(2, len(nodes.names) + before.max() + 1), dtype=np.uint64
            )
            terms = salt[0, nodes.label[children]] * (salt[1, before[children]] | np.uint64(1))
            parents = nodes.label[nodes.parent[children[firsts]]]
            _, examples, rule = np.unique(
                np.add.reduceat(terms, firsts) + salt[0, parents] * salt[0, parents],
                return_index=True,
                return_inverse=True,
            )
            labels, sizes = nodes.names.spell(nodes.label[children]), after[children[firsts]] + 1
            rules = zip(
                nodes.names.spell(parents[examples]),
                firsts[examples].tolist(),
                sizes[examples].tolist(),
                strict=True,
            )
            heads = np.array(
                [self._heads.head_child(parent, labels[at : at + size]) for parent, at, size in rules]
            )
            is_head[children[firsts + heads[rule]]] = True
        return is_head


def sister_counts(nodes: Nodes) -> tuple[AnyInts, AnyInts]:
    """Return how many sisters each node has before it, and after it."""
    order = nodes.by_level
    lasts = np.flatnonzero(nodes.next_sister[order] < 0)
    sizes = np.diff(lasts, prepend=-1)
    before, after = np.empty((2, len(nodes)), np.int32)
    after[order] = later = lasts.repeat(sizes) - np.arange(len(nodes))
    before[order] = sizes.repeat(sizes) - 1 - later
    return before, after


def _ranges(order: Order, sources: AnyInts, targets: AnyInts) -> tuple[AnyInts, AnyInts, AnyInts]:
    """Return the targets' places in order of key, and where each source's range starts and ends there."""
    by_key = np.argsort(keys := order.key(targets), kind="stable")
    keys, low = keys[by_key], order.low(sources)
    first, last = (
        keys.searchsorted(low),
        keys.searchsorted(order.high(sources) if order.high else low, "right"),
    )
    return by_key, first, np.where(low < 0, first, np.maximum(first, last))
