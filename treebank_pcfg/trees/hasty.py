"""A tree's sentence as people type it in haste: in lower case, and without punctuation or apostrophes."""

from __future__ import annotations

from collections.abc import Container
from typing import Any

from treebank_pcfg.trees.tree import Tree

_NO_APOSTROPHES = str.maketrans("", "", "'’")


def hasty(tree: Tree, punctuation: Container[str]) -> Tree | None:
    """Return the tree of the hasty sentence, or None if every word has a tag of ``punctuation``."""

    def rebuild(node: Tree, parts: list[Any]) -> Tree | None:
        if node.is_tag:
            parts = [None if node.label in punctuation else _hasty_word(parts[0])]
        kept = tuple(filter(None, parts))
        return Tree(node.label, kept) if kept else None

    return tree.fold(rebuild)


def _hasty_word(word: str) -> str:
    is_code = word.startswith("-")  # such as -LRB-
    return word if is_code else word.lower().translate(_NO_APOSTROPHES)
