"""Writing files so that a failure loses nothing, and finding the data that ships with the package."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from treebank_pcfg.errors import InputError

PathLike = str | os.PathLike[str]


def bundled(folder: str) -> Path:
    """Return ``configs`` or ``corpora``: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "_data" / folder
    return installed if installed.is_dir() else package.parent / folder


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Open a file that takes the place of ``path`` only once it is whole and on disk."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or pipe must not be replaced
            with open(path, "wb") as stream:
                yield stream
            return
        with open(draft, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", path) from error
    finally:
        if draft.exists():
            draft.unlink()


def check_output(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse, before any long work, an output path that cannot be written or is one of the inputs."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError("is a folder; name a file to write", path)
    if not target.parent.is_dir():
        raise InputError("cannot be written: its folder does not exist", path)
    if not target.exists() and not os.access(target.parent, os.W_OK):
        raise InputError("cannot be written: its folder is read-only", path)
    if target.is_file() and any(os.path.exists(source) and target.samefile(source) for source in inputs):
        raise InputError("is also an input; choose another name for the output", path)
