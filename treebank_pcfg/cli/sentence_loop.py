"""The input and the loop of every command that answers a question about each sentence."""

from __future__ import annotations

import argparse
import csv
import itertools
import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from treebank_pcfg.progress import progress
from treebank_pcfg.reader.sentences import Sentence, read_sentences

Result = TypeVar("Result")


def add_sentence_arguments(parser: argparse.ArgumentParser, formats: list[str], tagged: bool = True) -> None:
    """Add the model, the input, and the output's formats with the default first."""
    parser.add_argument("model", metavar="MODEL", help="a trained model, or a grammar in NLTK's syntax")
    parser.add_argument(
        "input", nargs="?", default="-", metavar="INPUT", help="sentences (default: standard input)"
    )
    modes = parser.add_mutually_exclusive_group()
    if tagged:
        modes.add_argument(
            "--tagged", dest="mode", action="store_const", const="tagged", help="tokens are word/TAG"
        )
    modes.add_argument(
        "--raw", dest="mode", action="store_const", const="raw", help="tokenise each line first"
    )
    parser.add_argument(
        "--encoding", metavar="NAME", help="of the input and a grammar's text (default: UTF-8)"
    )
    parser.add_argument("--format", choices=formats, default=formats[0], help="(default: %(default)s)")


def each_sentence(
    args: argparse.Namespace, action: str, answer: Callable[[Iterable[Sentence]], Iterator[Result]]
) -> Iterator[tuple[Sentence, Result]]:
    """Yield each input line with its result, and send on at once what is printed for it."""
    sentences, copies = itertools.tee(
        read_sentences(args.input, mode=args.mode or "tokens", encoding=args.encoding)
    )
    for result, sentence in progress(zip(answer(sentences), copies, strict=True), action, "sentences"):
        yield sentence, result
        sys.stdout.flush()


def print_json(sentence: Sentence, record: dict[str, Any]) -> None:
    """Print a line of JSON, with the tokens and their places if the line was tokenised here."""
    if sentence.offsets is not None:
        record = record | {"tokens": sentence.tokens, "offsets": sentence.offsets}
    print(json.dumps(record, ensure_ascii=False))


def json_number(value: float | None) -> float | str | None:
    return "inf" if value == math.inf else value


class Tsv:
    """A table that R's read.delim and pandas' read_table read as it is. The header waits for the first row."""

    def __init__(self, *columns: str) -> None:
        self._writer = csv.writer(sys.stdout, delimiter="\t", lineterminator="\n")
        self._waiting = [columns]

    def row(self, *values: object) -> None:
        self.finish()
        self._writer.writerow(map(_cell, values))

    def finish(self) -> None:
        """Print the header if no row has."""
        self._writer.writerows(self._waiting)
        self._waiting = []


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).upper()
    return "NA" if value is None else "Inf" if value == math.inf else value
