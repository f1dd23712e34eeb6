"""Train each preset on CRAFT and on the WSJ sample, and tabulate its accuracy and cost beside the peers'."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import treebank_pcfg as tp
from benchmarks import corpora
from benchmarks.measure import OURS, run_command

PRESETS = ("plain", "parent", "annotated", "lexicalised", "latent", "best")
COLUMNS = ("Corpus", "Parser", "F1", "Tags", "Training, CPU s", "MB", "Sentences a CPU s", "MB", "Model, MB")

# Each peer's F1 on the WSJ sample, then its training times on CRAFT and WSJ and its sentences a second on
# CRAFT, as recorded with its parses. They come from another run, so they give only the order of size.
RECORDED = {
    "Stanford": (80.98, 47, 19, 10),
    "BLLIP": (88.69, 50, 9, 4.3),
    "Berkeley": (86.00, 3367, 564, 18),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("presets", nargs="*", default=PRESETS, metavar="PRESET", help="(default: all)")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the models and parses here")
    corpora.add_corpus_options(parser)


def run(args: argparse.Namespace) -> None:
    _row(*COLUMNS)
    _row("---", "---", *["--:"] * (len(COLUMNS) - 2))
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for split in (corpora.craft(args), corpora.wsj(args)):
            gold, text = split.write_dev(folder)
            for preset in args.presets:
                _measure(split, preset, gold, text, folder)
            for peer, (wsj_f1, on_craft, on_wsj, speed) in RECORDED.items():
                if split.name == "WSJ":
                    _row(split.name, peer, f"*{wsj_f1:.2f}*", "", f"*{on_wsj}*", "", "", "", "")
                    continue
                report = tp.evaluate(gold, args.shared / "peers" / f"{peer.lower()}.dev40")
                _row(split.name, peer, *_scores(report), f"*{on_craft:,}*", "", f"*{speed}*", "", "")


def _measure(split: corpora.Split, preset: str, gold: Path, text: Path, folder: Path) -> None:
    model, parses = (folder / f"{split.name}-{preset}.{kind}" for kind in ("model", "parses"))
    training = run_command([*OURS, "train", *split.train, "--config", preset, "-o", model])
    (first := folder / "first.txt").write_bytes(text.read_bytes().partition(b"\n")[0])
    run_command([*OURS, "parse", model, first])  # compiles the kernels, if the cache is cold
    parsing = run_command([*OURS, "parse", "--jobs", "1", model, text], stdout=parses)
    report = tp.evaluate(gold, parses)
    costs = (training.cpu, training.megabytes, report.sentences / parsing.cpu, parsing.megabytes)
    size = f"{model.stat().st_size / 2**20:.1f}"
    _row(split.name, f"`{preset}`", *_scores(report), *(f"{cost:,.0f}" for cost in costs), size)


def _scores(report: tp.Report) -> tuple[str, str]:
    return f"{report.f1:.2f}", f"{report.tagging_accuracy:.2f}"


def _row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |")
