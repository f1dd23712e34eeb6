"""Trees that come from Python, where they may be anything."""

from __future__ import annotations

from treebank_pcfg.errors import InputError
from treebank_pcfg.trees import Tree


def as_tree(tree: object) -> Tree:
    if isinstance(tree, Tree):
        return tree
    if not (isinstance(tree, list) and hasattr(tree, "label")):
        raise InputError(
            f"a tree should be an nltk.Tree, not {type(tree).__name__}; try nltk.Tree.fromstring"
        )
    return Tree.from_nltk(tree)
