"""The decorators for compiled functions, and the cache of their machine code."""

from __future__ import annotations

import logging
import re
import sys
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import overload

from treebank_pcfg.errors import log
from treebank_pcfg.files import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

wide = cast(Callable[[Any], int], np.int64)
"""Give an integer from an array the type that counters and literals have in a kernel."""

index = cast(Callable[[Any], int], np.uint32)
"""Mark an integer as not negative, which spares each array access a test for wrapping round."""

offset = cast(Callable[[Any], int], np.uint64)
"""The same for a 64-bit integer, at no cost. Add before marking: its sum with a signed one is a float."""

_IMPORT = re.compile(r"\nfrom (treebank_pcfg[\w.]*) import (\([^)]*|.*)")
_UNWRAPPED = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
"""The wrappers through which Python calls a function take longer to compile than most functions do."""
_INLINED = {**_UNWRAPPED, "forceinline": True, "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile a function on its first call, and keep the machine code in the user's cache folder."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    chosen = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = chosen or str(cache_folder() / "kernels")
    try:
        with suppress(RuntimeError):  # no folder can be written, so each process compiles for itself
            compiled._cache = _Cache(function)
    finally:
        numba.config.CACHE_DIR = chosen
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call. Unlike an ``inline`` one, it may make arrays."""
    return cast(Function, numba.njit(**_UNWRAPPED)(function))


def inline(function: Function) -> Function:
    """Compile a small function into each kernel that calls it. Only kernels may call it."""
    return cast(Function, numba.njit(**_INLINED)(function))


def by_type(name: Callable[..., Any], versions: Mapping[type, Any]) -> None:
    """Let kernels call ``name`` for the ``inline`` function that suits the first argument's class."""

    @wraps(name)  # Numba compares the signatures
    def choose(first: Any, *_: Any) -> Any:
        return versions[first.instance_class].py_func

    overload(name, jit_options=_INLINED, strict=False)(choose)


@cache
def _sources_stamp(module: str) -> int:
    """Change with any file that a module's kernels may draw on. Numba itself watches only their own."""
    reached, seen = [module], {module}
    for name in reached:
        reached += (found := set(_source(name)[1]) - seen)
        seen |= found
    return sum(_source(name)[0] for name in reached)


@cache
def _source(module: str) -> tuple[int, list[str]]:
    """Return a checksum of one of our modules, and the names that it imports which may be modules too."""
    try:
        text = Path(__file__).parents[2].joinpath(*module.split(".")).with_suffix(".py").read_text("utf-8")
    except OSError:
        return 0, []
    imports = _IMPORT.findall(text)
    inside = [f"{home}.{name}" for home, names in imports for name in re.findall(r"\w+", names)]
    return zlib.crc32(text.encode()), [*(home for home, _ in imports), *filter(sys.modules.get, inside)]


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, loading without first importing the whole compiler, which takes longer than a parse."""

    def load_overload(self, signature: Any, context: Any) -> Any:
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


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explain the wait when the first of our kernels has to be compiled."""

    announced = False

    def on_start(self, started: Any) -> None:
        if not self.announced and started.data["dispatcher"].py_func.__module__.startswith("treebank_pcfg"):
            self.announced = True
            level = logging.INFO if log.isEnabledFor(logging.INFO) else logging.WARNING
            log.log(level, "Compiling for this machine. It takes some seconds, and later runs skip it.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
