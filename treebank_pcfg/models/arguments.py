"""Checks of arguments that come from Python, where they may be anything."""

from __future__ import annotations

from treebank_pcfg.errors import InputError
from treebank_pcfg.trees import Tree


def as_tree(tree: object) -> Tree:
    """Return an ``nltk.Tree``, or one of ours, as one of ours."""
    if isinstance(tree, Tree):
        return tree
    if not (isinstance(tree, list) and hasattr(tree, "label")):
        raise InputError(
            f"a tree should be an nltk.Tree, not {type(tree).__name__}; try nltk.Tree.fromstring"
        )
    return Tree.from_nltk(tree)


def whole_number(name: str, value: int) -> int:
    """Return any kind of integer from 0 up as a plain one."""
    if not hasattr(value, "__index__") or value < 0:
        raise InputError(f"{name} should be a whole number from 0 up, not {value!r}")
    return int(value)


def how_many(name: str, value: int) -> int:
    """Return a whole number, cut down to what ``islice`` and the kernels can count to."""
    return min(whole_number(name, value), 2**62)
