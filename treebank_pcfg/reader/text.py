"""Turn a file's bytes into lines of text."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import nullcontext

from treebank_pcfg.errors import InputError
from treebank_pcfg.files import PathLike


def read_lines(path: PathLike, encoding: str | None = None) -> Iterator[str]:
    """Yield a file's lines without their ends, each as soon as it arrives. ``-`` is standard input."""
    try:
        with nullcontext(sys.stdin.buffer) if os.fspath(path) == "-" else open(path, "rb") as stream:
            for number, line in enumerate(stream, 1):
                try:
                    yield line.decode(encoding or "utf-8-sig").rstrip("\r\n")
                except UnicodeDecodeError:
                    raise InputError(
                        "is not UTF-8; name its encoding with --encoding", path, number
                    ) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """Return a file's text, with every line ended by a line feed."""
    return "".join(f"{line}\n" for line in read_lines(path, encoding))
