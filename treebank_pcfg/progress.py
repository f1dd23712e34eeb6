"""Progress bars, shown on a terminal or in a notebook and nowhere else."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import TypeVar

Item = TypeVar("Item")


def watched() -> bool:
    """Whether a person is likely to be looking at standard error."""
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


def progress(items: Iterable[Item], action: str, unit: str, total: int | None = None) -> Iterable[Item]:
    """Pass ``items`` through, with a bar that appears if they take more than a second."""
    if not watched():
        return items
    from tqdm import tqdm

    # A notebook paints standard error red, and keeps the empty strip when the bar has gone.
    stream = sys.stdout if _in_notebook() else sys.stderr
    return tqdm(items, desc=action, unit=f" {unit}", total=total, delay=1, leave=False, file=stream)


def _in_notebook() -> bool:
    """Whether what is printed goes to a cell, and has not been redirected."""
    return type(sys.stdout).__module__.startswith("ipykernel.")
