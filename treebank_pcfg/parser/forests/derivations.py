"""Derivations as kernels return them, and the trees that they stand for.

A kernel cannot make Python objects, so it returns a derivation as *rows*: an integer array with a row of
(symbol, number of children) for each node, in preorder. For example::

    (S (NP owls) (VP hoot))    is    [S, 2], [NP, WORD], [VP, WORD]
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from treebank_pcfg.support.storage.records import Ints
from treebank_pcfg.trees.symbols import Symbol
from treebank_pcfg.trees.tree import Tree, escape

WORD = -1
"""In place of a number of children: the node's only child is the next word."""

MOST_NODES = 1_000_000


class Scored(NamedTuple):
    """A tree with its log probability, which is None under a grammar without probabilities."""

    tree: Tree
    log_prob: float | None


class TreeBuilder:
    """Turns derivations into trees, undoing annotation and binarization.

    A symbol is shown as its category, and a hidden symbol is replaced by its children. ``labels`` has each
    symbol's category, or None if it is hidden. ``categories`` has the same as numbers, with 0 for None.
    """

    def __init__(self, symbols: Sequence[Symbol]) -> None:
        self.labels = [None if symbol.hidden else symbol.category for symbol in symbols]
        numbers = {label: number for number, label in enumerate(dict.fromkeys([None, *self.labels]))}
        self.categories = np.array([numbers[label] for label in self.labels], dtype=np.int32)

    def build(self, nodes: Ints, tokens: Sequence[str]) -> tuple[Tree | str, ...]:
        """Return what a derivation's rows stand for: one tree, or if the root is hidden, its children."""
        labels, words = self.labels, list(map(escape, tokens))
        stack: list[tuple[Tree | str, ...]] = []
        children: tuple[Tree | str, ...]
        for symbol, arity in zip(*nodes[::-1].T.tolist(), strict=True):
            if arity == WORD:
                children = (words.pop(),)
            elif arity == 2:
                children = stack.pop() + stack.pop()
            else:
                children = stack.pop() if arity else ()
            label = labels[symbol]
            stack.append(children if label is None else (Tree(label, children),))
        return stack[0]

    def subtrees(self, table: list[int], tokens: Sequence[str]) -> list[Any]:
        """Build the table of ``share_subtrees``. Return the words, followed by a tree for each entry."""
        built: list[Any] = list(map(escape, tokens))
        labels, find, place = self.labels, built.__getitem__, 0
        while place < len(table):
            end = place + 2 + table[place + 1]
            built.append(Tree(labels[table[place]], tuple(map(find, table[place + 2 : end]))))
            place = end
        return built

    def tree(self, nodes: Ints, tokens: Sequence[str]) -> Tree:
        """Return the tree of a derivation whose root is a real constituent."""
        root = self.build(nodes, tokens)[0]
        assert isinstance(root, Tree)
        return root
