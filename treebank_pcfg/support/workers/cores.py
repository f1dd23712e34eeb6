"""An ordered map over this machine's cores."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, suppress
from typing import Any, TypeVar

from treebank_pcfg.support.errors import InputError
from treebank_pcfg.support.workers.feeds import READING_THREAD, batches

Item = TypeVar("Item")
Result = TypeVar("Result")

SECONDS_TO_START_A_WORKER = 0.02
_MOST_JOBS = 4 * (os.cpu_count() or 1)
IDLE_THREAD = "treebank-pcfg watcher"
"""The name of a thread that only waits, and holds no lock."""


def usable_cores() -> int:
    """Count the cores that this process may use, within its affinity and its container's quota."""
    from joblib import cpu_count

    return int(cpu_count())


def worker_count(jobs: int | None) -> int:
    """Return how many workers to use for a caller's ``jobs``, where None asks for every usable core."""
    if jobs is not None and (not hasattr(jobs, "__index__") or jobs < 1):
        raise InputError(f"jobs should be a whole number from 1 up, not {jobs!r}")
    return min(int(jobs or usable_cores()), _MOST_JOBS)


def map_on_cores(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int | None = None, *, live: bool = False
) -> Generator[Result, None, None]:
    """Yield ``function(item)`` for each item, in order, reading only a bounded way ahead.

    Items and results must be picklable; the function need not be, but must be safe to call from several
    threads. Say ``live`` if items may be slow to come, so that no result waits for a later item.
    """
    return _map_with_late_workers(function, items, None if jobs is None else worker_count(jobs), live)


def map_long_jobs(function: Callable[[Item], Result], items: Sequence[Item], jobs: int) -> Iterator[Result]:
    """Yield ``function(item)`` for each item, in order, where each call takes seconds of plain Python.

    Workers start at once, and are always processes. Where they cannot be forks, the function is pickled.
    """
    jobs = min(jobs, len(items))
    if jobs <= 1:
        yield from map(function, items)
    elif fork_is_safe():
        from treebank_pcfg.support.workers.ordered import map_on
        from treebank_pcfg.support.workers.pools import Forks

        with one_blas_thread():
            yield from map_on(Forks(function, jobs), items, live=False)
    else:
        from joblib import Parallel, delayed

        calls = (delayed(_in_folder)(os.getcwd(), function, item) for item in items)
        yield from Parallel(jobs, return_as="generator", batch_size=1)(calls)


def _in_folder(folder: str, function: Callable[[Item], Result], item: Item) -> Result:
    """Call the function from ``folder``. A worker is reused, and may still be in an earlier job's folder."""
    os.chdir(folder)
    return function(item)


def map_in_batches(
    spread: Callable[[Iterable[list[Item]]], Generator[list[Result], None, None]],
    items: Iterable[Item],
    size: int,
    live: bool = False,
) -> Generator[Result, None, None]:
    """Pass the items to ``spread`` in batches of up to ``size``, and yield the results one by one."""
    with closing(spread(([item] for item in items) if size == 1 else batches(items, size, live))) as results:
        for batch in results:
            yield from batch


def fork_is_safe() -> bool:
    """Whether this is Linux, and no other thread could be holding a lock that a worker will need.

    A GPU that is in use cannot be shared with a fork.
    """
    if (cuda := sys.modules.get("torch.cuda")) and cuda.is_initialized():
        return False
    return sys.platform == "linux" and all(
        thread is threading.current_thread()
        or thread.name in (IDLE_THREAD, READING_THREAD)
        or type(thread).__module__.startswith("tqdm.")
        for thread in threading.enumerate()
    )


def one_blas_thread() -> AbstractContextManager[Any]:
    """Keep linear algebra from starting threads of its own, which would take cores beyond a job's share."""
    from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]

    limits: AbstractContextManager[Any] = threadpool_limits(1, "blas")
    return limits


def _map_with_late_workers(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int | None, live: bool
) -> Generator[Result, None, None]:
    """Do the first items in this process, and start workers only if the job proves long enough.

    A short input is then spared their start-up, and forked workers inherit kernels that are loaded already.
    """
    rest, total, slowest = iter(items), 0.0, 0.0
    for item in rest:
        start = time.perf_counter()
        result = function(item)
        seconds = time.perf_counter() - start
        yield result
        total, slowest = total + seconds, max(slowest, seconds)  # the slowest call did the loading
        if total - slowest >= min(jobs or os.cpu_count() or 1, _MOST_JOBS) * SECONDS_TO_START_A_WORKER:
            break
    else:
        return

    with one_blas_thread():
        if (jobs := worker_count(jobs)) == 1:  # counting the cores is slow enough to leave until now
            yield from map(function, rest)
            return

        from treebank_pcfg.support.workers.ordered import map_on
        from treebank_pcfg.support.workers.pools import Forks, Threads

        pool = None
        if fork_is_safe():
            with suppress(OSError):  # the system allows no more processes
                pool = Forks(function, jobs)
        yield from map_on(pool or Threads(function, jobs), rest, live)
