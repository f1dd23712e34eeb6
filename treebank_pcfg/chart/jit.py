"""The decorators for compiled functions."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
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
            try:
                from treebank_pcfg.chart.kernel_cache import KernelCache

                compiled._cache = KernelCache(function)
            except (ImportError, AttributeError, TypeError):
                compiled.enable_caching()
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
