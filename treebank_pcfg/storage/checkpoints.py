"""The stages of a long training run, kept on disk so that a killed run can resume."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from treebank_pcfg.errors import InputError, log
from treebank_pcfg.grammar.records import Record
from treebank_pcfg.storage.archive import read_archive, write_archive

Stage = TypeVar("Stage")
_SUFFIX = ".stage"


@dataclass(frozen=True)
class Checkpoints:
    """Records in a ``folder``, if there is one. Only a run with the same ``fingerprint`` reads them."""

    folder: Path | None
    fingerprint: str

    def load(self, name: str, read: Callable[[Record], Stage]) -> Stage | None:
        if self.folder is None or not (path := self.folder / self._file(name)).exists():
            return None
        with suppress(InputError):
            record = read_archive(path, 1 << 33)
            if record.get("fingerprint") == self.fingerprint:
                return read(record)
        log.warning("%s is damaged or from another run, so that stage is trained again", path)
        return None

    def save(self, name: str, record: Record) -> None:
        if self.folder is not None:
            self.folder.mkdir(parents=True, exist_ok=True)
            write_archive(self.folder / self._file(name), {**record, "fingerprint": self.fingerprint})

    def _file(self, name: str) -> str:
        return f"{self.fingerprint[:8]}-{name}{_SUFFIX}"


def remove_checkpoints(folder: Path) -> None:
    """Delete the stages in a folder, and the folder if it held nothing else."""
    for path in (*folder.glob(f"*{_SUFFIX}"), *folder.glob(f".*{_SUFFIX}.*.part")):
        path.unlink()
    with suppress(OSError):
        folder.rmdir()
