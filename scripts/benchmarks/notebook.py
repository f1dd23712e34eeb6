"""What a notebook waits for: importing the package against importing NLTK, and showing a table of rules."""

from __future__ import annotations

import argparse
import statistics
import sys

import treebank_pcfg as tp
from benchmarks.measure import cpu_seconds, ratio, run_command

_IMPORTS = {
    "import treebank_pcfg": "import treebank_pcfg",
    "The same, and what load needs": "import treebank_pcfg as tp; tp.load",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--runs", type=int, default=5, metavar="N", help="(default: 5)")
    parser.add_argument("--rules", type=int, default=100_000, metavar="N", help="(default: 100000)")


def run(args: argparse.Namespace) -> None:
    _imports(args.runs)
    _table(args.rules)


def _imports(runs: int) -> None:
    """Each figure is a whole process, Python's own start included."""
    times: dict[str, list[float]] = {code: [] for code in ("import nltk", *_IMPORTS.values())}
    for _ in range(runs):
        for code, seconds in times.items():
            seconds.append(run_command([sys.executable, "-c", code]).cpu)
    print(f"import nltk: {statistics.median(times['import nltk']):.2f} CPU s")
    for name, code in _IMPORTS.items():
        share = ratio(times[code], times["import nltk"])
        print(f"{name}: {statistics.median(times[code]):.3f} CPU s, {share} of NLTK's")


def _table(rules: int) -> None:
    symbols = round(rules ** (1 / 3)) - 1
    words = max(1, -(-rules // symbols) - symbols**2)
    model = tp.Model.random([f"w{number}" for number in range(words)], symbols)
    tp.Model.from_text("S -> 'a'").rules()._repr_html_()  # imports
    tables = []
    making = cpu_seconds(lambda: tables.append(model.rules()))
    showing = cpu_seconds(lambda: (tables[0]._repr_html_(), repr(tables[0])))
    summary = cpu_seconds(model._repr_html_)
    print(
        f"{len(tables[0]):,} rules: {making:.2f} CPU s to make the table, {showing:.3f} to show it, "
        f"and {summary:.3f} to show the model"
    )
