"""An output file that a later run can finish.

Text goes to ``FILE.part``, which becomes ``FILE`` at the end. ``FILE.resume`` says how much of it is
safely on disk, and what it was made from.
"""

from __future__ import annotations

import json
import os
import shutil
import sys
import time
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Self

from treebank_pcfg.errors import InputError
from treebank_pcfg.files import PathLike, atomic_write, check_output

SECONDS_BETWEEN_MARKS = 1.0


@dataclass(frozen=True)
class _Mark:
    """How far a run got: the items done and their checksum, the bytes written and theirs."""

    settings: dict[str, str]
    items: int = 0
    items_checksum: int = 0
    size: int = 0
    checksum: int = 0
    totals: dict[str, float] = field(default_factory=dict)


class ResumableFile:
    """The text for a stream of items. ``settings`` must be the same to resume, and their keys name them.

    Use it in a ``with`` block: ``skip`` the items that are done, then ``write`` for each of the rest.
    """

    def __init__(
        self, path: PathLike, settings: Mapping[str, str], inputs: Iterable[PathLike], *, resume: bool
    ) -> None:
        self._name = path
        self._path = Path(os.path.realpath(path))
        self._part, self._marks = (Path(f"{self._path}.{suffix}") for suffix in ("part", "resume"))
        inputs = list(inputs)
        for written in (path, self._part, self._marks):
            check_output(written, inputs)
        self._now = self._starting_point(dict(settings), resume)
        self._due = 0.0

    @property
    def done(self) -> int:
        return self._now.items

    @property
    def totals(self) -> dict[str, float]:
        """The sums of the counts that were written, by this run and those before it."""
        return self._now.totals

    def __enter__(self) -> Self:
        self._stream = open(self._part, "a+b")
        try:
            self._lock()
            self._cut_to_mark()
            self._save_mark()
        except BaseException:
            self._stream.close()
            raise
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        with self._stream:
            if self.done or kind is None:
                self._save_mark()
        if kind is None:
            if self._path.exists():
                shutil.copymode(self._path, self._part)
            os.replace(self._part, self._path)
        elif self.done:
            return
        self._part.unlink(missing_ok=True)
        self._marks.unlink(missing_ok=True)

    def skip(self, keys: Iterator[str]) -> None:
        """Consume the keys of the items that are done, and check that they are those that were written."""
        count = checksum = 0
        for key in islice(keys, self.done):
            count, checksum = count + 1, zlib.crc32(_encoded(key), checksum)
        if (count, checksum) != (self.done, self._now.items_checksum):
            raise self._refusal("the input is not the same")

    def write(self, key: str, text: str, counts: Mapping[str, float]) -> None:
        """Add one item's text. ``key`` stands for the item, and ``counts`` add to the totals."""
        data, now = _encoded(text), self._now
        self._stream.write(data)
        self._now = replace(  # in one step, so that Ctrl-C cannot come between the fields
            now,
            items=now.items + 1,
            items_checksum=zlib.crc32(_encoded(key), now.items_checksum),
            size=now.size + len(data),
            checksum=zlib.crc32(data, now.checksum),
            totals=now.totals | {name: now.totals.get(name, 0) + count for name, count in counts.items()},
        )
        if time.monotonic() >= self._due:
            self._save_mark()
            self._due = time.monotonic() + SECONDS_BETWEEN_MARKS

    def _starting_point(self, settings: dict[str, str], resume: bool) -> _Mark:
        if not self._part.exists():
            if resume and self._path.exists():
                raise InputError("has no unfinished run to resume; to replace it, omit --resume", self._name)
            return _Mark(settings)
        if not resume:
            raise InputError(f"has an unfinished run; add --resume, or delete {self._part.name}", self._name)
        mark = self._read_mark() if self._part.stat().st_size else _Mark(settings)
        for name, value in settings.items():
            if mark.settings.get(name) != value:
                raise self._refusal(f"{name} is not the same")
        return mark

    def _read_mark(self) -> _Mark:
        try:
            record = json.loads(self._marks.read_bytes())
            if record.pop("seal") == _seal(record):
                return _Mark(**record)
        except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
            pass
        raise self._refusal(f"{self._marks.name} is missing or damaged")

    def _save_mark(self) -> None:
        self._stream.flush()
        os.fsync(self._stream.fileno())
        record = asdict(self._now)
        with atomic_write(self._marks) as stream:
            stream.write(json.dumps({**record, "seal": _seal(record)}).encode())

    def _cut_to_mark(self) -> None:
        self._stream.seek(0)
        left, checksum = self._now.size, 0
        while left and (data := self._stream.read(min(left, 1 << 20))):
            left, checksum = left - len(data), zlib.crc32(data, checksum)
        if left or checksum != self._now.checksum:
            raise self._refusal(f"{self._part.name} has been changed")
        self._stream.truncate(self._now.size)

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.lockf(self._stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                raise InputError("is being written by another run", self._name) from None
            except OSError:  # some network file systems have no locks
                pass

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"cannot be resumed: {cause}. To start again, delete {self._part.name}", self._name)


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "backslashreplace")


def _seal(record: object) -> int:
    return zlib.crc32(json.dumps(record, sort_keys=True).encode())
