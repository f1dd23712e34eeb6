"""The decorators for compiled functions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload

from treebank_pcfg.support.files import cache_folder
from treebank_pcfg.support.kernels.announcer import announce_compiling
from treebank_pcfg.support.kernels.compiler import KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

wide = cast(Callable[[Any], int], np.int64)
"""Give an integer from an array the type that counters and literals have in a kernel."""

index = cast(Callable[[Any], int], np.uint32)
"""Mark an integer as not negative, which spares each array access a test for wrapping round."""

offset = cast(Callable[[Any], int], np.uint64)
"""Mark a 64-bit integer as not negative. Add before marking: unsigned plus signed gives a float."""

_CALLABLE = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": KernelCompiler,
}
_UNWRAPPED = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
"""The wrappers through which Python calls a function take longer to compile than most functions do."""
_INLINED = {**_UNWRAPPED, "forceinline": True, "_nrt": False, "pipeline_class": KernelCompiler}
"""``_nrt``, a private option of Numba's, turns off counting references to arrays, which slows inner loops."""


def kernel(function: Function) -> Function:
    """Compile a function on its first call, and keep the machine code in the user's cache folder."""
    return _kept(function)


def lean_kernel(function: Function) -> Function:
    """Compile a kernel that fills in arrays which it is given, and neither makes nor returns any.

    It need not count references to arrays, so it compiles in half the time.
    """
    return _kept(function, _nrt=False)


def _kept(function: Function, **options: bool) -> Function:
    compiled = numba.njit(**_CALLABLE, **options)(function)
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = users_folder or str(cache_folder() / "kernels")
    try:
        with suppress(RuntimeError):  # no folder can be written, so each process compiles for itself
            _keep_machine_code(compiled)
    finally:
        numba.config.CACHE_DIR = users_folder
    return cast(Function, compiled)


def _keep_machine_code(compiled: Any) -> None:
    """Use our cache, or Numba's if this release of Numba lacks the private parts that ours builds on."""
    try:
        from treebank_pcfg.support.kernels.cache import use_kernel_cache

        use_kernel_cache(compiled)
    except (ImportError, AttributeError, TypeError):
        compiled.enable_caching()


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call. Unlike an ``inline`` one, it may make arrays."""
    return cast(Function, numba.njit(**_UNWRAPPED)(function))


def inline(function: Function) -> Function:
    """Compile a small function into each kernel that calls it. Only kernels may call it."""
    compiled = numba.njit(**_INLINED)(function)
    _share_integer_versions(compiled)
    return cast(Function, compiled)


def _share_integer_versions(compiled: Any) -> None:
    """Have kernels call one version of a function for signed integers of all sizes, and for constants.

    Numba would compile the function anew for each mixture of them.
    """
    template_for = compiled.get_call_template

    def widened(kind: Any) -> Any:
        return numba.types.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind

    compiled.get_call_template = lambda args, keywords: template_for(tuple(map(widened, args)), keywords)


def by_type(name: Callable[..., Any], versions: Mapping[type, Any]) -> None:
    """Let kernels call ``name`` for the ``inline`` function that suits the first argument's class."""

    @wraps(name)  # Numba compares the signatures
    def choose(first: Any, *_: Any) -> Any:
        return versions[first.instance_class].py_func

    overload(name, jit_options=_INLINED, strict=False)(choose)


announce_compiling()
