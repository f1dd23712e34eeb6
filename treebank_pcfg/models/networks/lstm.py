"""A bidirectional LSTM layer (Hochreiter and Schmidhuber 1997), and its gradient.

Arrays are [direction, position, sentence, feature]. The second direction holds each sentence reversed, so
in both the padding comes last, and affects nothing. The four gates (input, forget, output, and the
candidate) lie side by side on the last axis. ``products`` multiplies by the matrices, and kernels do the rest
of each step. ``reference.py`` has the same layer in plain NumPy.

In place of tanh stands x / sqrt(1 + x * x), which is several times as fast. A gate is the same function,
moved into the range from 0 to 1.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from treebank_pcfg.models.networks.buffers import Buffers
from treebank_pcfg.models.networks.products import ByteMatrix, Matrix, Room, multiply, multiply_bytes
from treebank_pcfg.support.kernels.jit import inline, lean_kernel, offset
from treebank_pcfg.support.storage.records import Array

GATES = 4
_HALF, _ONE = np.float32(0.5), np.float32(1)


class Trace(NamedTuple):
    """What a pass leaves for its gradient."""

    inputs: Array
    gates: Array  # squashed, but not yet moved into the range from 0 to 1
    cells: Array  # with the initial zeros first
    states: Array  # likewise


class OneWay(NamedTuple):
    """The weights of one direction, with the gates side by side."""

    entry: Matrix  # for the input
    loop: Matrix  # for the state before
    bias: Array


def directions(entry: Array, loop: Array, bias: Array, form: Callable[[Array], Matrix]) -> list[OneWay]:
    """Lay a layer's weights out for use, with each matrix in a ``form``.

    They are stored as [gate, direction, input or state, feature], and the bias as if for one input.
    """
    laid_out = (each.transpose(1, 2, 0, 3).reshape(2, each.shape[2], -1) for each in (entry, loop, bias))
    return [OneWay(form(entry), form(loop), bias[0]) for entry, loop, bias in zip(*laid_out, strict=True)]


def _as_stored(weights: Array) -> Array:
    """Give the weights' gradient the shape in which the weights are stored, undoing ``directions``.

    It comes with the four gates side by side on its last axis, and gets a first axis for them instead.
    """
    return np.ascontiguousarray(weights.reshape(2, weights.shape[1], GATES, -1).transpose(2, 0, 1, 3))


def forward(inputs: Array, weights: list[OneWay], buffers: Buffers, name: object) -> Trace:
    """Run one layer. The trace lasts until a layer of the same ``name`` is run with the same ``buffers``."""
    (_, length, count, size), width = inputs.shape, len(weights[0].bias) // GATES
    gates = buffers.empty(f"gates {name}", (2, length, count, GATES * width), inputs)
    recalled = buffers.empty("recalled", gates.shape[2:], inputs)
    cells, states = buffers.empty(f"memory {name}", (2, 2, length + 1, count, width), inputs)
    cells[:, 0] = states[:, 0] = 0
    for side, (entry, loop, bias) in enumerate(weights):
        multiply(inputs[side].reshape(-1, size), entry, gates[side].reshape(length * count, -1))
        if isinstance(loop, ByteMatrix):
            room = Room.for_rows(count, width)
            _steps_in_bytes(gates[side], loop, bias, cells[side], states[side], recalled, room)
            continue
        for place in range(length):
            np.matmul(states[side, place], loop, out=recalled)
            _step_in_floats(gates[side, place], recalled, bias, cells[side], states[side, place + 1], place)
    return Trace(inputs, gates, cells, states)


def outputs(trace: Trace) -> Array:
    return trace.states[:, 1:]


def backward(trace: Trace, above: Array, weights: list[OneWay]) -> tuple[Array, Array, Array, Array]:
    """From the gradient of the outputs, return those of the inputs and of the weights as they are stored.

    This uses up the trace: the gradient of each gate's input takes the place of the gate.
    """
    inputs, slopes, cells, states = trace
    flat, below = slopes.reshape(2, -1, slopes.shape[3]), np.empty_like(inputs)
    for side, (entry, loop, _) in enumerate(weights):
        to_state, to_cell = np.zeros((2, *states.shape[2:]), states.dtype)
        back = np.transpose(loop).copy()
        for place in reversed(range(inputs.shape[1])):
            to_state += above[side, place]
            _step_back(slopes[side, place], cells[side], to_state, to_cell, place)
            np.matmul(slopes[side, place], back, out=to_state)
        np.matmul(flat[side], np.transpose(entry), out=below[side].reshape(flat.shape[1], -1))
    sources = (each.reshape(2, flat.shape[1], -1).mT for each in (inputs, states[:, :-1]))
    to_entry, to_loop = (_as_stored(each @ flat) for each in sources)
    return below, to_entry, to_loop, _as_stored(flat.sum(1, keepdims=True))


@inline
def _squash(value: Any) -> Any:
    return value / np.sqrt(_ONE + value * value)


@inline
def _as_gate(squashed: Any) -> Any:
    return _HALF + _HALF * squashed


@inline
def _slope(squashed: Any) -> Any:
    """Return the derivative of ``_squash``, given its result."""
    rest = abs(_ONE - squashed * squashed)
    return rest * np.sqrt(rest)


@inline
def _step(gates: Array, recalled: Array, bias: Array, cells: Array, states: Array, place: int) -> None:
    """Finish the ``gates`` of one place, which so far hold the input's share, and fill in what follows."""
    width = offset(states.shape[1])
    forget, output, candidate = width, offset(2) * width, offset(3) * width
    for row in range(offset(len(gates))):
        for unit in range(offset(GATES) * width):
            gates[row, unit] = _squash(gates[row, unit] + recalled[row, unit] + bias[unit])
        for unit in range(width):
            cell = _as_gate(gates[row, forget + unit]) * cells[offset(place), row, unit]
            cell += _as_gate(gates[row, unit]) * gates[row, candidate + unit]
            cells[offset(place + 1), row, unit] = cell
            states[row, unit] = _squash(cell) * _as_gate(gates[row, output + unit])


@lean_kernel
def _step_in_floats(
    gates: Array, recalled: Array, bias: Array, cells: Array, states: Array, place: int
) -> None:
    """Let Python call ``_step``, which on its own only a kernel can call.

    ``recalled`` is the previous state multiplied by the matrix ``loop``.
    """
    _step(gates, recalled, bias, cells, states, place)


@lean_kernel
def _steps_in_bytes(
    gates: Array, loop: ByteMatrix, bias: Array, cells: Array, states: Array, recalled: Array, room: Room
) -> None:
    """Run one direction of the layer over every position, with its matrix in bytes.

    The loop is compiled too, because a call from Python takes about as long as one step.
    """
    for place in range(len(gates)):
        multiply_bytes(states[place], loop, recalled, room)
        _step(gates[place], recalled, bias, cells, states[place + 1], place)


@lean_kernel
def _step_back(gates: Array, cells: Array, to_state: Array, to_cell: Array, place: int) -> None:
    """Replace the ``gates`` of one place by their inputs' gradients, and take ``to_cell`` one place back."""
    width = offset(to_state.shape[1])
    forget, output, candidate = width, offset(2) * width, offset(3) * width
    for row in range(offset(len(gates))):
        for unit in range(width):
            shown, squashed = gates[row, output + unit], _squash(cells[offset(place + 1), row, unit])
            to_cell[row, unit] += to_state[row, unit] * _as_gate(shown) * _slope(squashed)
            gates[row, output + unit] = to_state[row, unit] * squashed * _HALF * _slope(shown)
        for unit in range(width):
            opened, offered = gates[row, unit], gates[row, candidate + unit]
            gates[row, unit] = to_cell[row, unit] * offered * _HALF * _slope(opened)
            gates[row, candidate + unit] = to_cell[row, unit] * _as_gate(opened) * _slope(offered)
        for unit in range(width):
            kept, before = gates[row, forget + unit], cells[offset(place), row, unit]
            gates[row, forget + unit] = to_cell[row, unit] * before * _HALF * _slope(kept)
            to_cell[row, unit] *= _as_gate(kept)
