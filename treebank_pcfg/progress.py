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

    return tqdm(items, desc=action, unit=f" {unit}", total=total, delay=1, leave=False)
