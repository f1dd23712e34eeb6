"""Compiling on spare cores the kernels that a parse is about to need.

Numba compiles a kernel when it is first called, since only then does it know the types of the arguments. So a
first parse would compile its kernels one after another. But each kind of model calls the same kernels with
the same types every time, and ``routes.json`` lists them: ``scripts/list_kernels.py`` writes it.

When a kernel of the route is missing from the cache, *helper* processes start at the route's far end and fill
the cache, while the parse works from the near end. Whoever compiles a kernel first claims it, by making a
folder of its name. A helper that fails costs only time, since the parse compiles whatever it does not find.
"""

from __future__ import annotations

import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cached_property
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from treebank_pcfg.support.workers.cores import worker_count

ROUTES = Path(__file__).with_name("routes.json")
MOST_HELPERS = 3
_DONE = "done"


def kernels_of(route: str) -> dict[str, list[Any]]:
    """Return the argument types of a route's kernels, by the kernels' names, in the order of their use."""
    kernels: dict[str, list[Any]] = json.loads(ROUTES.read_text("utf-8")).get(route, {})
    return kernels


class _Helpers:
    """The helpers of one parse. They start only if a kernel is missing, and end when ``cleanup`` closes."""

    def __init__(self, route: str, jobs: int | None, cleanup: ExitStack) -> None:
        self._route, self._jobs, self._cleanup = route, jobs, cleanup
        self._processes: list[Any] = []

    def wait_for(self, kernel: str) -> bool:
        """Claim a kernel and return False, or else wait for the helper that has claimed it."""
        if kernel not in self._kernels:
            return False
        if _claim(folder := self._claims / _file_name(kernel)):
            (folder / _DONE).touch()  # or a call with other types would wait for this claim
            return False
        while not (folder / _DONE).exists() and any(each.poll() is None for each in self._processes):
            time.sleep(0.01)
        return True

    @cached_property
    def _kernels(self) -> set[str]:
        return set(kernels_of(self._route))

    @cached_property
    def _claims(self) -> Path:
        """The folder of the claims. Asking for it starts the helpers."""
        import subprocess
        import tempfile

        folder = self._cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        command = [sys.executable, "-P", "-m", __name__, folder, self._route]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        silent = subprocess.DEVNULL
        with suppress(OSError):  # the system allows no more processes
            for _ in range(min(worker_count(self._jobs) - 1, MOST_HELPERS)):
                process = subprocess.Popen(
                    command, stdin=silent, stdout=silent, stderr=silent, env=environment
                )
                self._cleanup.enter_context(process)  # which waits for it
                self._cleanup.callback(process.kill)
                self._processes.append(process)
        return Path(folder)


_HELPERS: ContextVar[_Helpers | None] = ContextVar("helpers", default=None)


@contextmanager
def compiling_ahead(route: str, jobs: int | None) -> Iterator[None]:
    """If code in the ``with`` block has to compile a kernel, start helpers that compile the later ones.

    ``route`` names the list in ``routes.json`` of the kernels that the code will call. ``jobs`` is the most
    cores to use, counting this process, and None allows them all. The helpers end with the block.
    """
    with ExitStack() as cleanup:
        cleanup.callback(_HELPERS.reset, _HELPERS.set(_Helpers(route, jobs, cleanup)))
        yield


def wait_for_helper(kernel: str) -> bool:
    """Call this for a kernel that the cache lacks. Return whether a helper may since have put it there."""
    helpers = _HELPERS.get()
    is_python = Path(sys.executable or "").name.lower().startswith("python")  # a program may embed Python
    if helpers is None or not is_python:
        return False
    with suppress(OSError):  # there is no temporary folder
        return helpers.wait_for(kernel)
    return False


def _file_name(kernel: str) -> str:
    return kernel.replace(":", ".")


def _claim(folder: Path) -> bool:
    """Make the folder, and return whether it is new. Only one of several processes can succeed."""
    try:
        folder.mkdir()
    except FileExistsError:
        return False
    return True


def _help(claims: Path, route: str) -> None:
    """Compile each kernel that nobody has claimed, the last one first."""
    import shutil

    from numba import TypingError

    from treebank_pcfg.support.kernels.signatures import numba_type

    parent = os.getppid()
    for kernel, arguments in reversed(kernels_of(route).items()):
        if os.getppid() != parent:  # the parse was killed, so it has not tidied up
            shutil.rmtree(claims, ignore_errors=True)
            return
        if _claim(folder := claims / _file_name(kernel)):
            with suppress(TypingError):  # the kernel is for another kind of processor
                resolve_name(kernel).compile(tuple(map(numba_type, arguments)))
            (folder / _DONE).touch()


if __name__ == "__main__":
    _help(Path(sys.argv[1]), sys.argv[2])
