"""The Wall Street Journal sample, from NLTK's data on this machine or else through NLTK's downloader."""

from __future__ import annotations

import socket
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from treebank_pcfg.errors import InputError

_TREES = "treebank/combined"


@contextmanager
def open_sample(timeout: float) -> Iterator[Callable[[str], bytes]]:
    """Yield a function from a file's name to its bytes."""
    import nltk

    with tempfile.TemporaryDirectory() as scratch:
        installed = (Path(folder) for folder in nltk.data.path if _holds_sample(Path(folder)))
        folder = next(installed, None) or _download(Path(scratch), timeout)
        yield lambda name: _read(folder, name)


def _holds_sample(folder: Path) -> bool:
    return (folder / "corpora" / _TREES).is_dir() or (folder / "corpora" / "treebank.zip").is_file()


def _download(folder: Path, timeout: float) -> Path:
    import nltk.downloader

    before = socket.getdefaulttimeout()
    socket.setdefaulttimeout(timeout)  # older releases of NLTK would wait for ever
    try:
        for message in nltk.downloader.Downloader().incr_download("treebank", str(folder)):
            if isinstance(message, nltk.downloader.ErrorMessage):
                raise OSError(message.message)
    except Exception as error:  # what a broken transfer raises differs between releases
        raise InputError(f"NLTK's downloader failed: {error}. Nothing was kept") from None
    finally:
        socket.setdefaulttimeout(before)
    return folder


def _read(folder: Path, name: str) -> bytes:
    unpacked = folder / "corpora" / _TREES
    try:
        if unpacked.is_dir():
            return (unpacked / name).read_bytes()
        with zipfile.ZipFile(folder / "corpora" / "treebank.zip") as archive:
            return archive.read(f"{_TREES}/{name}")
    except (OSError, KeyError, zipfile.BadZipFile) as error:
        raise InputError(f"NLTK's copy of the sample is damaged ({error})", folder / "corpora") from None
