"""The word-by-word measures: their cost in parses, the beam's error, agreement and garden paths."""

from __future__ import annotations

import argparse
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import treebank_pcfg as tp
from benchmarks.measure import cpu_seconds, ratio

SUBJECTS = """
    He/They, She/We, It/You, This/These, The dog/The dogs, The key/The keys, My friend/My friends,
    A child/Some children, The old woman/The old women, That report/Those reports, The owl/The owls,
    Our teacher/Our teachers, The new result/The new results, Every city/Many cities, The man/The men,
    Her brother/Her brothers, One farmer/Two farmers, The company/The companies, This cell/These cells,
    The pilot/The pilots
"""
VERBS = "is/are was/were has/have does/do seems/seem knows/know needs/need works/work looks/look goes/go"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--model", default="english", help="(default: %(default)s)")
    parser.add_argument("--every", type=int, default=10, metavar="N", help="use every Nth MASC dev sentence")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--sap", type=Path, metavar="FOLDER", help="Surprisals/data of the SAP benchmark")


def run(args: argparse.Namespace) -> None:
    model = tp.load(args.model)
    lines = (args.shared / "treebanks/masc/dev40.txt").read_text(encoding="utf-8").splitlines()
    _costs(model, [line.split() for line in lines[:: args.every]], args.runs)
    for between in ("", "often", "near the houses"):
        right = agreeing_verb_is_likelier(model, between)
        print(f"Agreement, with {between or 'nothing'!r} before the verb: {sum(right)} of {len(right)}")
    if args.sap:
        _effects(model, args.sap)


def _costs(model: tp.Model, sentences: list[list[str]], runs: int) -> None:
    """On one core, without start-up."""
    works = {
        "parse": lambda batch: list(model.parse_all(batch, jobs=1)),
        "Surprisal": lambda batch: [model.surprisal(tokens) for tokens in batch],
        "All measures": lambda batch: model.measure(batch, by="token", jobs=1),
    }
    for work in works.values():
        work(sentences[:2])
    parsing, *others = zip(
        *([cpu_seconds(partial(work, sentences)) for work in works.values()] for _ in range(runs)),
        strict=True,
    )
    for name, times in zip(list(works)[1:], others, strict=True):
        print(f"{name}: {ratio(times, parsing)} parses")
    beam, exact = (
        np.concatenate([model.surprisal(words, exact=each) for words in sentences]) for each in (False, True)
    )
    print(f"The beam's mean error: {abs(beam - exact).mean():.4f} bits. Infinite: {np.isinf(beam).sum()}")


def agreeing_verb_is_likelier(model: tp.Model, between: str = "") -> list[bool]:
    """For each subject and verb, say whether the form that agrees has the lower surprisal."""
    right = []
    for subjects in SUBJECTS.split(","):
        for verbs in VERBS.split():
            for number, subject in enumerate(subjects.split("/")):
                prefix = [*subject.split(), *between.split()]
                bits = [model.surprisal([*prefix, verb])[len(prefix)] for verb in verbs.split("/")]
                right.append(bits[number] < bits[1 - number])
    return right


def _effects(model: tp.Model, folder: Path) -> None:
    """Garden paths at the disambiguating word, and relative clauses over their noun phrase and verb."""
    paths, relatives = (pd.read_csv(folder / f"items_{name}.csv") for name in ("ClassicGP", "RelativeClause"))
    for exact in (False, True):

        def bits(text: str, first: int, last: int, exact: bool = exact) -> float:
            return model.measure([text], measures="surprisal", exact=exact).surprisal[first - 1 : last].sum()

        effects = []
        for row in paths.itertuples():
            hard = bits(row.ambiguous, row.disambPositionAmb, row.disambPositionAmb)
            easy = bits(row.unambiguous, row.disambPositionUnamb, row.disambPositionUnamb)
            effects.append((row.condition.partition("_")[0], hard - easy))
        for _, pair in relatives.groupby("item"):
            subject, other = pair.itertuples()
            span = subject.targetPosition, other.targetPosition
            effects.append(("Object relative", bits(other.Sentence, *span) - bits(subject.Sentence, *span)))
        for name, sizes in pd.DataFrame(effects).groupby(0)[1]:
            print(f"{name}, exact={exact}: {(sizes > 0).sum()} of {len(sizes)}, mean {sizes.mean():.1f} bits")
