"""Spreading a model's work over this machine's cores, or over a Dask cluster."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, TypeVar

from treebank_pcfg.support.errors import InputError
from treebank_pcfg.support.kernels.ahead import compiling_ahead
from treebank_pcfg.support.workers.cores import map_in_batches, map_on_cores, worker_count

if TYPE_CHECKING:
    from treebank_pcfg.api.base_model import BaseModel

Item = TypeVar("Item")
Result = TypeVar("Result")


def check_workers(jobs: int | None, scheduler: str | None) -> None:
    """Refuse a choice of workers that cannot be used."""
    if jobs is not None:
        worker_count(jobs)
    if scheduler is None:
        return
    if not isinstance(scheduler, str):
        raise InputError(f"scheduler is an address, such as client.scheduler.address, not {scheduler!r:.60}")
    if jobs is not None:
        raise InputError("give jobs or a scheduler, not both; a cluster has its own number of workers")
    if find_spec("distributed") is None:
        raise InputError("--scheduler needs Dask; install this package with its extra [dask]")


def spread(
    model: BaseModel,
    operation: Callable[[BaseModel, list[Item]], Iterable[Result]],
    items: Iterable[Item],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    live: bool = False,
    batch_size: int | None = None,
) -> Generator[Result, None, None]:
    """Yield the result for each item, in order, reading only a bounded way ahead.

    ``operation`` takes the model and a batch of items, and gives a result for each. A cluster's workers get
    pickled copies of the operation and the model, so they need not see any of our files. Say ``live`` if
    items may be slow to come, as from a pipe, so that no result waits for a later item.
    """
    check_workers(jobs, scheduler)
    batch_size = batch_size or model._parser.batch_size
    if scheduler is None:
        work = _bind(operation, model)
        work = work if jobs == 1 else _compiling_on_cores(work, model, jobs)
        on_cores = partial(map_on_cores, work, jobs=jobs, live=live)
        return map_in_batches(on_cores, items, batch_size, live)
    from treebank_pcfg.support.workers.cluster import map_on_cluster

    on_cluster = partial(map_on_cluster, scheduler, partial(_bind, operation, model), live=live)
    return map_in_batches(on_cluster, items, batch_size, live)


def _bind(
    operation: Callable[[BaseModel, list[Item]], Iterable[Result]], model: BaseModel
) -> Callable[[list[Item]], list[Result]]:
    return lambda batch: list(operation(model, batch))


def _compiling_on_cores(
    work: Callable[[list[Item]], list[Result]], model: BaseModel, jobs: int | None
) -> Callable[[list[Item]], list[Result]]:
    """Let the first batch compile its kernels on several cores. No worker has started by then."""
    is_first = True

    def run(batch: list[Item]) -> list[Result]:
        nonlocal is_first
        if not is_first:
            return work(batch)
        is_first = False
        with compiling_ahead(model._parser.kernel_route, jobs):
            return work(batch)

    return run
