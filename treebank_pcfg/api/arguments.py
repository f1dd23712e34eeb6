"""Checks of arguments that come from Python, where they may be anything."""

from __future__ import annotations

from collections.abc import Sequence

from treebank_pcfg.errors import InputError
from treebank_pcfg.reader.sentences import Sentence
from treebank_pcfg.trees import Tree

_ASCII_SPACE = frozenset(" \t\n\r\v\f")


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


def as_sentence(tokens: Sentence | Sequence[str], tags: Sequence[str] | None = None) -> Sentence:
    """Check tokens that come from Python, where they may be anything."""
    if isinstance(tokens, Sentence):
        return tokens
    if isinstance(tokens, str):
        raise InputError("a sentence is a list of tokens, not a string; try its split(), or parse_text")
    sentence = Sentence(tuple(tokens), None if tags is None else tuple(tags))
    for noun, items in (("token", sentence.tokens), ("tag", sentence.tags or ())):
        for position, item in enumerate(items, 1):
            if not isinstance(item, str) or not item.strip() or not _ASCII_SPACE.isdisjoint(item):
                raise InputError(
                    f"the {noun} at position {position} (index {position - 1}), {item!r:.60}, "
                    "should be a string that is not empty and holds no space"
                )
    if sentence.tags is not None and len(sentence.tags) != len(sentence.tokens):
        raise InputError(f"there are {len(sentence.tags)} tags for {len(sentence.tokens)} tokens")
    return sentence
