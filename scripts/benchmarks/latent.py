"""The latent preset: its learning curve, its seeds, what pruning costs, and training against Berkeley's."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import treebank_pcfg as tp
from benchmarks import corpora
from benchmarks.measure import OURS, run_command

SIZES = (20, 100, 500, 1000, 2000, 5000)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("parts", nargs="+", choices=list(_PARTS))
    parser.add_argument("--model", type=Path, help="a latent model of CRAFT, for 'pruning' and 'longest'")
    parser.add_argument(
        "--every", type=int, default=8, metavar="N", help="the sample for 'pruning' (default: 8)"
    )
    parser.add_argument(
        "--berkeley", metavar="COMMAND", help="for 'training': its trainer, with {trees} and {grammar} in it"
    )
    corpora.add_corpus_options(parser)


def run(args: argparse.Namespace) -> None:
    if not args.model and {"pruning", "longest"} & set(args.parts):
        raise SystemExit("'pruning' and 'longest' need --model")
    for part in args.parts:
        with tempfile.TemporaryDirectory() as folder:
            _PARTS[part](args, Path(folder))


def _curve(args: argparse.Namespace, folder: Path) -> None:
    split = corpora.craft(args)
    trees = [entry.tree for entry in tp.Treebank(split.train)]
    print("| Trees | `parent` | `latent` |\n|--:|--:|--:|")
    for size in SIZES:
        models = (tp.train(trees[:: len(trees) // size][:size], preset) for preset in ("parent", "latent"))
        print(f"| {size:,} | {' | '.join(f'{_f1(split, model):.2f}' for model in models)} |")


def _seeds(args: argparse.Namespace, folder: Path) -> None:
    split = corpora.wsj(args)
    for seed in range(3):
        print(f"WSJ, seed {seed}: F1 {_f1(split, tp.train(split.train, 'latent', seed=seed)):.2f}")


def _f1(split: corpora.Split, model: tp.Model) -> float:
    return tp.evaluate(split.dev, model=model, max_length=corpora.LONGEST).f1


def _pruning(args: argparse.Namespace, folder: Path) -> None:
    gold, text = corpora.craft(args).write_dev(folder)
    for path in (gold, text):
        path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:: args.every]))
    for name, flags in (("pruned", ()), ("exact", ("--exact",))):
        cost = run_command([*OURS, "parse", *flags, args.model, text], stdout=folder / name)
        report = tp.evaluate(gold, folder / name)
        print(f"{name}: F1 {report.f1:.2f} on {report.sentences} sentences, {cost.cpu:.0f} CPU s")


def _longest(args: argparse.Namespace, folder: Path) -> None:
    run_command([*OURS, "convert", *corpora.craft(args).train, "--to", "tokens"], stdout=folder / "text")
    parse = [*OURS, "parse", "--format", "jsonl", args.model, folder / "text"]
    cost, lines = run_command(parse, stdout=folder / "out"), (folder / "out").read_bytes().splitlines()
    parsed = sum(line.startswith(b'{"status": "parsed"') for line in lines)
    longest = max(len(line.split()) for line in (folder / "text").read_bytes().splitlines())
    print(
        f"{parsed:,} of {len(lines):,} training sentences parsed, of up to {longest} tokens: "
        f"{cost.cpu:.0f} CPU s, {cost.megabytes:,.0f} MB in the largest process"
    )


def _training(args: argparse.Namespace, folder: Path) -> None:
    trees = folder / "trees"
    run_command([*OURS, "convert", *corpora.wsj(args).train], stdout=trees)
    ours = run_command([*OURS, "train", trees, "--config", "latent", "--jobs", "1", "-o", folder / "model"])
    print(f"Training on the WSJ sample: ours {ours.cpu:.0f} CPU s, {ours.megabytes:,.0f} MB")
    if not args.berkeley:
        print("Skipped, for want of a command: berkeley")
        return
    trees.write_bytes(trees.read_bytes().replace(b"(TOP ", b"(ROOT "))
    theirs = run_command(["sh", "-c", args.berkeley.format(trees=trees, grammar=folder / "grammar")])
    print(
        f"Berkeley {theirs.cpu:.0f} CPU s, {theirs.megabytes:,.0f} MB: {theirs.cpu / ours.cpu:.1f} times ours"
    )


_PARTS = {"curve": _curve, "seeds": _seeds, "pruning": _pruning, "longest": _longest, "training": _training}
