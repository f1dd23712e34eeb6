"""Semirings inside kernels. A kernel is compiled once for each type of ``ring`` that it is given."""

from __future__ import annotations

from typing import Any, NamedTuple

from numba.extending import overload

from treebank_pcfg.chart.lanes import maximum


class MaxPlus(NamedTuple):
    """The best of log weights."""

    zero: Any


def plus(ring: Any, a: Any, b: Any) -> Any:
    """Join alternatives, lane by lane."""
    raise TypeError("only kernels can call this")


def times(ring: Any, a: Any, b: Any) -> Any:
    """Join parts, lane by lane."""
    raise TypeError("only kernels can call this")


_PLUS = {MaxPlus: lambda ring, a, b: maximum(a, b)}
_TIMES = {MaxPlus: lambda ring, a, b: a + b}

overload(plus)(lambda ring, a, b: _PLUS[ring.instance_class])
overload(times)(lambda ring, a, b: _TIMES[ring.instance_class])
