"""A ready model: F1 by genre and outside its domain, its whole trees and its confidence."""

from __future__ import annotations

import argparse
import random
import tarfile
from functools import partial
from pathlib import Path

from mend_masc import with_pairs_mended

import treebank_pcfg as tp
from benchmarks import corpora
from benchmarks.measure import cpu_seconds, ratio
from treebank_pcfg.trees.conventions.value import PENN_CONVENTIONS
from treebank_pcfg.trees.hasty import hasty
from treebank_pcfg.trees.parentheses import find_pairs, torn_pairs
from treebank_pcfg.trees.tree import Tree


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("parts", nargs="+", choices=list(_PARTS))
    parser.add_argument("--model", default="english", help="(default: %(default)s)")
    parser.add_argument(
        "--dev", type=Path, help="for 'full', 'confidence' and 'mended': other trees than MASC's"
    )
    corpora.add_corpus_options(parser)


def run(args: argparse.Namespace) -> None:
    for part in args.parts:
        _PARTS[part](args)


def _table(args: argparse.Namespace, golds: dict[str, object]) -> None:
    model = tp.load(args.model)
    print("| Text | Sentences | F1 | Tags | No parse |\n|---|--:|--:|--:|--:|")
    for name, gold in golds.items():
        report = tp.evaluate(gold, model=model, max_length=corpora.LONGEST)
        figures = f"{report.f1:.2f} | {report.tagging_accuracy:.2f} | {report.to_dict()['fallback']}"
        print(f"| {name} | {report.sentences:,} | {figures} |")


def _genres(args: argparse.Namespace) -> None:
    _table(args, {folder.name: folder for folder in sorted((args.shared / "treebanks/masc/dev").iterdir())})


def _domains(args: argparse.Namespace) -> None:
    others = {split.name: split.dev for split in (corpora.wsj(args), corpora.craft(args))}
    _table(args, {"MASC": args.shared / "treebanks/masc/dev40.gold", **others})


def _mended(args: argparse.Namespace) -> None:
    """Score MASC with its parentheses moved as they are for training, and then as if typed in haste."""
    path = args.dev or args.shared / "treebanks/masc/dev40.gold"
    mended = [with_pairs_mended(Tree.from_nltk(tree)) for tree in tp.read_trees(path)]
    in_haste = filter(None, (hasty(tree, PENN_CONVENTIONS.punctuation) for tree in mended))
    golds = {"MASC, mended": mended, "MASC, mended and hasty": in_haste}
    _table(args, {name: [tree.to_nltk() for tree in trees] for name, trees in golds.items()})


def _parentheses(args: argparse.Namespace) -> None:
    """Count the pairs of brackets that get two parents, in a sample of scientific sentences that have any."""
    model = tp.load(args.model)
    with tarfile.open(args.shared / "text/science.tar.xz") as archive:
        files = filter(None, map(archive.extractfile, archive))
        lines = [line for file in files for line in file.read().decode().splitlines() if "(" in line]
    sentences = [each.tokens for each in model.sentences("\n\n".join(lines)) if find_pairs(each.tokens)]
    short = [tokens for tokens in sentences if len(tokens) <= corpora.LONGEST]
    chosen = random.Random(0).sample(short, min(len(short), 500))
    trees = [Tree.from_nltk(each.tree) for each in model.parse_all(chosen)]
    pairs, torn = (
        sum(len(find_pairs(tree.words())) for tree in trees),
        sum(len(torn_pairs(tree)) for tree in trees),
    )
    print(f"{torn:,} of {pairs:,} pairs have two parents: {100 * torn / pairs:.1f}%")


def _full(args: argparse.Namespace) -> None:
    """Score whole trees from the model's parses and from gold brackets, and time them."""
    model, path = tp.load(args.model), args.dev or args.shared / "treebanks/masc/dev.full"
    whole = tp.Treebank(path)
    pairs = zip(tp.read_trees(whole, full=True), tp.read_trees(whole), strict=True)
    gold, plain = zip(*(pair for pair in pairs if len(pair[1].leaves()) <= corpora.LONGEST), strict=True)
    sentences = [tree.leaves() for tree in plain]
    parses = [each.tree for each in model.parse_all(sentences, full=True)]
    for name, trees in (("parses", parses), ("gold brackets", model.restore(plain))):
        report = tp.evaluate(gold, trees, full=True)
        print(f"From {name}: {report.function_f1:.2f}, {report.empty_f1:.2f}, {report.antecedent_f1:.2f}")
    works = [partial(_parse_all, model, sentences[::4], full) for full in (True, False)]
    print(f"Time with --full: {ratio(*zip(*(map(cpu_seconds, works) for _ in range(3)), strict=True))}")


def _parse_all(model: tp.Model, sentences: list[list[str]], full: bool) -> None:
    list(model.parse_all(sentences, jobs=1, full=full))


def _confidence(args: argparse.Namespace) -> None:
    gold = tp.read_trees(args.dev or args.shared / "treebanks/masc/dev40.gold")
    parses = list(tp.load(args.model).parse_all([tree.leaves() for tree in gold], confidence=True))
    halves = {
        "All": range(len(gold)),
        "The surest half": sorted(range(len(gold)), key=lambda at: -parses[at].confidence)[: len(gold) // 2],
        "The shortest half": sorted(range(len(gold)), key=lambda at: len(gold[at].leaves()))[
            : len(gold) // 2
        ],
    }
    for name, chosen in halves.items():
        scores = tp.evaluate([gold[at] for at in chosen], [parses[at].tree for at in chosen]).to_dict()
        confidence = 100 * sum(parses[at].confidence for at in chosen) / len(chosen)
        f1, mean = scores["f1"], scores["sentence_mean_f1"]
        print(f"{name}: F1 {f1:.2f}, sentence mean {mean:.2f}, confidence {confidence:.2f}")


_PARTS = {
    "full": _full,
    "confidence": _confidence,
    "genres": _genres,
    "domains": _domains,
    "mended": _mended,
    "parentheses": _parentheses,
}
