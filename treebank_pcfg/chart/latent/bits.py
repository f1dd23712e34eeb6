"""Sets of substates as 64-bit masks, inside kernels."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from treebank_pcfg.chart.jit import inline, wide

NONE, ONE = np.uint64(0), np.uint64(1)


@inline
def lowest(mask: Any) -> int:
    """Return the least member of a set that is not empty."""
    return wide(trailing_zeros(mask))


@inline
def rest(mask: Any) -> Any:
    """Return a set without its least member."""
    return mask & (mask - ONE)


@inline
def only(member: int) -> Any:
    return ONE << np.uint64(member)


@inline
def any_in_vector(mask: Any, first: int) -> bool:
    """Whether the set has a member among the sixteen from ``first``."""
    return bool((mask >> np.uint64(first)) & np.uint64(0xFFFF))
