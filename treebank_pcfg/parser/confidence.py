"""How far a parse can be trusted: each bracket's chance of being right, and the tree's expected F1.

A forest gives each bracket a posterior, but that is only the model's own opinion. ``evidence`` collects it,
along with a span classifier's opinion if there is one. ``Calibration`` then corrects it with two logistic
regressions that were fitted against gold trees: one for brackets, and one for the sentence's F1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from treebank_pcfg.parser.base import Parser
from treebank_pcfg.parser.forests.forest import BaseForest
from treebank_pcfg.support.storage import records
from treebank_pcfg.support.storage.records import Floats, Record
from treebank_pcfg.trees.tree import ROOT, LabelledSpan, Tree

_CLIP = 1e-4
"""How near to 0 or 1 a probability may come before its log odds are taken."""


class Evidence(NamedTuple):
    """What a model says of a tree's brackets, before calibration."""

    brackets: list[LabelledSpan]
    features: Floats  # [bracket, 3]: 1, and its log odds by the forest and by any span classifier
    missed: float  # the expected number of right brackets that the tree lacks
    tags: float  # the expected share of its tags that are right


class Rated(NamedTuple):
    """A bracket of a parse, with the probability that it is right."""

    label: str
    start: int
    end: int
    posterior: float


def evidence(parser: Parser, forest: BaseForest, tree: Tree) -> Evidence:
    """Collect what the parser and its forest say about the brackets of one of the forest's trees."""
    expected, spans = forest.span_posteriors(), tree.spans()[::-1]
    tagged = [(node.label, start, end) for node, start, end in spans if node.is_tag]
    below_root = spans[1:] if tree.label == ROOT else spans
    phrases = [(node.label, start, end) for node, start, end in below_root if not node.is_tag]
    brackets = sorted(phrases, key=lambda each: (each[1], -each[2]))
    posteriors = _posteriors(forest, brackets)
    features = _features(posteriors, _classifier_probs(parser, forest, brackets))
    # Each word has one tag, and each tree a root.
    missed = sum(expected.values()) - len(tagged) - (tree.label == ROOT) - sum(posteriors)
    tags = sum(min(expected.get(each, 0.0), 1) for each in tagged) / len(tagged) if tagged else 1.0
    return Evidence(brackets, features, max(missed, 0), tags)


def bracket_features(parser: Parser, forest: BaseForest, brackets: Sequence[LabelledSpan]) -> Floats:
    """Return ``Evidence.features`` for any brackets or tags, which need not form a tree."""
    return _features(_posteriors(forest, brackets), _classifier_probs(parser, forest, brackets))


def _features(by_forest: Sequence[float], by_classifier: Sequence[float]) -> Floats:
    return np.column_stack((np.ones(len(by_forest)), _log_odds(by_forest), _log_odds(by_classifier)))


def _posteriors(forest: BaseForest, brackets: Sequence[LabelledSpan]) -> list[float]:
    """Return the probability of each bracket, according to the forest.

    The forest gives the average number of times that its trees have a bracket. That can be over 1, since an
    NP may stand right over another NP. If it is 1.3, the first such bracket gets 1 and the second gets 0.3.
    """
    unclaimed, posteriors = dict(forest.span_posteriors()), []
    for bracket in brackets:
        posteriors.append(min(unclaimed.get(bracket, 0.0), 1))
        unclaimed[bracket] = unclaimed.get(bracket, 0.0) - posteriors[-1]
    return posteriors


def _classifier_probs(parser: Parser, forest: BaseForest, brackets: Sequence[LabelledSpan]) -> list[float]:
    """Return the probability of each bracket, according to the parser's span classifier.

    If there is no classifier, each gets 0.5. Its log odds are 0, so it counts neither for nor against.
    """
    classifier, likely = parser.classifier, forest.request.likely
    if not (classifier and likely):
        return [0.5] * len(brackets)
    rows = {tuple(span): row for row, span in enumerate(likely.spans.tolist())}
    probs, seen = [], set()
    for bracket in brackets:
        label, start, end = bracket
        if bracket in seen:  # the classifier does not say how often a label repeats
            probs.append(0.5)
        elif label in classifier.labels and (start, end) in rows:
            probs.append(likely.labels[rows[start, end], classifier.labels.index(label)])
        elif label in classifier.tags and end == start + 1:
            probs.append(likely.tags[start, classifier.tags.index(label)])
        else:
            probs.append(0.0)
        seen.add(bracket)
    return probs


@dataclass(frozen=True)
class Calibration:
    """The weights of two logistic regressions (Platt 1999). The defaults change nothing."""

    bracket: tuple[float, ...] = (0.0, 1.0, 0.0)
    sentence: tuple[float, ...] = (0.0, 1.0, 0.0, 0.0, 0.0)

    def rate(self, found: Evidence) -> tuple[float, list[Rated]]:
        """Return the expected F1, from 0 to 1, and the brackets with their posteriors."""
        posteriors = self.chances(found.features).tolist()
        rated = [
            Rated(*bracket, posterior) for bracket, posterior in zip(found.brackets, posteriors, strict=True)
        ]
        return float(_logistic(self._sentence_features(found) @ self.sentence)), rated

    def chances(self, features: Floats) -> Floats:
        """Return the probability that each bracket is right, from its ``bracket_features``."""
        return _logistic(features @ self.bracket)

    def _sentence_features(self, found: Evidence) -> Floats:
        """Return the inputs of the sentence's regression.

        They are a constant; the log odds of the expected F1 with and without calibrated brackets, and of the
        expected tagging accuracy; and a term that falls with the number of brackets.
        """
        size, posteriors = len(found.brackets), self.chances(found.features)
        calibrated, raw = posteriors.sum(), _logistic(found.features[:, 1]).sum()
        f1, raw_f1 = ((2 * each + 1e-9) / (size + each + found.missed + 1e-9) for each in (calibrated, raw))
        return np.array([1, *_log_odds([f1, raw_f1, found.tags]), 1 / (1 + size)])

    @classmethod
    def fit(cls, found: Sequence[Evidence], right: Sequence[bool], f1: Sequence[float]) -> Calibration:
        """Fit both regressions to some parsed sentences.

        ``right`` says of each bracket in turn whether the gold tree has it, and ``f1`` holds each sentence's
        true F1, from 0 to 1.
        """
        first = cls(_regression(np.vstack([each.features for each in found]), right, cls.bracket))
        return cls(
            first.bracket, _regression(np.array(list(map(first._sentence_features, found))), f1, cls.sentence)
        )

    def to_record(self) -> Record:
        return {name: np.array(weights) for name, weights in vars(self).items()}

    @classmethod
    def from_record(cls, record: Record) -> Calibration:
        weights = [
            records.array(record, name, np.float64, len(default)) for name, default in vars(cls()).items()
        ]
        records.require(all(abs(each).max() < 1e4 for each in weights), "its calibration holds a bad number")
        return cls(*(tuple(each.tolist()) for each in weights))


def _regression(features: Floats, targets: Sequence[float], prior: tuple[float, ...]) -> tuple[float, ...]:
    """Fit by maximum likelihood, with a weak pull towards the ``prior``."""
    from scipy.optimize import minimize

    def loss(weights: Floats) -> tuple[float, Floats]:
        odds, deviation = features @ weights, weights - prior
        value = np.logaddexp(0, odds).sum() - odds @ targets + deviation @ deviation / 2
        return value, features.T @ (_logistic(odds) - targets) + deviation

    return tuple(minimize(loss, prior, jac=True, method="L-BFGS-B").x.round(4).tolist())


def _log_odds(probabilities: Sequence[float]) -> Floats:
    clipped = np.clip(probabilities, _CLIP, 1 - _CLIP)
    return np.asarray(np.log(clipped / (1 - clipped)))


def _logistic(odds: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(odds / 2))
