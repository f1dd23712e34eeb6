"""Derivations as kernels return them, and the trees that they stand for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treebank_pcfg.chart.jit import kernel
from treebank_pcfg.grammar.records import Ints
from treebank_pcfg.transforms.symbols import Symbol
from treebank_pcfg.trees import Tree, escape

WORD = -1
"""In place of a number of children: the node's only child is the next word."""

MOST_NODES = 1_000_000


class Scored(NamedTuple):
    """A tree with its log probability, which is None under a grammar without probabilities."""

    tree: Tree
    log_prob: float | None


class TreeBuilder:
    """Turns derivations into trees with no trace of annotation or binarization."""

    def __init__(self, symbols: Sequence[Symbol]) -> None:
        self._labels = [None if symbol.hidden else symbol.category for symbol in symbols]
        numbers = {label: number for number, label in enumerate(dict.fromkeys([None, *self._labels]))}
        self._categories = np.array([numbers[label] for label in self._labels], dtype=np.int32)

    def outline(self, nodes: Ints) -> bytes:
        """Return something that two derivations of one sentence share just if they give the same tree."""
        return _outline(np.ascontiguousarray(nodes), self._categories).tobytes()

    def build(self, nodes: Ints, tokens: Sequence[str]) -> tuple[Tree | str, ...]:
        """Return the tree, or a hidden root's children, for rows of (symbol, children) in preorder."""
        labels, position = self._labels, len(tokens)
        stack: list[tuple[Tree | str, ...]] = []
        children: tuple[Tree | str, ...]
        for symbol, arity in nodes[::-1].tolist():
            if arity == WORD:
                position -= 1
                children = (escape(tokens[position]),)
            elif arity == 2:
                children = stack.pop() + stack.pop()
            else:
                children = stack.pop() if arity else ()
            label = labels[symbol]
            stack.append(children if label is None else (Tree(label, children),))
        return stack[0]

    def tree(self, nodes: Ints, tokens: Sequence[str]) -> Tree:
        """Return the tree of a derivation whose root is a real constituent."""
        root = self.build(nodes, tokens)[0]
        assert isinstance(root, Tree)
        return root


@kernel
def _outline(nodes: Ints, categories: Ints) -> Ints:
    """Write the brackets: a category opens one, 0 closes one, and WORD is a word. Hidden ones have none."""
    marks, size = np.empty(3 * len(nodes), dtype=np.int32), 0
    path, depth = np.empty((len(nodes), 2), dtype=np.int32), -1  # category, and children still to come
    for node in range(len(nodes)):
        depth += 1
        path[depth, 0], path[depth, 1] = categories[nodes[node, 0]], max(nodes[node, 1], 0)
        marks[size] = path[depth, 0]
        size += path[depth, 0] > 0
        marks[size] = WORD
        size += nodes[node, 1] == WORD
        while depth >= 0 and path[depth, 1] == 0:
            marks[size] = 0
            size += path[depth, 0] > 0
            depth -= 1
            path[max(depth, 0), 1] -= 1
    return marks[:size]
