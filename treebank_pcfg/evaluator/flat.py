"""Many trees as a few integer arrays, so that counting is vectorised and a corpus stays small in memory."""

from __future__ import annotations

from array import array
from collections.abc import Container, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treebank_pcfg.trees import ROOT, Tree

AnyInts = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]

UNCLOSED = -1


class Symbols(dict[str, int]):
    """Numbers for strings, given out on first use. ``names`` leads back."""

    def __init__(self) -> None:
        super().__init__()
        self.names: list[str] = []

    def __missing__(self, name: str) -> int:
        self[name] = number = len(self.names)
        self.names.append(name)
        return number

    def spell(self, numbers: AnyInts) -> list[str]:
        """Return the string of each number."""
        return [self.names[number] for number in numbers.tolist()]

    def known_pairs(self, pairs: Iterable[tuple[str, str]]) -> list[tuple[int, int]]:
        """Return the numbers of the pairs whose strings both have one."""
        return sorted((self[one], self[other]) for one, other in pairs if one in self and other in self)

    def among(self, names: Container[str]) -> Mask:
        """Return, for each number, whether its string is one of ``names``."""
        return np.array([name in names for name in self.names], dtype=bool)


def same(first: AnyInts, second: AnyInts, pairs: Iterable[tuple[int, int]]) -> Mask:
    """Compare two arrays, taking the first number of each pair as equal to its second."""
    equal: Mask = first == second
    for one, other in pairs:
        equal |= (first == one) & (second == other)
    return equal


def offsets(sizes: AnyInts | Mask) -> AnyInts:
    """Return where each of a run of pieces starts, and last where the run ends."""
    return np.concatenate(([0], np.cumsum(sizes)))


def owners(bounds: AnyInts) -> AnyInts:
    """Return the number of the piece that each item is in, given the pieces' ``offsets``."""
    return np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))


def sums(values: AnyInts | Mask, bounds: AnyInts) -> AnyInts:
    """Return the total of ``values`` in each piece, given the pieces' ``offsets``."""
    return np.diff(offsets(values)[bounds])


@dataclass(frozen=True)
class FlatTrees:
    """Tokens and brackets of many sentences, end to end.

    Brackets are in the order in which they open. Their starts and ends index the tokens of all the
    sentences together. Tags and labels are numbers from one ``Symbols``; words are numbered apart.
    """

    token_bounds: AnyInts  # [sentence + 1]
    tags: AnyInts  # [token]
    words: AnyInts  # [token]
    bracket_bounds: AnyInts  # [sentence + 1]
    labels: AnyInts  # [bracket]
    starts: AnyInts  # [bracket]
    ends: AnyInts  # [bracket], or UNCLOSED

    def __len__(self) -> int:
        return len(self.token_bounds) - 1

    def tokens(self, sentence: int) -> slice:
        """Return the place of a sentence's tokens."""
        return slice(*self.token_bounds[sentence : sentence + 2].tolist())

    def brackets(self, sentence: int) -> slice:
        """Return the place of a sentence's brackets."""
        return slice(*self.bracket_bounds[sentence : sentence + 2].tolist())

    def count_tokens(self, tags: Mask) -> AnyInts:
        """Return how many tokens of each sentence have one of the marked tags."""
        return sums(tags[self.tags], self.token_bounds)

    def select(self, chosen: Mask) -> FlatTrees:
        """Return the chosen sentences. All brackets must be closed."""
        tokens, brackets = chosen[owners(self.token_bounds)], chosen[owners(self.bracket_bounds)]
        places = offsets(tokens)
        return FlatTrees(
            offsets(np.diff(self.token_bounds)[chosen]),
            self.tags[tokens],
            self.words[tokens],
            offsets(np.diff(self.bracket_bounds)[chosen]),
            self.labels[brackets],
            places[self.starts[brackets]],
            places[self.ends[brackets]],
        )

    def tree(self, sentence: int, labels: Symbols, words: Symbols) -> Tree:
        """Rebuild a tree that a ``Flattener`` was given."""
        tokens, brackets = self.tokens(sentence), self.brackets(sentence)
        nodes = {
            place: (Tree(labels.names[self.tags[place]], (words.names[self.words[place]],)), place + 1)
            for place in range(tokens.start, tokens.stop)
        }

        def gather(label: str, start: int, end: int) -> Tree:
            children, place = [], start
            while place < end:
                child, place = nodes.pop(place)
                children.append(child)
            nodes[start] = Tree(label, tuple(children)), end
            return nodes[start][0]

        for index in reversed(range(brackets.start, brackets.stop)):
            gather(labels.names[self.labels[index]], int(self.starts[index]), int(self.ends[index]))
        return gather(ROOT, tokens.start, tokens.stop)


class Flattener:
    """Collects trees, each word alone under its tag, into ``FlatTrees``. Their roots are left out."""

    def __init__(self, labels: Symbols, words: Symbols) -> None:
        self._labels, self._words = labels, words
        self._columns = [array("i", start) for start in ([0], [], [], [0], [], [], [])]

    def add(self, tree: Tree | None) -> None:
        """Add a sentence. None adds one without tokens."""
        token_bounds, tags, words, bracket_bounds, labels, starts, ends = self._columns
        label_numbers, word_numbers = self._labels, self._words
        stack: list[tuple[int, Any]] = [(-1, iter(tree.children))] if tree else []
        while stack:
            for node in stack[-1][1]:
                first = node.children[0]
                if isinstance(first, str):
                    tags.append(label_numbers[node.label])
                    words.append(word_numbers[first])
                else:
                    stack.append((len(labels), iter(node.children)))
                    labels.append(label_numbers[node.label])
                    starts.append(len(tags))
                    ends.append(UNCLOSED)
                    break
            else:
                index = stack.pop()[0]
                if stack:
                    ends[index] = len(tags)
        token_bounds.append(len(tags))
        bracket_bounds.append(len(labels))

    def finish(self) -> FlatTrees:
        """Return all that was added."""
        return FlatTrees(*map(np.asarray, self._columns))
