"""A ready model: F1 by genre and outside its domain, and its speed beside another model's."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import treebank_pcfg as tp
from benchmarks import corpora
from benchmarks.measure import OURS, ratio, run_command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("parts", nargs="+", choices=list(_PARTS))
    parser.add_argument("--model", default="english", help="(default: %(default)s)")
    parser.add_argument("--against", type=Path, metavar="MODEL", help="for 'speed': a latent model of CRAFT")
    corpora.add_corpus_options(parser)


def run(args: argparse.Namespace) -> None:
    if "speed" in args.parts and not args.against:
        raise SystemExit("'speed' needs --against")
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


def _speed(args: argparse.Namespace) -> None:
    """Each model parses its own dev sentences, on one core. Start-up is measured, and given both ways."""
    texts = [args.shared / "treebanks" / name / "dev40.txt" for name in ("masc", "craft")]
    whole: list[list[float]] = [[], []]
    running: list[list[float]] = [[], []]
    with tempfile.TemporaryDirectory() as folder:
        (short := Path(folder, "short")).write_text("Owls hunt .\n")
        for _ in range(3):
            for side, (model, text) in enumerate(zip((args.model, args.against), texts, strict=True)):
                start, total = (
                    run_command([*OURS, "parse", model, each, "--jobs", 1]).cpu for each in (short, text)
                )
                words = len(text.read_bytes().split())
                whole[side].append(words / total)
                running[side].append(words / (total - start))
    for name, (ours, theirs) in (("with start-up", whole), ("without", running)):
        print(f"Words a second, {name}: {max(ours):,.0f} and {max(theirs):,.0f}, ratio {ratio(ours, theirs)}")


_PARTS = {"genres": _genres, "domains": _domains, "speed": _speed}
