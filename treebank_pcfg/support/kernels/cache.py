"""Numba's cache of machine code, made quicker to load and safe against damage.

Only this file uses Numba's private cache classes. ``jit`` falls back on Numba's plain cache if they are gone.
"""

from __future__ import annotations

import pickle
import re
import sys
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

_IMPORT = re.compile(r"\nfrom (treebank_pcfg[\w.]*) import (\([^)]*|.*)")


def use_kernel_cache(compiled: Any) -> None:
    """Give a function that ``numba.njit`` returned our cache, as ``enable_caching`` would give it Numba's."""
    compiled._cache = KernelCache(compiled.py_func)


@cache
def _sources_stamp(module: str) -> int:
    """Return a checksum of a module and of all that it imports from us. Numba watches only the module."""
    reached, seen = [module], {module}
    for name in reached:
        reached += (found := set(_source(name)[1]) - seen)
        seen |= found
    return sum(_source(name)[0] for name in reached)


@cache
def _source(module: str) -> tuple[int, list[str]]:
    """Return a checksum of one of our modules, and the names that it imports which may be modules too."""
    try:
        text = Path(__file__).parents[3].joinpath(*module.split(".")).with_suffix(".py").read_text("utf-8")
    except OSError:
        return 0, []
    imports = _IMPORT.findall(text)
    inside = [f"{home}.{name}" for home, names in imports for name in re.findall(r"\w+", names)]
    return zlib.crc32(text.encode()), [*(home for home, _ in imports), *filter(sys.modules.get, inside)]


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, loading without first importing the whole compiler, which takes longer than a parse."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _CheckedFiles

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (found := self._load(signature, context)) is not None:
            return found
        from treebank_pcfg.support.kernels.ahead import wait_for_helper
        from treebank_pcfg.support.kernels.signatures import name_of

        return self._load(signature, context) if wait_for_helper(name_of(self._py_func)) else None

    def _load(self, signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # an entry that is damaged, or names a class that has moved, is compiled afresh
            with suppress(OSError):
                self.flush()
            return None

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return super()._index_key(signature, codegen), _sources_stamp(self._py_func.__module__)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk is no reason to stop parsing
            super().save_overload(signature, compiled)


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Machine code is stored with a checksum and with what it was compiled for, and both are compared.

    Running a damaged copy would crash every later run. So would running another processor's code: Numba
    gives a new entry the first free file number without a lock, so when unlike machines share a home
    folder, the index that one wrote can point to the code that the other wrote.
    """

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (self._compiled_for(key), data))

    def load(self, key: Any) -> Any:
        if (entry := super().load(key)) is None:
            return None
        compiled_for, data = entry
        return data if compiled_for == self._compiled_for(key) else None

    def _compiled_for(self, key: Any) -> tuple[Any, ...]:
        """Return Numba's version, the source's stamp, and the key, which names the types and processor."""
        return self._version, self._source_stamp, key

    def _save_data(self, name: str, data: Any) -> None:
        packed = self._dump(data)
        super()._save_data(name, (zlib.crc32(packed), packed))

    def _load_data(self, name: str) -> Any:
        checksum, packed = super()._load_data(name)
        if zlib.crc32(packed) != checksum:
            raise ValueError("the cached kernel is damaged")
        return pickle.loads(packed)  # which this machine wrote, as Numba does
