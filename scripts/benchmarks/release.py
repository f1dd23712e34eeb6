"""This checkout beside an earlier commit: parsing, searching and scoring a large input, and start-up.

The two take turns on one core, and each time is the CPU time of a whole command. A ratio over 1 means that
this checkout is slower.
"""

from __future__ import annotations

import argparse
import re
import statistics
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.measure import from_checkout, ratio, run_command

CHECKOUT = Path(__file__).resolve().parents[2]
LONG = 300  # tokens
PATTERN = "@NP < (@PP < (IN < of))"
USUAL_PARTS = ("start-up", "parsing", "searching", "scoring")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("release", metavar="COMMIT|FOLDER", help="a commit, or a checkout of one")
    parser.add_argument(
        "--only", action="append", choices=list(_PARTS), help=f"(default: {', '.join(USUAL_PARTS)})"
    )
    parser.add_argument(
        "--models",
        nargs=2,
        default=["english", "english"],
        metavar=("THEN", "NOW"),
        help="for 'long' and 'first' (default: english)",
    )
    parser.add_argument("--runs", type=int, default=3, metavar="N", help="of each command (default: 3)")


def run(args: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        race = Race(_checkout(args.release, folder), folder, args.runs)
        for part in args.only or USUAL_PARTS:
            _PARTS[part](args, race)


def _checkout(release: str, folder: Path) -> Path:
    if Path(release, "treebank_pcfg").is_dir():
        return Path(release).resolve()
    archive, unpacked = folder / "release.tar", folder / "release"
    if subprocess.run(["git", "-C", CHECKOUT, "archive", "-o", archive, release]).returncode:
        raise SystemExit(f"{release} is neither a commit nor a checkout")
    unpacked.mkdir()
    subprocess.run(["tar", "-xf", archive, "-C", unpacked], check=True)
    return unpacked


class Race:
    """Runs commands with both programs, which are called "then" and "now"."""

    def __init__(self, release: Path, folder: Path, runs: int) -> None:
        self.then, self.now = map(from_checkout, (release, CHECKOUT))
        self.folder, self.runs = folder, runs
        self.sentence = self.write("sentence.txt", b"Mice were fed .\n")
        self._parent: Path | None = None

    def write(self, name: str, data: bytes) -> Path:
        (self.folder / name).write_bytes(data)
        return self.folder / name

    def parent(self, treebank: Path) -> Path:
        """Return the default grammar as the release trains it, so that both programs can open it."""
        if self._parent is None:
            self._parent = self.folder / "parent.model"
            run_command([*self.then, "train", treebank, "-o", self._parent])
        return self._parent

    def warm_up(self, then: Sequence[object], now: Sequence[object] | None = None) -> None:
        """Have both programs compile what a command needs."""
        run_command([*self.then, *then])
        run_command([*self.now, *(now or then)])

    def time(self, name: str, then: Sequence[object], now: Sequence[object] | None = None) -> None:
        """Print how the times compare, and whether the outputs are the same but for the version."""
        commands = {"then": [*self.then, *then], "now": [*self.now, *(now or then)]}
        seconds: dict[str, list[float]] = {"then": [], "now": []}
        for turn in range(self.runs):
            for side in ("now", "then") if turn % 2 else ("then", "now"):
                seconds[side].append(run_command(commands[side], stdout=self.folder / side).cpu)
        outputs = {re.sub(rb"\|version:\S+", b"", (self.folder / side).read_bytes()) for side in commands}
        remark = "same output" if len(outputs) == 1 else "the output differs"
        print(f"{_compared(name, seconds['then'], seconds['now'])}; {remark}")


def _compared(name: str, then: Sequence[float], now: Sequence[float]) -> str:
    before, after = statistics.median(then), statistics.median(now)
    return f"{name}: {ratio(now, then)} times as long ({before:.2f} s then, {after - before:+.2f} s now)"


def _parse(model: object, text: Path) -> list[object]:
    return ["parse", "--jobs", 1, model, text]


def _start_up(args: argparse.Namespace, race: Race) -> None:
    parent, tree = race.parent(args.shared / "treebanks/craft/train"), race.write("tree", b"(S (NP (N a)))\n")
    commands = {
        "parse with parent": _parse(parent, race.sentence),
        "parse with english": _parse("english", race.sentence),
        "search": ["search", "NP", tree, "--count"],
        "evaluate": ["evaluate", tree, tree],
    }
    for name, command in commands.items():
        race.warm_up(command)
        race.time(f"Start-up, {name}", command)


def _parsing(args: argparse.Namespace, race: Race) -> None:
    treebanks = args.shared / "treebanks"
    for name, model, corpus, copies in (
        ("parent", race.parent(treebanks / "craft/train"), "craft", 3),
        ("english", "english", "masc", 2),
    ):
        lines = (treebanks / corpus / "dev40.txt").read_bytes().splitlines(keepends=True) * copies
        race.warm_up(_parse(model, race.write("few.txt", b"".join(lines[:200]))))
        text = race.write("many.txt", b"".join(lines))
        race.time(f"Parsing {len(lines):,} sentences with {name}", _parse(model, text))


def _trees(args: argparse.Namespace, race: Race, name: str, copies: int, *flags: str) -> tuple[Path, int]:
    """Write copies of CRAFT's training trees, and return the file and the number of trees."""
    run_command(
        [*race.then, "convert", args.shared / "treebanks/craft/train", *flags], stdout=race.folder / name
    )
    trees = copies * (race.folder / name).read_bytes()
    return race.write(name, trees), trees.count(b"\n")


def _searching(args: argparse.Namespace, race: Race) -> None:
    trees, count = _trees(args, race, "whole.mrg", 48, "--full")
    race.warm_up(command := ["search", PATTERN, trees, "--count"])
    race.time(f"Searching {count:,} trees", command)


def _scoring(args: argparse.Namespace, race: Race) -> None:
    for name, copies in (("evaluate", 4), ("evalb", 32)):  # so that each takes about ten seconds
        gold, count = _trees(args, race, "gold.mrg", copies)
        parses = race.write("parses.mrg", gold.read_bytes().replace(b"(PP ", b"(ADVP "))
        race.warm_up(command := [name, gold, parses])
        race.time(f"Scoring {count:,} trees with {name}", command)


def _long(args: argparse.Namespace, race: Race) -> None:
    """Five sentences of 300 tokens, each made of dev sentences joined by semicolons."""
    words = (args.shared / "treebanks/craft/dev40.txt").read_bytes().replace(b".\n", b"; ").split()
    starts = (len(words) * number // 5 for number in range(5))
    text = race.write("long.txt", b"".join(b" ".join(words[at : at + LONG - 1]) + b" .\n" for at in starts))
    race.warm_up(*(_parse(model, race.sentence) for model in args.models))
    race.time(f"Five sentences of {LONG} tokens", *(_parse(model, text) for model in args.models))


def _first(args: argparse.Namespace, race: Race) -> None:
    """Wall time from an empty cache to the first tree, with every core free to compile."""
    seconds: tuple[list[float], list[float]] = [], []
    for _ in range(race.runs):
        for program, model, times in zip((race.then, race.now), args.models, seconds, strict=True):
            cache = f"NUMBA_CACHE_DIR={tempfile.mkdtemp(dir=race.folder)}"
            times.append(run_command(["env", cache, *program, "parse", model, race.sentence]).wall)
    print(_compared("The first tree, by wall time", *seconds))


_PARTS = {
    "start-up": _start_up,
    "parsing": _parsing,
    "searching": _searching,
    "scoring": _scoring,
    "long": _long,
    "first": _first,
}
