"""The two corpora that accuracy is measured on."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import OURS, run_command

LONGEST = 40


class Split(NamedTuple):
    name: str
    train: list[Path]
    dev: list[Path]

    def write_dev(self, folder: Path) -> tuple[Path, Path]:
        """Write the dev sentences of at most 40 tokens, and return the files of their trees and tokens."""
        gold, text = folder / f"{self.name}.gold", folder / f"{self.name}.txt"
        for path, form in ((gold, "bracket"), (text, "tokens")):
            run_command([*OURS, "convert", *self.dev, "--max-length", LONGEST, "--to", form], stdout=path)
        return gold, text


def add_corpus_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--wsj", type=Path, metavar="FOLDER", help="the WSJ sample's .mrg files (default: in NLTK's data)"
    )


def craft(args: argparse.Namespace) -> Split:
    folder = args.shared / "treebanks" / "craft"
    return Split("CRAFT", [folder / "train"], [folder / "dev"])


def wsj(args: argparse.Namespace) -> Split:
    """Files 0001 to 0159 train and 0160 to 0179 are dev. The rest are kept for testing."""
    import nltk

    folder = args.wsj or Path(nltk.data.find("corpora/treebank/combined").path)
    files = [folder / f"wsj_{number:04}.mrg" for number in range(1, 180)]
    return Split("WSJ", files[:159], files[159:])
