"""Annotations: transforms that add marks to labels and leave the shape of the tree alone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

from treebank_pcfg.transforms.symbols import Symbol
from treebank_pcfg.trees import Tree

Old = TypeVar("Old")
New = TypeVar("New")


def relabel(tree: Tree[Old], choose: Callable[[Tree[Old], Sequence[Tree[Old]]], New]) -> Tree[New]:
    """Copy a tree with the labels ``choose(node, ancestors)``. The ancestors run from the root down."""
    ancestors: list[Tree[Old]] = []
    stack = []
    node, rest = tree, iter(tree.children)
    parts: list[Any] = []
    while True:
        for child in rest:
            if isinstance(child, str):
                parts.append(child)
            else:
                ancestors.append(node)
                stack.append((rest, parts))
                node, rest, parts = child, iter(child.children), []
                break
        else:
            copy = Tree(choose(node, ancestors), tuple(parts))
            if not stack:
                return copy
            node = ancestors.pop()
            rest, parts = stack.pop()
            parts.append(copy)


def unmark(tree: Tree[Symbol], is_ours: Callable[[str], bool]) -> Tree[Symbol]:
    """Remove the marks that ``is_ours`` picks out."""

    def choose(node: Tree[Symbol], _: object) -> Symbol:
        return node.label._replace(marks=tuple(mark for mark in node.label.marks if not is_ours(mark)))

    return relabel(tree, choose)


@dataclass(frozen=True)
class AnnotateParents:
    """Mark each phrase with its ``order - 1`` nearest ancestors (Johnson 1998).

    With ``tags``, each tag is marked with its parent too.
    """

    order: int = 2
    tags: bool = False

    def apply(self, tree: Tree[Symbol]) -> Tree[Symbol]:
        return relabel(tree, self._choose)

    def undo(self, tree: Tree[Symbol]) -> Tree[Symbol]:
        return unmark(tree, lambda mark: mark.startswith("^"))

    def symbol(self, label: Symbol | str, is_tag: bool, above: Sequence[str]) -> Symbol:
        """Return a node's symbol under ancestors of these categories, the nearest first."""
        return _under(label, *above[: self.tags if is_tag else self.order - 1])

    def _choose(self, node: Tree[Symbol], ancestors: Sequence[Tree[Symbol]]) -> Symbol:
        above = [ancestor.label.category for ancestor in ancestors[: -max(self.order, 2) : -1]]
        return self.symbol(node.label, node.is_tag, above)


@lru_cache(maxsize=1 << 16)
def _under(label: Symbol | str, *categories: str) -> Symbol:
    symbol = Symbol(label) if isinstance(label, str) else label
    return symbol.marked(*(f"^{category}" for category in categories))
