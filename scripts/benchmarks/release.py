"""This checkout against an earlier release, on one core with start-up included."""

from __future__ import annotations

import argparse
import re
import statistics
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import treebank_pcfg as tp
from benchmarks.measure import OURS, ratio, run_command

LONG = 300  # tokens
_FROM_FOLDER = """
import runpy, sys
sys.path.insert(0, sys.argv.pop(1))
runpy.run_module("treebank_pcfg", run_name="__main__")
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("release", type=Path, help="a checkout of it")
    parser.add_argument("parts", nargs="+", choices=list(_PARTS))
    parser.add_argument("--models", nargs=2, type=Path, metavar=("THEN", "NOW"), help="one preset on CRAFT")
    parser.add_argument("--runs", type=int, default=3)


def run(args: argparse.Namespace) -> None:
    if not args.models and set(args.parts) != {"reading"}:
        raise SystemExit("all parts but 'reading' need --models")
    programs = [sys.executable, "-c", _FROM_FOLDER, args.release.resolve()], OURS
    for part in args.parts:
        with tempfile.TemporaryDirectory() as folder:
            _PARTS[part](args, programs, Path(folder))


def _times(args: argparse.Namespace, commands: Sequence[Sequence[object]], folder: Path) -> list[list[float]]:
    """Return each command's CPU times. They take turns, and leave their output in numbered files."""
    rounds = [
        [run_command(command, stdout=folder / str(number)).cpu for number, command in enumerate(commands)]
        for _ in range(args.runs)
    ]
    return list(map(list, zip(*rounds, strict=True)))


def _say(name: str, then: Sequence[float], now: Sequence[float], more: str = "") -> None:
    seconds = f"{statistics.median(then):.3g} s then, {statistics.median(now):.3g} s now"
    print(f"{name}: {ratio(then, now)} times as fast ({seconds}){more}")


def _parsers(args: argparse.Namespace, programs: Sequence, folder: Path) -> list[list[object]]:
    """Return the two commands, once their kernels are compiled."""
    (folder / "short").write_text("Mice were fed .\n")
    commands = [[*own, "parse", "--jobs", 1, model] for own, model in zip(programs, args.models, strict=True)]
    for command in commands:
        run_command([*command, folder / "short"])
    return commands


def _reading(args: argparse.Namespace, programs: Sequence, folder: Path) -> None:
    trees = args.shared / "treebanks/craft/train"
    for job in (["convert", trees], ["evaluate", trees, trees, "--details"]):
        run_command([*OURS, *job])
        times = _times(args, [[*program, *job] for program in programs], folder)
        then, now = (re.sub(rb"\|version:\S+", b"", (folder / name).read_bytes()) for name in "01")
        _say(job[0], *times, f", same output but for the version: {then == now}")


def _parsing(args: argparse.Namespace, programs: Sequence, folder: Path) -> None:
    craft = args.shared / "treebanks/craft"
    times = _times(args, [[*each, craft / "dev40.txt"] for each in _parsers(args, programs, folder)], folder)
    then, now = (tp.evaluate(craft / "dev40.gold", folder / name).f1 for name in "01")
    _say("dev40", *times, f", F1 {then:.2f} then and {now:.2f} now")


def _long(args: argparse.Namespace, programs: Sequence, folder: Path) -> None:
    """Five sentences of 300 tokens, each made of dev sentences joined by semicolons."""
    words = (args.shared / "treebanks/craft/dev40.txt").read_text("utf-8").replace(".\n", "; ").split()
    lines = (" ".join([*words[start : start + LONG - 1], ".\n"]) for start in range(2000, 42_000, 8000))
    (folder / "long").write_text("".join(lines), "utf-8")
    commands = [[*each, folder / "long"] for each in _parsers(args, programs, folder)]
    _say(f"Five sentences of {LONG} tokens", *_times(args, commands, folder))


def _first(args: argparse.Namespace, programs: Sequence, folder: Path) -> None:
    """Wall time from an empty cache to the first tree."""
    commands = _parsers(args, programs, folder)
    rounds = [
        [
            run_command(["env", f"NUMBA_CACHE_DIR={folder / f'{turn}-{side}'}", *each, folder / "short"]).wall
            for side, each in enumerate(commands)
        ]
        for turn in range(args.runs)
    ]
    _say("The first tree", *zip(*rounds, strict=True))


def _english(args: argparse.Namespace, programs: Sequence, folder: Path) -> None:
    """The ready model's words a second on MASC, as a share of each CRAFT model's on CRAFT."""
    masc, craft = (args.shared / "treebanks" / name / "dev40.txt" for name in ("masc", "craft"))
    commands = [*_parsers(args, programs, folder), [*OURS, "parse", "--jobs", 1, "english"]]
    texts = craft, craft, masc
    jobs = [
        [*each, own] for each, text in zip(commands, texts, strict=True) for own in (text, folder / "short")
    ]
    times, words = _times(args, jobs, folder), [len(text.read_bytes().split()) for text in texts]
    for name, share in (("with start-up", 0), ("without", 1)):
        then, now, english = (
            [count / (cpu - share * min(start)) for cpu in whole]
            for count, whole, start in zip(words, times[::2], times[1::2], strict=True)
        )
        shares = f"{ratio(english, then)} of then, {ratio(english, now)} of now"
        print(f"english, {name}: {statistics.median(english):,.0f} words a second, {shares}")


_PARTS = {"reading": _reading, "parsing": _parsing, "long": _long, "first": _first, "english": _english}
