"""A folder of results, with a file for each document. Each worker reads and writes its own."""

from __future__ import annotations

import argparse
import json
import logging
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from treebank_pcfg.cli.answers import Answer
from treebank_pcfg.cli.output import run_settings
from treebank_pcfg.cli.spreading import spread
from treebank_pcfg.errors import InputError, log
from treebank_pcfg.files import atomic_write
from treebank_pcfg.progress import progress
from treebank_pcfg.reader.files.sources import Candidate
from treebank_pcfg.reader.files.streams import STDIN, split_archive_path
from treebank_pcfg.reader.prose.documents import find_documents

if TYPE_CHECKING:
    from treebank_pcfg.api.model import Model

FileAnswerer = Callable[[argparse.Namespace, "Model"], Iterator[Answer]]
_SUFFIXES = {"bracket": "trees", "tree": "txt", "forest": "tex", "qtree": "tex"}
_SETTINGS = ".treebank-pcfg.json"


class _Task(NamedTuple):
    file: Candidate
    folder: str  # the working folder of the command
    target: Path


class _Done(NamedTuple):
    totals: Counter[str]
    messages: list[tuple[int, str]]


def answer_by_file(
    args: argparse.Namespace, model: Model, action: str, command: str, answer: FileAnswerer
) -> Mapping[str, float]:
    """Return the sums of the answers' counts, over the files that were not done already."""
    tasks, totals = _tasks(args), Counter[str]()
    _claim(args, run_settings(args, model, command, []), [task.target for task in tasks])
    left = [task for task in tasks if not _is_done(task)]
    if len(left) < len(tasks):
        log.info("Resuming: %s of %s files are done.", f"{len(tasks) - len(left):,}", f"{len(tasks):,}")
    with closing(spread(args, model, partial(_write_files, answer), left, size=1)) as results:
        for done in progress(results, action, "files", len(left)):
            totals.update(done.totals)
            for level, message in done.messages:
                log.log(level, "%s", message)
    return totals


def _tasks(args: argparse.Namespace) -> list[_Task]:
    if STDIN in (args.input or [STDIN]) or getattr(args, "figures", None):
        raise InputError("a folder of results goes with neither standard input nor --figures")
    files = {os.path.abspath(file.path): file for file in find_documents(args.input)}
    folders, output = [os.path.abspath(path) for path in args.input if os.path.isdir(path)], Path(args.output)
    if any(output.resolve().is_relative_to(os.path.realpath(folder)) for folder in folders):
        raise InputError("is in an input folder; choose another for the results", args.output)
    top, suffix = (
        os.path.commonpath([*folders, *map(os.path.dirname, files)]),
        _SUFFIXES.get(args.format, args.format),
    )
    return [
        _Task(file, os.getcwd(), output.absolute() / f"{os.path.relpath(path, top)}.{suffix}")
        for path, file in files.items()
    ]


def _claim(args: argparse.Namespace, settings: dict[str, str], targets: list[Path]) -> None:
    """Results are kept only by the same command, with ``--resume``. No file is ever lost to another run."""
    note, saved = Path(args.output, _SETTINGS), None
    with suppress(OSError, ValueError):
        saved = json.loads(note.read_bytes())
    if saved not in (None, settings):
        raise InputError("holds the results of another model, option or release", args.output)
    if not (args.resume and saved) and (found := next(filter(Path.exists, targets), None)):
        raise InputError("exists; " + ("add --resume, or " if saved else "") + "choose another folder", found)
    note.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(note) as stream:
        stream.write(json.dumps(settings, indent=1).encode())


def _is_done(task: _Task) -> bool:
    source = Path(split_archive_path(task.file.path)[0])
    return task.target.exists() and task.target.stat().st_mtime_ns >= source.stat().st_mtime_ns


def _write_files(
    answer: FileAnswerer, args: argparse.Namespace, model: Model, tasks: list[_Task]
) -> list[_Done]:
    return [_write_file(answer, args, model, task) for task in tasks]


def _write_file(answer: FileAnswerer, args: argparse.Namespace, model: Model, task: _Task) -> _Done:
    if not Path(task.folder, args.output, _SETTINGS).exists():
        raise InputError(
            "a worker cannot see this folder; it needs a shared disk, or else use -o FILE", args.output
        )
    done = _Done(Counter(), [])
    document = task.file, task.folder, lambda level, message: done.messages.append((level, message))
    task.target.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(task.target) as stream:
        for text, counts, warning, _ in answer(
            argparse.Namespace(**vars(args) | {"document": document, "output": None}), model
        ):
            stream.write(text.encode(errors="backslashreplace"))
            done.totals.update(counts)
            done.messages.extend([(logging.WARNING, warning)] if warning else [])
    return done
