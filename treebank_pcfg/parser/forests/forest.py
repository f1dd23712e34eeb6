"""The interface to all the parses of one sentence, which every kind of parser returns.

A subclass of ``BaseForest`` writes two methods, ``ranked`` and ``span_posteriors``. The best tree and k-best
lists follow from ``ranked``, and a subclass overrides them where it has a faster way.
"""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, Generic, TypeVar

from treebank_pcfg.parser.forests.derivations import Scored, TreeBuilder
from treebank_pcfg.parser.request import Request
from treebank_pcfg.support.errors import InputError, log
from treebank_pcfg.support.storage.records import Array, Ints
from treebank_pcfg.trees.tree import LabelledSpan, Tree

Value = TypeVar("Value")
SpanScores = dict[LabelledSpan, float]
"""A number for each category, start and end. Tags count as spans of one word."""

_MOST_REPEATS = 2_000_000  # nodes, in a run of derivations that give no new tree
_RERANKED = 50
"""How many of a forest's best trees are reranked by other models' votes."""


class once(Generic[Value]):
    """A property that is computed on first use and then kept.

    ``functools.cached_property`` does the same, but before Python 3.12 it lets only one thread compute at a
    time, even for different objects.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute

    def __get__(self, instance: Any, _: type) -> Value:
        value = instance.__dict__[self._compute.__name__] = self._compute(instance)
        return value


class BaseForest(ABC):
    """The parses of one request.

    Nothing is computed until it is asked for. If the sentence has no parse, any method may raise
    NoParseError.
    """

    vectors: Array | None = None
    """What a pretrained encoder made of each word, for a restorer to use."""

    def __init__(self, request: Request) -> None:
        self.request, self.tokens = request, request.tokens

    @abstractmethod
    def ranked(self) -> Iterator[Scored]:
        """Yield distinct trees lazily, the tree of ``best`` first."""

    @abstractmethod
    def span_posteriors(self) -> SpanScores:
        """Return how often each bracket and tag is expected in the right tree."""

    def best(self) -> Scored:
        """Return the tree that the model chooses, with its log probability."""
        return next(self.ranked())

    def best_tree(self) -> Tree:
        """Return the tree of ``best`` alone, which is faster in some models."""
        return self.best().tree

    def k_best(self, k: int) -> list[Scored]:
        """Return the first ``k`` trees of ``ranked``, or all if there are fewer."""
        return list(islice(self.ranked(), min(k, sys.maxsize)))

    def count(self) -> int | float:
        """Return the number of derivations, which may be infinite."""
        raise InputError("only a model with rules can count its parses")

    def voted(self, expected: SpanScores, cost: float) -> BaseForest:
        """Return a forest that ranks these trees by votes, such as those of a combined model.

        A tree gains the ``expected`` count of each of its brackets and tags, less a ``cost`` for each
        bracket.
        """
        return _Reranked(self, expected, cost)


class _Reranked(BaseForest):
    """Another forest, with its first few trees sorted by their votes."""

    def __init__(self, source: BaseForest, expected: SpanScores, cost: float) -> None:
        super().__init__(source.request)
        self._source, self._expected, self._cost = source, expected, cost

    def ranked(self) -> Iterator[Scored]:
        self._source.best()  # which raises if there is none
        rest = self._source.ranked()
        yield from sorted(islice(rest, _RERANKED), key=self._gain, reverse=True)
        yield from rest

    def span_posteriors(self) -> SpanScores:
        return self._expected

    def _gain(self, parse: Scored) -> float:
        spans = [(node.label, start, end) for node, start, end in parse.tree.spans()]
        return sum(self._expected.get(span, 0.0) for span in set(spans)) - self._cost * len(spans)


def distinct_trees(
    derivations: Iterator[tuple[Ints, float]], builder: TreeBuilder, tokens: Sequence[str]
) -> Iterator[Scored]:
    """Yield each tree once, with the weight of its first derivation."""
    seen, repeats = set(), 0
    for nodes, weight in derivations:
        tree = builder.tree(nodes, tokens)
        repeats = repeats + len(nodes) if (text := str(tree)) in seen else 0
        if not repeats:
            seen.add(text)
            yield Scored(tree, weight)
        elif repeats > _MOST_REPEATS:
            log.warning("the list of parses stops here, since a long run of derivations gave no new tree")
            return
