"""Score a parser against a treebank, and present the result."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from treebank_pcfg.errors import InputError, log
from treebank_pcfg.evaluator import resampling
from treebank_pcfg.evaluator.conventions import Conventions, collins, read_params
from treebank_pcfg.evaluator.flat import Mask
from treebank_pcfg.evaluator.parseval import ParseAll, ScoredCorpus, score, score_parser
from treebank_pcfg.evaluator.reference import Reference
from treebank_pcfg.files import PathLike
from treebank_pcfg.reader import Treebank
from treebank_pcfg.reports import breakdowns, plots, score_page
from treebank_pcfg.reports.presentation import Presentation
from treebank_pcfg.reports.score_tables import Table, TableCell
from treebank_pcfg.trees import EMPTY_TAG, escape
from treebank_pcfg.version import __version__

_RESAMPLES, _SEED = 1000, 0
_WORST_DRAWN = 15
_UNLABELLED = {
    "unlabelled_precision": "Unlabelled precision",
    "unlabelled_recall": "Unlabelled recall",
    "unlabelled_f1": "Unlabelled F1 (corpus)",
}
_OTHER_SCORES = {
    "exact_match": "Exact match",
    "average_crossing": "Crossing brackets, average",
    "no_crossing": "No crossing",
    "at_most_two_crossing": "At most two crossing",
    "tagging_accuracy": "Tagging accuracy",
}


def evaluate(
    gold: Treebank,
    predicted: Treebank | ParseAll,
    *,
    max_length: int | None = None,
    params: PathLike | None = None,
    knows: Callable[[str], bool] | None = None,
    skip_failed: bool = False,
) -> Report:
    """Score parses, or a function from lists of tokens to parses, against gold trees.

    ``params`` is an EVALB parameter file, and ``knows(word)`` says whether training saw a word. With
    ``skip_failed``, a sentence without a parse leaves the score, as in EVALB, and is still reported.
    """
    reference = read_reference(gold, max_length, params)
    scored = score_parser(reference, predicted) if callable(predicted) else score(reference, predicted)
    return Report(scored, signature(reference.conventions, max_length, skip_failed), knows, skip_failed)


def vocabulary(training: Treebank) -> Callable[[str], bool]:
    """Return a test of whether a word occurs in a treebank, for ``evaluate``'s ``knows``."""
    tagged = {pair for entry in training if entry.tree for pair in entry.tree.tagged_words()}
    words = {escape(word) for word, tag in tagged if tag != EMPTY_TAG}
    return lambda word: escape(word) in words


def read_reference(gold: Treebank, max_length: int | None, params: PathLike | None) -> Reference:
    """Read the gold sentences that are to be scored."""
    if max_length is not None and max_length < 0:
        raise InputError(f"the maximum length cannot be negative, as {max_length} is")
    reference = Reference.read(gold, collins(gold.punctuation) if params is None else read_params(params))
    if max_length is not None:
        reference = reference.select(reference.lengths <= max_length)
    if not reference.places:
        log.warning("no gold sentence is left to score, so every score is 0")
    return reference


def signature(conventions: Conventions, max_length: int | None, skip_failed: bool = False) -> str:
    """Name the settings. Two scores can be compared if their signatures and gold trees are the same."""

    def scoring(rules: Conventions) -> list[object]:
        sets = (rules.deleted, rules.lengthless, rules.equal_labels, rules.equal_words)
        return [sorted(members) for members in sets]

    punctuation = sorted(conventions.deleted - collins(()).deleted)
    if scoring(conventions) == scoring(collins()):
        params = "collins"
    elif scoring(conventions) == scoring(collins(punctuation)):
        params = f"collins|punctuation:{' '.join(punctuation) or 'none'}"
    else:
        params = hashlib.sha256(json.dumps(scoring(conventions)).encode()).hexdigest()[:8]
    return (
        f"params:{params}|labelled:{'yes' if conventions.labelled else 'no'}"
        f"|maxlen:{'none' if max_length is None else max_length}"
        f"|failed:{'skipped' if skip_failed else 'scored'}|version:{__version__}"
    )


class Report(Presentation):
    """PARSEVAL scores, as percentages, and the tables behind them. It shows itself in a notebook."""

    _BRIEF = ("errors", "failures")
    _TEXT_ROWS: ClassVar = {"failures": 10, "confusions": 15}

    def __init__(
        self, scored: ScoredCorpus, signature: str, knows: Callable[[str], bool] | None, skip_failed: bool
    ) -> None:
        self._everything, self._knows = scored, knows
        self._scored = scored.without_failed() if skip_failed else scored
        total = self._scored.counts.total()
        self.signature = signature
        self.sentences = len(scored.trees)
        self.failed = int(scored.counts.failed.sum())
        self.fallback = len(scored.failures) - self.failed
        self.precision, self.recall, self.f1 = total.precision, total.recall, total.f1
        self.exact_match, self.tagging_accuracy = total.exact_match, total.tagging_accuracy
        self.average_crossing = total.average_crossing

    @property
    def f1_interval(self) -> tuple[float, float]:
        """The 95% bootstrap interval of corpus F1."""
        return self._summaries[0]["f1_low"], self._summaries[0]["f1_high"]

    def to_html(self) -> str:
        """Return a page that needs no other file, with plots, sortable tables and the worst sentences."""
        tables, panels = self._tables, score_page.panels
        figures = {
            "F1 (corpus)": f"{self.f1:.2f}",
            f"{resampling.CONFIDENCE}% interval": "{:.2f} to {:.2f}".format(*self.f1_interval),
            "Exact match": f"{self.exact_match:.2f}",
            "Tagging accuracy": f"{self.tagging_accuracy:.2f}",
            "Failed parses": f"{self.failed:,} of {self.sentences:,}",
        }
        costs = plots.bar_chart("Wrong brackets by kind", tables["errors"], ["brackets"])
        lengths, spans = (
            plots.line_chart(tables[name].title, tables[name], ["precision", "recall"])
            for name in ("lengths", "spans")
        )
        worst = (-self._scored.counts.wrong).argsort(kind="stable").tolist()
        sections = {
            "Summary": panels(self._headline(), costs),
            "Errors and labels": panels(tables["errors"], tables["labels"]),
            "Lengths and files": panels(lengths, spans, tables["lengths"], tables["files"], tables["spans"]),
            "Tags": panels(tables["tagging"], tables["confusions"]),
            "Failed parses": panels(tables["failures"]),
            "Worst sentences": score_page.sentence_views(self._scored, worst, _WORST_DRAWN, "Predicted"),
        }
        return score_page.page(
            "PARSEVAL report", {"Parses": self._everything}, self.signature, figures, sections
        )

    def _values(self) -> dict[str, Any]:
        everything, short = self._summaries
        return {**everything, "short": {"max_length": self._scored.reference.conventions.cutoff, **short}}

    def _listings(self) -> dict[str, Callable[[], Table]]:
        return {
            "sentences": lambda: breakdowns.sentences(self._everything),
            "repairs": lambda: breakdowns.each_repair(self._scored),
        }

    def _make_tables(self) -> dict[str, Table]:
        scored, (everything, short) = self._scored, self._summaries
        summary = [("all", *everything.values()), ("short", *short.values())]
        return {
            "summary": Table("Summary", ("subset", *everything), summary),
            "errors": breakdowns.errors(scored),
            "failures": breakdowns.failures(self._everything),
            "labels": breakdowns.by_label(scored),
            "lengths": breakdowns.by_length(scored),
            "spans": breakdowns.by_span_length(scored),
            "files": breakdowns.by_file(scored),
            "tagging": breakdowns.tagging(scored, self._knows),
            "confusions": breakdowns.confusions(scored),
        }

    @cached_property
    def _summaries(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The scores of all sentences, and of the short ones."""
        reference = self._everything.reference
        short = reference.lengths <= reference.conventions.cutoff
        everything = self._summary(np.ones_like(short))
        return everything, everything if short.all() else self._summary(short)

    def _summary(self, chosen: Mask) -> dict[str, Any]:
        scored = self._everything
        counted = chosen if self._scored is scored else chosen & ~scored.counts.failed
        counts = scored.counts.select(counted)
        total, unlabelled = counts.total(), scored.unlabelled.select(counted).total()
        low, high = resampling.interval(resampling.bootstrap([counts], _RESAMPLES, _SEED))
        statuses = [failure.status for failure in scored.failures if chosen[failure.sentence]]
        return {
            "sentences": int(chosen.sum()),
            "failed": statuses.count("failed"),
            "fallback": len(statuses) - statuses.count("failed"),
            **{name: getattr(total, name) for name in ("precision", "recall", "f1")},
            "f1_low": low,
            "f1_high": high,
            "sentence_mean_f1": float(counts.f1.sum() / max(total.sentences, 1)),
            **{f"unlabelled_{name}": getattr(unlabelled, name) for name in ("precision", "recall", "f1")},
            **{name: getattr(total, name) for name in _OTHER_SCORES},
            **{f"{name}_brackets": getattr(total, name) for name in ("gold", "predicted", "matched")},
        }

    def _headline(self) -> Table:
        conventions = self._scored.reference.conventions
        kind = "Labelled" if conventions.labelled else "Unlabelled"
        failed = "Failed parses" + ("" if self._scored is self._everything else " (not scored)")
        captions = {
            "sentences": "Sentences",
            "failed": failed,
            **({"fallback": "Fallback trees"} if self.fallback else {}),
            "precision": f"{kind} precision",
            "recall": f"{kind} recall",
            "f1": f"{kind} F1 (corpus)",
            "f1_low": f"  {resampling.CONFIDENCE}% interval, from",
            "f1_high": f"  {resampling.CONFIDENCE}% interval, to",
            "sentence_mean_f1": f"{kind} F1 (sentence mean)",
            **(_UNLABELLED if conventions.labelled else {}),
            **_OTHER_SCORES,
        }
        rows: list[tuple[TableCell, ...]] = [
            (caption, *(summary[key] for summary in self._summaries)) for key, caption in captions.items()
        ]
        return Table("PARSEVAL", ("", "all", f"<= {conventions.cutoff} tokens"), rows)
