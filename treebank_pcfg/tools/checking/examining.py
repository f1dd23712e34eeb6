"""Weighing the repairs of one tree: how much better would a parser like it after each?

If an annotator made one slip, the tree that was meant is one repair away, and is far more probable than the
tree that was written. The evidence for a repair is that ratio under the grammar, the posteriors of the
brackets that it trades, and how well function tags suit their new places. It is set against how rare such a
slip is. The weights are those of a logistic regression that tells MASC's dev trees from damaged copies,
rounded, and made kinder to the slips that the damage lacked, such as wrong tags.
"""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from treebank_pcfg.parser.base import Parser
from treebank_pcfg.parser.forests.forest import BaseForest, SpanScores
from treebank_pcfg.parser.request import Request
from treebank_pcfg.support.errors import NoDerivationError, NoParseError
from treebank_pcfg.tools.checking.functions import FunctionCounts
from treebank_pcfg.tools.checking.opinion import Opinion, TreeComparer, classified_spans
from treebank_pcfg.tools.checking.repairs import Bracketing, Mend
from treebank_pcfg.trees.labels import split_label
from treebank_pcfg.trees.normalise import Normalise
from treebank_pcfg.trees.tree import LabelledSpan, Tree

_PRIOR = {"relabel": -0.8, "retag": -5.0, "remove": -2.8, "add": -1.1, "raise": -0.6, "lower": -0.6}
_PP_MOVES, _WORD_MOVES, _FLATTENS, _EACH_BRACKET = 2.0, -2.0, -1.5, -1.8
"""What is added to the prior if a PP moves, or a bare word; if a phrase merges into one with its label; and
for each bracket that comes or goes."""
_GRAMMAR, _BRACKETS, _FUNCTIONS = 0.28, 0.22, 0.4
_MOST_GRAMMAR, _MOST_FUNCTIONS = 15.0, 6.0
"""The weights of the evidence, and the log ratios beyond which it counts for no more."""

_TRIED, _HOPELESS = 5, -6.0
"""The grammar is asked only about a sentence's best few repairs, and none whose odds so far are lower."""
_REJECTED, _REPEATED = -4.0, -4.6
"""The log odds under which a bracket counts as rejected, and those of the second of two that are the same."""
_CLASSIFIER_SLACK = 0.01

PLAIN = Normalise()


class Weighed(NamedTuple):
    """A repair, its log odds of being needed, and the brackets that it takes away and brings."""

    odds: float
    mend: Mend
    old: list[LabelledSpan]
    new: list[LabelledSpan]


class Verdict(NamedTuple):
    """A tree's repairs, and the label of each of its brackets and tags that the parser rejects."""

    repairs: list[Weighed]
    rejected: list[str]


@dataclass(frozen=True)
class Examiner:
    """Examines the trees of one treebank, given its tags, its phrase labels and its function tags."""

    tags: frozenset[str]
    phrases: frozenset[str]
    functions: FunctionCounts

    def verdicts(self, parser: Parser, trees: Sequence[Tree]) -> Iterator[Verdict | None]:
        """Yield a verdict on each tree, or None if it has no parse. The trees have no empty elements."""
        requests, classifier = [Request(tuple(tree.words())) for tree in trees], parser.classifier
        likely = classifier.judge([each.tokens for each in requests], _CLASSIFIER_SLACK) if classifier else {}
        tags = self.tags | (_tags_of(parser) - self.phrases)
        for number, (tree, forest) in enumerate(zip(trees, parser.forests(requests), strict=True)):
            if posteriors := _posteriors(parser, forest):
                classified = classified_spans(classifier, likely[number]) if classifier else None
                yield self._verdict(parser, tree, Opinion(posteriors, classified, tags))
            else:
                yield None

    def _verdict(self, parser: Parser, tree: Tree, opinion: Opinion) -> Verdict:
        plain = Bracketing(PLAIN.apply(tree) or tree)
        functions = [() if node.is_tag else split_label(node.label)[1] for node in tree.subtrees()]
        comparer, repairs = TreeComparer(parser, plain.tree), []
        for repair, by_brackets in _promising(plain, opinion):
            mended, kept = plain.mended(repair.mend)
            by_grammar, by_functions = comparer.gain(mended), 0.0
            for node, label, parent in kept:
                before = plain.brackets[node][0], plain.brackets[plain.parent[node]][0]
                if functions[node] and before != (label, parent):
                    by_functions += self.functions.gain(functions[node], before, (label, parent))
            odds = (
                repair.odds
                + _GRAMMAR * _within(by_brackets / 2 if by_grammar is None else by_grammar, _MOST_GRAMMAR)
                + _FUNCTIONS * _within(by_functions, _MOST_FUNCTIONS)
            )
            repairs.append(repair._replace(odds=odds))
        return Verdict(
            repairs, [each[0] for each in plain.brackets[1:] if opinion.log_odds(each) < _REJECTED]
        )


def _promising(plain: Bracketing, opinion: Opinion) -> list[tuple[Weighed, float]]:
    """Return the best repairs by their priors and brackets alone, each with its brackets' gain."""
    present = Counter(plain.brackets)
    found: dict[frozenset[LabelledSpan], tuple[Weighed, float]] = {}
    for mend in plain.mends(*opinion.proposals()):
        before, after = [plain.brackets[node] for node in mend.changed], mend.new_brackets()
        old, new = (
            [each for each in before if each not in after],
            [each for each in after if each not in before],
        )
        gain = sum(map(opinion.log_odds, new))
        gain -= sum(_REPEATED if present[each] > 1 else opinion.log_odds(each) for each in old)
        if gain <= -1 or not (old or new) or any(each in present for each in new):
            continue
        odds = _prior(plain, mend, bool(new)) + _BRACKETS * gain + _EACH_BRACKET * (len(old) + len(new))
        effect = frozenset(old + new)  # several repairs may come to the same tree
        if odds > _HOPELESS and (effect not in found or odds > found[effect][0].odds):
            found[effect] = Weighed(odds, mend, old, new), gain
    return heapq.nlargest(_TRIED, found.values(), key=lambda each: each[0].odds)


def _prior(plain: Bracketing, mend: Mend, brings_brackets: bool) -> float:
    label, prior = plain.brackets[mend.node][0], _PRIOR[mend.action]
    if mend.action in ("raise", "lower"):
        bonus = _WORD_MOVES if plain.is_tag[mend.node] else _PP_MOVES if label == "PP" else 0.0
        # Undoing an adjunction only removes a bracket, which a parser wants whenever it misreads a phrase.
        return prior + bonus if brings_brackets else _PRIOR["remove"] + bonus / 4
    flattens = mend.action == "remove" and label == plain.brackets[plain.parent[mend.node]][0]
    return prior + (_FLATTENS if flattens else 0.0)


def _posteriors(parser: Parser, forest: BaseForest) -> SpanScores | None:
    with suppress(NoParseError, MemoryError):
        try:
            return forest.span_posteriors()
        except NoDerivationError:
            if relaxed := parser.relaxed(forest.request):
                return parser.forest(relaxed).span_posteriors()
    return None


def _tags_of(parser: Parser) -> set[str]:
    """Return the tags that a parser's grammar knows, if it has one."""
    if not (pcfg := parser.leader.tree_grammar):
        return set()
    return {pcfg.grammar.symbols[tag].category for tag in set(pcfg.grammar.lexicon.tag.tolist())}


def _within(value: float, limit: float) -> float:
    return max(-limit, min(value, limit))
