"""Writing files so that a failure loses nothing, and the folders of bundled and cached data."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from treebank_pcfg.errors import InputError

PathLike = str | os.PathLike[str]


def bundled(folder: str) -> Path:
    """Return ``configs`` or ``corpora``: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "_data" / folder
    return installed if installed.is_dir() else package.parent / folder


def model_path(name: PathLike) -> PathLike:
    """Return the file of the ready model with this name, if there is one and the user has no such file."""
    ready = {path.stem: path for path in (Path(__file__).parent / "ready").glob("*.model")}
    return ready.get(name, name) if isinstance(name, str) and not os.path.isfile(name) else name


def cache_folder() -> Path:
    """Return the user's folder for what can be fetched or compiled again. It may not exist yet."""
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "treebank-pcfg")


def draft_beside(target: Path) -> Path:
    """Return a fresh, hidden name under which to prepare ``target``. It stays within 255 bytes."""
    return target.parent / f".{target.name[:60]}.{os.urandom(4).hex()}.part"


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Open a file that takes the place of ``path`` only once it is whole and on disk."""
    target = Path(os.path.realpath(path))
    draft = draft_beside(target)
    try:
        if _is_special(path):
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
        raise _unwritable(path, error) from error
    finally:
        with suppress(OSError):  # it was moved into place, or never made
            draft.unlink()


def check_output(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse, before any long work, an output that cannot be written or would replace an input.

    An input is a file, ``-`` for standard input, or a folder, which stands for every file already in it.
    """
    target = Path(os.path.realpath(path))
    try:
        is_folder = target.is_dir()
    except OSError as error:
        raise _unwritable(path, error) from None
    if is_folder:
        raise InputError("is a folder; name a file to write", path)
    if _is_special(path):
        return
    if not target.parent.is_dir():
        raise InputError("cannot be written: its folder does not exist", path)
    if not os.access(target.parent, os.W_OK):
        raise InputError("cannot be written: its folder is read-only", path)
    if target.is_file():
        for source in inputs:
            if _holds(source, target):
                role = f"in the input folder {source}" if os.path.isdir(source) else "also an input"
                raise InputError(f"is {role}; choose another name for the output", path)


def _unwritable(path: PathLike, error: OSError) -> InputError:
    return InputError(f"cannot be written: {error.strerror or error}", path)


def _is_special(path: PathLike) -> bool:
    """Whether a path is a device or pipe, which must be written to and never replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def _holds(source: PathLike, file: Path) -> bool:
    try:
        identity = os.fstat(0) if source == "-" else os.stat(source)
    except (OSError, ValueError):
        return False
    folders = file.parents if file.stat().st_size else ()  # an empty file has nothing to lose
    return any(os.path.samestat(identity, place.stat()) for place in (file, *folders))
