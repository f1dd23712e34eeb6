"""Multiplying rows by a trained matrix: in bytes where the processor can, and otherwise in floating point.

Each column of the matrix, and each row that it multiplies, is rounded to a whole number of *steps*. The
step is such that the largest number just fits. A row has a step of its own, so its batch does not matter.
``reference.py`` has the same arithmetic in plain NumPy.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from treebank_pcfg.support.kernels.jit import inline, lean_kernel, offset
from treebank_pcfg.support.kernels.simd.bytes import LARGEST, add_byte_products, as_singles, byte_instructions
from treebank_pcfg.support.kernels.simd.lanes import Memory, aligned, load, splat, store
from treebank_pcfg.support.storage.records import Array, Ints, Singles

PANEL = 16
"""How many columns lie side by side, one in each lane."""
_ZERO_LEVEL = LARGEST + 1  # is added to a row's numbers, which must be unsigned
_LEAST_STEP = np.float32(1e-20)
_MEMORY = Memory(np.int32)


class ByteMatrix(NamedTuple):
    """A matrix in bytes. Unless its columns fill whole panels, the last panel overlaps the one before."""

    levels: Ints  # [panel, group of four rows, column], with the four rows' bytes in each number
    steps: Singles  # for each column
    excess: Ints  # for each column, what the rows' _ZERO_LEVEL adds to its sum, negated


Matrix = Array | ByteMatrix


class Room(NamedTuple):
    """Working memory for the rounded rows. For each row it holds the row's bytes, and then its step.

    The three fields are the same memory. A kernel writes a row through ``bytes`` and its step through
    ``singles``, and reads four bytes at a time through ``integers``.
    """

    integers: Ints
    bytes: Array
    singles: Singles

    @classmethod
    def for_rows(cls, count: int, inputs: int) -> Room:
        memory = _MEMORY.reserve("rows", count * (_groups(inputs) + 1))
        return cls(memory, memory.view(np.uint8), memory.view(np.float32))


def fastest_form(matrix: Array) -> Matrix:
    """Return a trained matrix in the form that ``multiply`` is fastest with."""
    inputs, columns = matrix.shape
    if columns < PANEL or not byte_instructions():
        return matrix
    steps = np.maximum(np.abs(matrix).max(0) / np.float32(LARGEST), _LEAST_STEP)
    levels = np.zeros((columns, _groups(inputs) * 4), np.int8)
    levels[:, :inputs] = np.rint(matrix / steps).astype(np.int8).T
    starts = np.arange(0, columns, PANEL).clip(max=columns - PANEL)
    panels = levels.view(np.int32)[starts[:, None] + np.arange(PANEL)].swapaxes(1, 2)
    packed = aligned(panels.size, np.int32)
    packed.reshape(panels.shape)[:] = panels
    return ByteMatrix(packed, steps, levels.sum(1, dtype=np.int32) * -_ZERO_LEVEL)


def multiply(rows: Array, matrix: Matrix, out: Array) -> Array:
    """Put ``rows @ matrix`` in ``out``, and return that."""
    if isinstance(matrix, ByteMatrix):
        multiply_bytes(rows, matrix, out, Room.for_rows(*rows.shape))
    else:
        np.matmul(rows, matrix, out=out)
    return out


def _groups(inputs: int) -> int:
    """Return how many groups of four bytes hold a row. The kernel takes two at a time."""
    return (inputs + 7) // 8 * 2


@lean_kernel
def multiply_bytes(rows: Singles, matrix: ByteMatrix, out: Singles, room: Room) -> None:
    """Put ``rows @ matrix`` in ``out``, after rounding each number of the rows to one byte.

    The rounded rows are kept in ``room``.
    """
    levels, steps, excess = matrix
    count, inputs = rows.shape
    groups, columns = (inputs + 7) // 8 * 2, len(steps)
    size = groups + 1
    for row in range(count):
        room.singles[row * size + groups] = _round_row(rows, row, room.bytes, 4 * row * size)
    for start in range(0, columns, PANEL):
        column = start if start + PANEL <= columns else columns - PANEL
        for first in range(0, count, 4):  # four rows share each load; the last row stands in for any missing
            rest = count - 1 - first
            second, third, fourth = first + (rest > 0), first + (rest > 0) + (rest > 1), first + min(rest, 3)
            a = b = c = d = load(excess, column)
            for group in range(0, groups, 2):
                place = start * groups + group * PANEL
                low, high = load(levels, place), load(levels, place + PANEL)
                a = _add_groups(a, room.integers, first * size + group, low, high)
                b = _add_groups(b, room.integers, second * size + group, low, high)
                c = _add_groups(c, room.integers, third * size + group, low, high)
                d = _add_groups(d, room.integers, fourth * size + group, low, high)
            for row, sums in ((first, a), (second, b), (third, c), (fourth, d)):
                factors = load(steps, column) * splat(room.singles[offset(row * size + groups)])
                store(out, row * columns + column, as_singles(sums) * factors)


@inline
def _round_row(rows: Singles, row: int, room: Array, start: int) -> Any:
    """Write a row's bytes in ``room``, and return its step."""
    largest = np.int32(0)
    for place in range(offset(rows.shape[1])):  # integers, unlike floats, are compared in vectors
        bits = np.int32(np.float32(rows[offset(row), place]).view(np.int32) & 0x7FFFFFFF)
        largest = bits if bits > largest else largest
    step = np.int32(largest).view(np.float32) / np.float32(LARGEST) + _LEAST_STEP
    inverse = np.float32(1) / step
    for place in range(offset(rows.shape[1])):
        room[offset(start) + place] = np.int32(
            rows[offset(row), place] * inverse + np.float32(_ZERO_LEVEL + 0.5)
        )
    return step


@inline
def _add_groups(sums: Any, room: Ints, place: int, low: Any, high: Any) -> Any:
    return add_byte_products(sums, splat(room[offset(place)]), low, splat(room[offset(place + 1)]), high)
