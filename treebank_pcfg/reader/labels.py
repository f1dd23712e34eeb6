"""The parts of a label in the reader's shape: category-FUNCTION-index."""

from __future__ import annotations

import re
from functools import lru_cache

from treebank_pcfg.trees import Tree

_CATEGORY = re.compile(r"-[^-]+-|.[^-=]*|", re.DOTALL)
_INDEX = re.compile(r"(?<=.)-([0-9]+)(?![^-=])")


@lru_cache(maxsize=1 << 14)
def split_label(label: str) -> tuple[str, tuple[str, ...]]:
    """Return a phrase label's category and function tags, without indices: NP-SBJ-1 is NP and SBJ."""
    category = _CATEGORY.findall(label)[0]
    parts = re.split("[-=]", label[len(category) :])
    return category, tuple(part for part in parts if part and not part.isdigit())


def split_trace(word: str) -> tuple[str, str | None]:
    """Return an empty element's type and its index, if it has one: *T*-1 is *T* and 1."""
    kind, _, index = word.rpartition("-")
    return (kind, index) if kind and index.isdigit() else (word, None)


def index_bearers(tree: Tree) -> dict[str, Tree]:
    """Return the first phrase that bears each index. That of gapping, as in NP=1, is not one."""
    bearers: dict[str, Tree] = {}
    for node in tree.subtrees():
        for index in () if node.is_tag else _INDEX.findall(node.label):
            bearers.setdefault(index, node)
    return bearers
