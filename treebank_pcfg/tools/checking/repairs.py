"""The small changes to a tree that would undo one slip of an annotator's.

A slip is a wrong label or tag, a bracket too many or too few, or a phrase that hangs too high or too low.
Each repair is told by the brackets that it changes, so that it can be weighed before any tree is built.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from treebank_pcfg.parser.given.tree_rules import nodes_with_starts
from treebank_pcfg.trees.tree import LabelledSpan, Span, Tree

Action = Literal["relabel", "retag", "remove", "add", "raise", "lower"]
_LONGEST_RUN = 3
"""How many sisters may move together, as a comma does with the phrase after it."""
_FARTHEST = 6
"""How many levels a phrase may move."""


class Mend(NamedTuple):
    """One change to a tree. Nodes are numbered as in ``subtrees()``.

    Attributes:
        action: The kind of change.
        node: The node that is relabelled or removed, or the first of those that move or get a new parent.
        span: The words that it concerns.
        changed: The new label and span of each node that changes, or None if the node goes.
        added: Any new bracket, after the number of the node that it stands just above.
        target: For a move, the node that the words move into or out of.
    """

    action: Action
    node: int
    span: Span
    changed: Mapping[int, LabelledSpan | None]
    added: tuple[int, LabelledSpan] | None = None
    target: int = 0

    def new_brackets(self) -> list[LabelledSpan]:
        return [each for each in (*self.changed.values(), self.added and self.added[1]) if each]


class Bracketing:
    """A normalised tree as a list of labelled spans, parents first. Tags count, and the root is 0."""

    def __init__(self, tree: Tree) -> None:
        nodes = nodes_with_starts(tree)
        self.tree, self.words = tree, tree.words()
        self.brackets: list[LabelledSpan] = [(node.label, at[0], at[-1]) for node, at in nodes]
        self.is_tag = [node.is_tag for node, _ in nodes]
        self.parent = [0] * len(nodes)
        self.children: list[list[int]] = [[] for _ in nodes]
        waiting: list[int] = []  # a node's number, once for each child that is still to come
        for number, (node, _) in enumerate(nodes):
            if number:
                self.parent[number] = waiting.pop()
                self.children[self.parent[number]].append(number)
            waiting += [] if node.is_tag else [number] * len(node.children)

    def mends(
        self, labels: Mapping[Span, Sequence[str]], tags: Mapping[int, Sequence[str]]
    ) -> Iterator[Mend]:
        """Yield every repair. A new label is one of a span's ``labels``, or of a word's ``tags``."""
        for node, (label, start, end) in enumerate(self.brackets):
            if self.is_tag[node]:
                others = (each for each in tags.get(start, ()) if each != label)
                yield from (Mend("retag", node, (start, end), {node: (each, start, end)}) for each in others)
                continue
            if node:
                others = (each for each in labels.get((start, end), ()) if each != label)
                yield from (
                    Mend("relabel", node, (start, end), {node: (each, start, end)}) for each in others
                )
                yield Mend("remove", node, (start, end), {node: None})
            yield from self._within(node, labels)

    def mended(self, mend: Mend) -> tuple[Tree, list[tuple[int, str, str]]]:
        """Return the changed tree, and the number, label and parent's label of each node that it keeps."""
        ordered = [(2 * node + 1, mend.changed.get(node, old)) for node, old in enumerate(self.brackets)]
        if mend.added:
            ordered.append((2 * mend.added[0], mend.added[1]))
        # From right to left and from the inside out, so that a phrase comes just after all its children.
        brackets = sorted(((each[1], -each[2], at, each[0]) for at, each in ordered if each), reverse=True)
        done: list[tuple[int, int, Tree]] = []
        kept = []
        for start, minus_end, order, label in brackets:
            children: list[Tree | str] = []
            while done and done[-1][0] < -minus_end:
                _, child_order, child = done.pop()
                children.append(child)
                if child_order % 2:
                    kept.append((child_order // 2, child.label, label))
            is_tag = order % 2 and self.is_tag[order // 2]
            done.append((start, order, Tree(label, (self.words[start],) if is_tag else tuple(children))))
        return done[0][2], kept

    def _within(self, parent: int, labels: Mapping[Span, Sequence[str]]) -> Iterator[Mend]:
        """Yield the repairs that give some of a phrase's children another parent."""
        children = self.children[parent]
        for first, node in enumerate(children):
            for last in range(first, len(children)):
                span = self.brackets[node][1], self.brackets[children[last]][2]
                for label in labels.get(span, ()):
                    yield Mend("add", node, span, {}, (node, (label, *span)))
                if last - first >= _LONGEST_RUN or last - first + 1 == len(children):
                    continue
                staying = children[:first] + children[last + 1 :]
                if first:
                    yield from self._lowered(node, span, children[first - 1], -1, staying)
                else:
                    yield from self._raised(node, span, 0, staying)
                if last + 1 < len(children):
                    yield from self._lowered(node, span, children[last + 1], 0, staying)
                else:
                    yield from self._raised(node, span, -1, staying)

    def _would_repeat(self, parent: int, staying: list[int]) -> bool:
        """Whether a phrase would be left over nothing but a phrase with its own label, which then goes."""
        only = staying[0]
        return (
            len(staying) == 1 and not self.is_tag[only] and self.brackets[only][0] == self.brackets[parent][0]
        )

    def _lowered(self, node: int, span: Span, sister: int, edge: int, staying: list[int]) -> Iterator[Mend]:
        """Move a span into its sister, or further down the sister's first (0) or last (-1) ``edge``."""
        parent, target = self.parent[node], sister
        changed: dict[int, LabelledSpan | None] = {}
        if self._would_repeat(parent, staying):
            changed[sister], target = None, self.children[sister][edge]
        while not self.is_tag[target] and len(changed) < _FARTHEST:
            label, start, end = self.brackets[target]
            wider = label, min(start, span[0]), max(end, span[1])
            if target != sister:  # adjoined, as in (NP (NP ...) (PP ...))
                yield Mend("lower", node, span, changed, (target, wider), target)
            changed = {**changed, target: wider}
            yield Mend("lower", node, span, changed, None, target)
            target = self.children[target][edge]

    def _raised(self, node: int, span: Span, edge: int, staying: list[int]) -> Iterator[Mend]:
        """Move a span out of each phrase that it starts (``edge`` is 0) or ends (-1)."""
        parent = target = self.parent[node]
        changed: dict[int, LabelledSpan | None] = {}
        while target and len(changed) < _FARTHEST:
            label, start, end = whole = self.brackets[target]
            changed = {**changed, target: (label, start, span[0]) if edge else (label, span[1], end)}
            if target == parent and self._would_repeat(parent, staying):
                changed[staying[0]] = None
            yield Mend("raise", node, span, changed, None, target)
            if target != parent:  # adjoined
                yield Mend("raise", node, span, changed, (target, whole), target)
            if self.children[self.parent[target]][edge] != target:
                return
            target = self.parent[target]
