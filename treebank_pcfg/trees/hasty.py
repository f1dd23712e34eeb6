"""A tree's sentence as people type it in haste: in lower case, and without apostrophes or punctuation."""

from __future__ import annotations

from collections.abc import Callable, Container
from typing import Any

from treebank_pcfg.trees.tree import Tree

_NO_APOSTROPHES = str.maketrans("", "", "'’")


def hasty(tree: Tree, punctuation: Container[str]) -> Tree | None:
    """Return the tree of the hasty sentence, or None if every word has a tag of ``punctuation``."""
    return _respelt(tree, lambda tag, word: "" if tag in punctuation else _hasty_word(word))


def with_hasty_words(tree: Tree, punctuation: Container[str]) -> Tree | None:
    """Return the tree with its words spelt as ``hasty`` spells them, but with its punctuation."""
    return _respelt(tree, lambda tag, word: word if tag in punctuation else _hasty_word(word))


def _hasty_word(word: str) -> str:
    is_code = word.startswith("-")  # such as -LRB-
    return word if is_code else word.lower().translate(_NO_APOSTROPHES)


def _respelt(tree: Tree, spell: Callable[[str, str], str]) -> Tree | None:
    """Respell each word, given its tag. Leave out the words that become empty, and phrases left with none."""

    def rebuild(node: Tree, parts: list[Any]) -> Tree | None:
        kept = tuple(filter(None, [spell(node.label, parts[0])] if node.is_tag else parts))
        return Tree(node.label, kept) if kept else None

    return tree.fold(rebuild)
