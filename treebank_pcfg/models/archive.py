"""The container of a model file: a zip of one JSON document and raw arrays. Reading it runs no code."""

from __future__ import annotations

import json
import math
import zipfile
import zlib
from typing import Any

import numpy as np

from treebank_pcfg.errors import InputError
from treebank_pcfg.files import PathLike, atomic_write
from treebank_pcfg.grammar.records import Record, require

MAGIC = b"PK\x03\x04"
DOCUMENT = "model.json"
_ARRAY_KEY = "$array"
_DTYPES = ("<i4", "<i8", "<f4", "<f8")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, OverflowError)


def write_archive(path: PathLike, record: Record) -> None:
    """Write a record atomically. The same record always gives the same bytes."""
    members: dict[str, bytes] = {}

    def set_aside(array: np.ndarray) -> Record:
        name, dtype = f"arrays/{len(members)}", array.dtype.newbyteorder("<")
        members[name] = array.astype(dtype, copy=False).tobytes()
        return {_ARRAY_KEY: [name, dtype.str, array.shape]}

    document = json.dumps(record, default=set_aside, separators=(",", ":"), allow_nan=False).encode()
    with atomic_write(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, data in {DOCUMENT: document, **members}.items():
            packed = zipfile.ZIP_DEFLATED if len(data) < 4096 or _shrinks(data) else zipfile.ZIP_STORED
            archive.writestr(zipfile.ZipInfo(name), data, packed)


def _shrinks(data: bytes) -> bool:
    """Whether compression halves a sample, and so is worth its time at every load."""
    sample = data[len(data) // 2 :][: 1 << 16]
    return 2 * len(zlib.compress(sample, 1)) < len(sample)


def read_archive(path: PathLike, most_bytes: int) -> Record:
    """Return the record in a file that unpacks to at most ``most_bytes``."""
    try:
        with zipfile.ZipFile(path) as archive:
            unread = {member.filename: member for member in archive.infolist()}
            if DOCUMENT not in unread:
                raise InputError("is a zip archive but not a model")
            size = sum(member.file_size for member in archive.infolist())
            if size > most_bytes:
                raise InputError(
                    f"unpacks to {size / 2**20:,.0f} MB, over the limit of {most_bytes / 2**20:,.0f} MB; "
                    "raise it with --max-model-mb"
                )

            def read(name: str) -> bytes:
                require(name in unread, f"its part {name!r:.40} is missing")
                member = unread.pop(name)
                require(
                    member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), "unknown compression"
                )
                with archive.open(member) as stream:
                    return stream.read(member.file_size + 1)

            def restore(table: Record) -> Any:
                match table.get(_ARRAY_KEY):
                    case [str(name), str(dtype), list(shape)]:
                        return _array(read(name), dtype, shape)
                return table

            record = json.loads(read(DOCUMENT), object_hook=restore)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"the model is damaged or cut short ({error})") from None
    require(isinstance(record, dict), "its description is not a table")
    return dict(record)


def _array(data: bytes, dtype: str, shape: list[Any]) -> np.ndarray:
    require(
        dtype in _DTYPES and all(type(size) is int and size >= 0 for size in shape),
        "an array is of no known kind",
    )
    require(math.prod(shape) * np.dtype(dtype).itemsize == len(data), "an array has the wrong size")
    return np.frombuffer(data, dtype).astype(dtype[1:]).reshape(shape)
