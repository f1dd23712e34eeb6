"""Where answers go: to a stream, or to a file that ``--resume`` can finish."""

from __future__ import annotations

import argparse
import errno
import hashlib
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, TextIO

from treebank_pcfg.cli.spreading import saved_bytes
from treebank_pcfg.errors import InputError
from treebank_pcfg.files import model_path
from treebank_pcfg.reader.files.streams import STDIN, split_archive_path
from treebank_pcfg.version import __version__

if TYPE_CHECKING:
    from treebank_pcfg.api.model import Model
    from treebank_pcfg.batch.resumable import ResumableFile

_FREE_TO_CHANGE = {"input", "jobs", "max_model_mb", "model", "output", "resume", "scheduler"}


class Stream:
    """Output that is sent on at once. It has the members of a ``ResumableFile``, but cannot be resumed."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.done = 0
        self.totals: dict[str, float] = {}

    def skip(self, keys: Iterator[str]) -> None:
        """Nothing is done already."""

    def write(self, key: str, text: str, counts: Mapping[str, float]) -> None:
        self._stream.write(text)
        self._stream.flush()
        self.done += 1
        for name, count in counts.items():
            self.totals[name] = self.totals.get(name, 0) + count


def add_output_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that ``open_output`` reads."""
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="write here, so that the run can be resumed; with --documents, FOLDER/ gets a file for each",
    )
    parser.add_argument("--resume", action="store_true", help="finish a run with -o that was interrupted")


@contextmanager
def open_output(
    args: argparse.Namespace, model: Model, command: str, paths: list[str]
) -> Iterator[Stream | ResumableFile]:
    """Open what ``-o`` names. Only the same ``command`` on the same ``paths`` may resume it."""
    path = None if args.output == "-" else args.output
    is_device = path and os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    if args.resume and (path is None or is_device):
        raise InputError("--resume needs -o FILE, with the file of the run that was interrupted")
    if path is None:
        yield Stream(sys.stdout)
    elif is_device:
        with open(path, "w", encoding="utf-8", errors="backslashreplace", newline="\n") as stream:
            yield Stream(stream)
    else:
        from treebank_pcfg.batch.resumable import ResumableFile

        inputs = [
            "/dev/stdin" if name == STDIN else split_archive_path(name)[0]
            for name in (os.fspath(model_path(args.model)), *paths)
        ]
        try:
            with ResumableFile(
                path, run_settings(args, model, command, paths), inputs, resume=args.resume
            ) as file:
                yield file
        except OSError as error:
            if error.errno not in (errno.EFBIG, errno.ENOSPC, errno.EDQUOT):
                raise
            raise InputError(
                f"cannot be written: {error.strerror}; make room, and add --resume", path
            ) from None


def run_settings(args: argparse.Namespace, model: Model, command: str, paths: list[str]) -> dict[str, str]:
    """Describe all that the output depends on. An input that is no file is checked as it is skipped."""
    options = {name: value for name, value in vars(args).items() if name not in _FREE_TO_CHANGE}
    return {
        "the command": command,
        "the version of treebank-pcfg": __version__,
        "the model": _digest(os.fspath(model_path(args.model)))
        or hashlib.sha256(saved_bytes(model)).hexdigest(),
        "the input": hashlib.sha256("".join(map(_digest, paths)).encode()).hexdigest(),
        **{_option_name(name): repr(value) for name, value in options.items()},
    }


def _digest(path: str) -> str:
    if path == STDIN or not os.path.isfile(path):
        return ""
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _option_name(name: str) -> str:
    return "the use of --raw, --tagged and --documents" if name == "mode" else f"--{name.replace('_', '-')}"
