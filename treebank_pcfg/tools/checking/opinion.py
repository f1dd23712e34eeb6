"""What a parser thinks of one sentence's brackets, and of whole trees over its words."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Container
from contextlib import suppress

import numpy as np

from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.parser.base import Parser
from treebank_pcfg.parser.forests.forest import SpanScores, once
from treebank_pcfg.parser.given.tree_rules import derivation_rows
from treebank_pcfg.parser.pruning.likely import Likely, SpanClassifier
from treebank_pcfg.parser.request import Request
from treebank_pcfg.support.errors import NoParseError
from treebank_pcfg.trees.labels import split_label
from treebank_pcfg.trees.symbols import Symbol
from treebank_pcfg.trees.tree import ROOT, LabelledSpan, Span, Tree

_CLASSIFIER_FLOOR, _POSTERIOR_FLOOR = 1e-5, 1e-4
"""No probability is taken to be nearer than this to 0 or 1."""
_WORTH_TRYING = 0.003
_MISSING_RULE = -14.0
"""The log probability of a rule that the grammar lacks."""


class Opinion:
    """The posteriors of a sentence's forest, and the probabilities of any span classifier.

    ``tags`` tells the tags among their labels from the phrases.
    """

    def __init__(self, posteriors: SpanScores, classified: SpanScores | None, tags: Container[str]) -> None:
        self._tags = tags
        self._sources = [(self._without_functions(posteriors), _POSTERIOR_FLOOR)]
        if classified is not None:
            self._sources.append((self._without_functions(classified), _CLASSIFIER_FLOOR))
        self._known: dict[LabelledSpan, float] = {}

    def proposals(self) -> tuple[dict[Span, list[str]], dict[int, list[str]]]:
        """Return the labels that are worth trying over each span, and the tags for each word."""
        of_spans, of_words = defaultdict[Span, list[str]](list), defaultdict[int, list[str]](list)
        likely = (
            each for source, _ in self._sources for each, prob in source.items() if prob > _WORTH_TRYING
        )
        for label, start, end in dict.fromkeys(likely):
            if label != ROOT:
                (
                    of_words[start] if label in self._tags and end == start + 1 else of_spans[start, end]
                ).append(label)
        return of_spans, of_words

    def log_odds(self, bracket: LabelledSpan) -> float:
        """Return the log odds that a bracket or a tag is right: the mean of the sources'."""
        if bracket not in self._known:
            total = 0.0
            for source, floor in self._sources:
                prob = min(source.get(bracket, 0.0), 1.0)
                total += math.log((prob + floor) / (1 - prob + floor))
            self._known[bracket] = total / len(self._sources)
        return self._known[bracket]

    def _without_functions(self, scores: SpanScores) -> SpanScores:
        """A model may have been trained with some function tags."""
        plain: SpanScores = defaultdict(float)
        for (label, start, end), prob in scores.items():
            plain[label if label in self._tags else split_label(label)[0], start, end] += prob
        return plain


def classified_spans(classifier: SpanClassifier, likely: Likely) -> SpanScores:
    """Return a classifier's probability for each bracket and tag, without binarization's hidden symbols."""
    labels, tags, spans = classifier.labels, classifier.tags, likely.spans.tolist()
    found: SpanScores = {}
    for row, column in np.argwhere(likely.labels > _CLASSIFIER_FLOOR).tolist():
        if not labels[column].startswith("@"):
            found[labels[column], spans[row][0], spans[row][1]] = likely.labels.item(row, column)
    for word, column in np.argwhere(likely.tags > _CLASSIFIER_FLOOR).tolist():
        found[tags[column], word, word + 1] = likely.tags.item(word, column)
    return found


class TreeComparer:
    """Says how much more probable other trees are than one tree, under a parser's grammar."""

    def __init__(self, parser: Parser, tree: Tree) -> None:
        self._parser, self._tree, self._tokens = parser.leader, tree, tuple(tree.words())
        self._word_scores: dict[Request, WordScores] = {}

    def gain(self, other: Tree) -> float | None:
        """Return the log of the ratio of the probabilities, or None if the model has no grammar."""
        if self._parser.tree_grammar is None:
            return None
        if self._own_log_prob > -math.inf and (log_prob := self._log_prob(other)) > -math.inf:
            return log_prob - self._own_log_prob
        # Compare only the rules that differ, so that a missing rule elsewhere in the tree does not matter.
        uses = Counter(map(_rule_of, other.subtrees()))
        uses.subtract(map(_rule_of, self._tree.subtrees()))
        return sum(times * self._rule_log_prob(*rule) for rule, times in uses.items() if times)

    @once
    def _own_log_prob(self) -> float:
        return self._log_prob(self._tree)

    def _log_prob(self, tree: Tree) -> float:
        """Return the log probability of a tree with its own tags, or minus infinity if it has none."""
        parser, request = self._parser, Request(self._tokens, tuple(tag for _, tag in tree.tagged_words()))
        assert parser.tree_grammar
        with suppress(NoParseError):
            if request not in self._word_scores:
                self._word_scores[request] = parser.tree_word_scores(request)
            if derivation := parser.tree_grammar.tree_rules.best(tree, self._word_scores[request]):
                if parser.has_substates:
                    return parser.substate_log_prob(derivation_rows(derivation), request)
                return derivation.log_prob
        return -math.inf

    def _rule_log_prob(self, label: str, below: str | tuple[str, ...]) -> float:
        """Score a tag over a word, or a phrase over its children's labels, with the best marks."""
        assert self._parser.tree_grammar
        if isinstance(below, str):
            request, rule = Request((below,), (label,)), Tree(Symbol(label), (below,))
        else:
            request, rule = Request(()), Tree(Symbol(label), tuple(Tree(Symbol(each)) for each in below))
        with suppress(NoParseError):
            words = self._parser.tree_word_scores(request)
            use = self._parser.tree_grammar.tree_rules.uses_one_by_one(rule, words, exactly=False)[0]
            return max(use.log_prob, _MISSING_RULE)
        return _MISSING_RULE


def _rule_of(node: Tree) -> tuple[str, str | tuple[str, ...]]:
    labels = tuple(child.label for child in node.children if isinstance(child, Tree))
    return node.label, labels or str(node.children[0])
