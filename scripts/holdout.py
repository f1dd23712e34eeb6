"""Train and score on a treebank that has no split of its own."""

from __future__ import annotations

import tempfile
from pathlib import Path

import treebank_pcfg as tp
from treebank_pcfg.evaluator.conventions import collins_params


def split(treebank: tp.Treebank) -> tuple[tp.Treebank, tp.Treebank]:
    """Return the training trees, and the last tenth as dev. Reading has put both in Penn's shape."""
    trees = [entry.tree for entry in treebank]
    if len(trees) < 2:
        raise tp.InputError("found only one tree, so none can be held out")
    cut = len(trees) - max(len(trees) // 10, 1)
    return tp.Treebank(trees[:cut], dialect="penn"), tp.Treebank(trees[cut:], dialect="penn")


def score(model: tp.Model, dev: tp.Treebank, punctuation: frozenset[str] | None) -> tp.Report:
    """Score by the Collins conventions, with these punctuation tags or else Penn's."""
    if punctuation is None:
        return tp.evaluate(dev, model=model)
    with tempfile.TemporaryDirectory() as folder:
        params = Path(folder, "punctuation.prm")
        params.write_text("\n".join(collins_params(sorted(punctuation))), "utf-8")
        return tp.evaluate(dev, model=model, params=params)
