"""Immutable trees. Nothing here recurses, so a tree may be as deep as memory allows."""

from __future__ import annotations

import gc
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    import nltk
    import typing_extensions

    Label = typing_extensions.TypeVar("Label", default=str)
else:
    Label = TypeVar("Label")
Result = TypeVar("Result")

Span = tuple[int, int]
"""The positions before a stretch and after it."""
LabelledSpan = tuple[str, int, int]
"""A label, followed by the two positions of its span."""

ROOT = "TOP"
_WRAPPERS = (ROOT, "ROOT", "VROOT", "S1")
WRAPPER_PATTERN = f"(?i:{'|'.join(_WRAPPERS)})"
WRAPPERS = frozenset(
    "".join(letters)
    for name in ("", *_WRAPPERS)
    for letters in product(*zip(name, name.lower(), strict=True))
)
"""The labels that treebanks and parsers give the node around a whole tree, in any case."""
EMPTY_TAG = "-NONE-"
_UNWRITABLE = re.compile(r"[()\s]")
_ODD_SPACE = re.compile(r"[^\S ]")
_ESCAPES = {"(": "-LRB-", ")": "-RRB-"}


def escape(token: str) -> str:
    """Spell a token so that it can stand inside brackets.

    Parentheses become -LRB- and -RRB-, as in treebanks, and a space such as the no-break one becomes ``_``.
    """
    if token.isalnum() or not _UNWRITABLE.search(token):
        return token
    return _UNWRITABLE.sub(lambda found: _ESCAPES.get(found[0], "_"), token)


def apart_from_backslashes(brackets: str) -> str:
    """Put a space after a word's last backslash, or NLTK would take the closing bracket into the word."""
    return brackets.replace("\\)", "\\ )")


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector: trees hold no cycles, and searching millions for one doubles the time."""
    resume = gc.enable if gc.isenabled() else gc.disable
    gc.disable()
    try:
        yield
    finally:
        resume()


class Tree(Generic[Label]):
    """A label over a tuple of children, each a tree or a word. Never change a tree that you were given."""

    __slots__ = ("children", "label")

    def __init__(self, label: Label, children: tuple[Tree[Label] | str, ...] = ()) -> None:
        self.label = label
        self.children = children

    @property
    def is_tag(self) -> bool:
        """Whether this node is a preterminal: a label over exactly one word."""
        return len(self.children) == 1 and isinstance(self.children[0], str)

    def subtrees(self) -> Iterator[Tree[Label]]:
        """Yield this node and all below it, parents first, left to right."""
        stack: list[Tree[Label] | str] = [self]
        while stack:
            node = stack.pop()
            if not isinstance(node, str):
                yield node
                stack += node.children[::-1]

    def tagged_words(self) -> list[tuple[str, Label]]:
        """Return each word with the label just above it."""
        pairs = []
        stack = [(self.label, iter(self.children))]
        while stack:
            label, rest = stack[-1]
            for child in rest:
                if not isinstance(child, str):
                    stack.append((child.label, iter(child.children)))
                    break
                pairs.append((child, label))
            else:
                stack.pop()
        return pairs

    def words(self) -> list[str]:
        """Return the leaves, left to right."""
        words = []
        stack: list[Tree[Label] | str] = [self]
        while stack:
            node = stack.pop()
            if isinstance(node, str):
                words.append(node)
            else:
                stack += node.children
        return words[::-1]  # the stack gave the last child first

    def fold(self, build: Callable[[Tree[Label], list[Any]], Result]) -> Result:
        """Combine the tree bottom up, left to right.

        ``build(node, parts)`` gets, for each child, the word itself or what ``build`` made of it.
        """
        stack = []
        node, rest = self, iter(self.children)
        parts: list[Any] = []
        while True:
            for child in rest:
                if isinstance(child, str):
                    parts.append(child)
                else:
                    stack.append((node, rest, parts))
                    node, rest, parts = child, iter(child.children), []
                    break
            else:
                result = build(node, parts)
                if not stack:
                    return result
                node, rest, parts = stack.pop()
                parts.append(result)

    def spans(self) -> list[tuple[Tree[Label], int, int]]:
        """Return each node with its start and end among the words, children before their parents."""
        found, position = [], 0
        stack = [(self, 0, iter(self.children))]
        while stack:
            for child in stack[-1][2]:
                if not isinstance(child, str):
                    stack.append((child, position, iter(child.children)))
                    break
                position += 1
            else:
                found.append((*stack.pop()[:2], position))
        return found

    def to_nltk(self) -> nltk.Tree:
        """Return the same tree as an ``nltk.Tree``."""
        import nltk

        return self.fold(
            lambda node, parts: nltk.Tree(str(node.label), [str(parts[0])] if node.is_tag else parts)
        )

    @staticmethod
    def from_nltk(tree: nltk.Tree) -> Tree[str]:
        """Copy an ``nltk.Tree``, turning its labels and leaves into strings."""
        nodes = [tree]
        for node in nodes:
            nodes += [child for child in node if isinstance(child, list)]
        copies: dict[int, Tree[str]] = {}
        for node in reversed(nodes):
            children = (copies[id(child)] if isinstance(child, list) else str(child) for child in node)
            copies[id(node)] = Tree(str(node.label()), tuple(children))
        return copies[id(tree)]

    def outline(self) -> Sequence[object]:
        """Return a tuple for each node, parents first: its label, then each word, or None for a subtree."""
        return [
            (node.label, *(child if isinstance(child, str) else None for child in node.children))
            for node in self.subtrees()
        ]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and self.outline() == other.outline()

    def __hash__(self) -> int:
        return hash(tuple(self.outline()))

    def __str__(self) -> str:
        """Return the tree in brackets, on one line."""
        pieces, nodes = [f"({self.label}"], 1
        stack = [iter(self.children)]
        while stack:
            for child in stack[-1]:
                if isinstance(child, str):
                    pieces.append(f" {child}")
                    continue
                nodes += 1
                if len(below := child.children) == 1 and type(below[0]) is str:
                    pieces.append(f" ({child.label} {below[0]})")
                else:
                    pieces.append(f" ({child.label}")
                    stack.append(iter(below))
                    break
            else:
                pieces.append(")")
                stack.pop()
        text = "".join(pieces)
        # Few trees have anything to escape, and a look at the whole is cheaper than escaping each word.
        has_odd_space = not text.isprintable() and _ODD_SPACE.search(text)
        if has_odd_space or text.count("(") + text.count(")") != 2 * nodes:
            return str(self.fold(_escaped))
        return apart_from_backslashes(text)

    def __repr__(self) -> str:
        return f"<Tree {self}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return from_outline, (self.outline(),)  # or pickle would recurse, and fail on a deep tree


def from_outline(outline: Sequence[Any]) -> Tree:
    """Return the tree that ``Tree.outline`` described."""
    done: list[Tree] = []
    for label, *children in reversed(outline):
        done.append(Tree(label, tuple([done.pop() if child is None else child for child in children])))
    return done[0]


def _escaped(node: Tree[Any], parts: list[Any]) -> Tree:
    label = str(node.label)
    if label.count("(") == label.count(")") == 1 and label.endswith(")") and label[0] != "(":
        label = label.replace("(", "[").replace(")", "]")  # a head word, as in VP(dumped)
    return Tree(escape(label), tuple(escape(part) if isinstance(part, str) else part for part in parts))
