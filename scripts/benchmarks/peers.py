"""Our presets against other parsers on CRAFT's dev40: CPU time on one core, start-up included, F1 and memory.

A peer is a shell command that reads a sentence a line, with parentheses spelt -LRB- and -RRB-, and writes a
tree a line. For disco-dop, {rules} and {lexicon} in the command stand for our grammar in BitPar's format.
"""

from __future__ import annotations

import argparse
import os
import re
import statistics
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import treebank_pcfg as tp
from benchmarks.bitpar import BitParGrammar
from benchmarks.measure import OURS, Cost, from_checkout, positive, ratio, run_command

PRESETS = {
    "berkeley": "latent",
    "stanford": "annotated",
    "bllip": "lexicalised",
    "disco-dop": "parent --exact",
}
_OUR_TURNS = 3
"""Ours runs so often before and after each run of a peer, whose length averages the machine's noise."""
_LEAF = re.compile(r"(?<= )[^\s()]+(?=\))")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for name, preset in PRESETS.items():
        parser.add_argument(
            f"--{name}", nargs=2, metavar=("COMMAND", "MODEL"), help=f"the peer, and our model for {preset}"
        )
    parser.add_argument(
        "--release",
        nargs=2,
        metavar=("FOLDER", "MODEL"),
        help="also time a checkout of an earlier release, with its own model of the same preset",
    )
    parser.add_argument(
        "--copies",
        type=positive,
        default=1,
        metavar="N",
        help="also time ours on N copies of the sentences, beside N times the peer's time less its start-ups",
    )
    parser.add_argument("--runs", type=positive, default=3, metavar="N", help="of each parser (default: 3)")
    parser.add_argument(
        "--every",
        type=positive,
        default=1,
        metavar="N",
        help="give the peers every Nth sentence, once and then twice over, and estimate their time for all: "
        "only the difference is scaled up, so start-up and warming up count once. Java warms up over "
        "hundreds of sentences, so a small sample overstates its time",
    )


def run(args: argparse.Namespace) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    given = {name: getattr(args, name.replace("-", "_")) for name in PRESETS}
    for name, chosen in given.items():
        if chosen:
            with tempfile.TemporaryDirectory() as folder:
                _compare(name, chosen[0], Path(chosen[1]), Path(folder), args)
    if skipped := [name for name, chosen in given.items() if not chosen]:
        print(f"Skipped, for want of a command: {', '.join(skipped)}")


@dataclass(frozen=True)
class _Runner:
    """A parser as a command. ``grammar`` is set if it works on our symbols' numbers."""

    command: Sequence[object]
    folder: Path
    grammar: BitParGrammar | None = None

    def parse(self, sentences: Sequence[str]) -> tuple[Cost, list[str]]:
        source, sink = self.folder / "input", self.folder / "output"
        _write(source, list(map(self.grammar.terminals, sentences)) if self.grammar else sentences)
        cost, trees = run_command(self.command, source, sink), _read(sink)
        if len(trees) != len(sentences):
            raise SystemExit(f"{self.command[-1]} wrote {len(trees)} lines for {len(sentences)} sentences")
        return cost, trees

    def quality(self, trees: Sequence[str], sentences: Sequence[str], gold: Sequence[str]) -> str:
        _write(self.folder / "gold", gold)
        _write(path := self.folder / "predicted", list(map(_with_tokens, trees, sentences)))
        if self.grammar:
            entries = list(tp.Treebank(path, dialect="penn", allow_missing=True))
            _write(path, [str(self.grammar.plain(entry.tree)) if entry.tree else "(())" for entry in entries])
        report = tp.evaluate(self.folder / "gold", path)
        return f"F1 {report.f1:.2f} with {report.failed} unparsed"


def _compare(name: str, command: str, model: Path, folder: Path, args: argparse.Namespace) -> None:
    craft = args.shared / "treebanks" / "craft"
    sentences, gold = _read(craft / "dev40.txt"), _read(craft / "dev40.gold")
    grammar = None
    if name == "disco-dop":
        grammar = BitParGrammar(model)
        grammar.write(folder / "rules", folder / "lexicon")
        command = command.replace("{rules}", f"{folder}/rules").replace("{lexicon}", f"{folder}/lexicon")
    ours = _Runner([*OURS, "parse", "--jobs", "1", *PRESETS[name].split()[1:], model], folder)
    peer = _Runner(["sh", "-c", command], folder, grammar)
    sample, first = sentences[:: args.every], sentences[:1]

    earlier = None
    if args.release:
        earlier = _Runner(
            [*from_checkout(args.release[0]), *ours.command[len(OURS) : -1], args.release[1]], folder
        )

    for runner in filter(None, (ours, earlier)):
        runner.parse(sample)  # compiles the kernels, if the cache is cold
    costs: dict[str, list[Cost]] = defaultdict(list)
    for _ in range(args.runs):
        before = [ours.parse(sentences) for _ in range(_OUR_TURNS)]
        cost, peer_trees = _whole_cost(peer, sample, len(sentences))
        after = [ours.parse(sentences) for _ in range(_OUR_TURNS)]
        our_costs, (our_trees, *_) = zip(*before, *after, strict=True)
        costs["ours"].append(_mean(our_costs))
        costs["peer"].append(cost)
        costs["our start"].append(ours.parse(first)[0])
        costs["peer start"].append(peer.parse(first)[0])
        if earlier:
            costs["earlier"].append(_mean([earlier.parse(sentences)[0] for _ in range(_OUR_TURNS)]))
        if args.copies > 1:
            costs["copies"].append(ours.parse(sentences * args.copies)[0])

    cpu = {key: [cost.cpu for cost in runs] for key, runs in costs.items()}
    print(f"{PRESETS[name]} ({model.name}) against {name}: {len(sentences):,} sentences, {args.runs} run(s)")
    if args.every > 1:
        print(f"  The peer's time is an estimate from {len(sample)} sentences, and both F1s are on those.")
    for key, runner, trees in (("ours", ours, our_trees[:: args.every]), ("peer", peer, peer_trees)):
        quality = runner.quality(trees, sample, gold[:: args.every])
        peak = max(cost.megabytes for cost in costs[key])
        print(f"  {key}: {statistics.median(cpu[key]):,.1f} CPU s, {peak:,.0f} MB at the peak, {quality}")
    print(f"  Times as fast: {ratio(cpu['peer'], cpu['ours'])}")
    if earlier:
        print(f"  The earlier release: {ratio(cpu['peer'], cpu['earlier'])} times as fast")
    if args.copies > 1:
        pairs = zip(cpu["peer"], cpu["peer start"], strict=True)
        estimates = [start + args.copies * (whole - start) for whole, start in pairs]
        print(
            f"  On {args.copies} copies, by an estimate of the peer's time: {ratio(estimates, cpu['copies'])}"
        )
    print(
        f"  One sentence from the shell: {statistics.median(cpu['our start']):.2f} CPU s, "
        f"or {ratio(cpu['our start'], cpu['peer start'])} of the peer's"
    )


def _mean(costs: Sequence[Cost]) -> Cost:
    return Cost(*map(statistics.mean, zip(*costs, strict=True)))


def _whole_cost(peer: _Runner, sample: list[str], total: int) -> tuple[Cost, list[str]]:
    once, trees = peer.parse(sample)
    if len(sample) == total:
        return once, trees
    further = peer.parse(sample * 2)[0].cpu - once.cpu
    return once._replace(cpu=once.cpu + further * (total / len(sample) - 1)), trees


def _with_tokens(tree: str, sentence: str) -> str:
    """Put back the tokens that a peer respelt. A tree with another number of them is no parse."""
    tokens = sentence.split(" ")[::-1]
    return _LEAF.sub(lambda _: tokens.pop(), tree) if len(_LEAF.findall(tree)) == len(tokens) else "(())"


def _read(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8").split("\n")[:-1]


def _write(path: Path, lines: Sequence[str]) -> None:
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
