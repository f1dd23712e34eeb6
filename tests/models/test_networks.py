"""The networks' kernels against their plain twins, and the optimiser's step."""

import os
import subprocess
import sys

import numpy as np
import pytest

from treebank_pcfg.models.networks import products, reference
from treebank_pcfg.models.networks.buffers import Buffers
from treebank_pcfg.models.networks.optimisers import orthogonalised
from treebank_pcfg.models.networks.products import ByteMatrix, fastest_form, multiply
from treebank_pcfg.models.networks.stack import Stack, layers_of, stack_shapes
from treebank_pcfg.support.kernels.simd.bytes import LARGEST, byte_instructions

in_bytes = pytest.mark.skipif(not byte_instructions(), reason="needs an x86 processor with AVX2")


def product(rows, matrix):
    """Multiply into the middle of a larger array, and check that nothing beside the result is written."""
    room = np.full((len(rows) + 2, matrix.shape[1]), 7, np.float32)
    multiply(rows, fastest_form(matrix), room[1:-1])
    assert (room[[0, -1]] == 7).all()
    return room[1:-1]


@in_bytes
@pytest.mark.parametrize("count", [1, 2, 3, 4, 5, 11])
@pytest.mark.parametrize(("inputs", "columns"), [(1, 16), (7, 17), (8, 31), (13, 48), (256, 70)])
def test_whole_numbers_are_multiplied_exactly(count, inputs, columns):
    rng = np.random.default_rng([count, inputs])
    rows, matrix = (rng.integers(-LARGEST, LARGEST, size) for size in ((count, inputs), (inputs, columns)))
    rows[:, -1], matrix[0] = LARGEST, -LARGEST  # so that every step is 1
    sums = [[sum(map(int.__mul__, row, column)) for column in matrix.T.tolist()] for row in rows.tolist()]
    rows, matrix = rows.astype(np.float32), matrix.astype(np.float32)
    assert isinstance(fastest_form(matrix), ByteMatrix)
    assert product(rows, matrix).tolist() == reference.product_in_bytes(rows, matrix).tolist() == sums


@in_bytes
@pytest.mark.parametrize("sign", [1, -1])
def test_the_largest_products_do_not_overflow(sign):
    found = product(np.ones((1, 2048), np.float32), np.full((2048, 16), sign, np.float32))
    assert found == pytest.approx(sign * 2048)


@in_bytes
def test_any_numbers_are_rounded_as_in_the_twin():
    rng = np.random.default_rng(0)
    rows, matrix = (rng.standard_normal(size, np.float32) for size in ((6, 100), (100, 40)))
    rows *= np.array([[0], [1e-6], [1], [1], [30], [1e4]], np.float32)
    matrix[:, 3] = 0
    found, sizes = product(rows, matrix), np.abs(rows).max(1, keepdims=True).clip(1e-9)
    assert found / sizes == pytest.approx(reference.product_in_bytes(rows, matrix) / sizes, abs=1e-4)
    assert np.std((found - rows @ matrix) / sizes) < 0.03 * np.std(found / sizes)


def test_other_processors_multiply_in_floating_point(monkeypatch):
    monkeypatch.setattr(products, "byte_instructions", lambda: None)
    rows, matrix = np.random.default_rng(0).standard_normal((2, 20, 20), np.float32)
    assert np.array_equal(product(rows, matrix), rows @ matrix)


@in_bytes
@pytest.mark.parametrize(
    ("processor", "features", "register"),
    [("cascadelake", "+avx2,+avx512f,+avx512vl,+avx512vnni", "zmm"), ("alderlake", "+avx2,+avxvnni", "ymm")],
)
def test_the_kernel_compiles_for_processors_with_vnni(processor, features, register, tmp_path):
    program = """
import numba
import numpy as np
from treebank_pcfg.models.networks.products import Room, fastest_form, multiply_bytes
square = np.ones((16, 16), np.float32)
arguments = square, fastest_form(square), square, Room.for_rows(16, 16)
multiply_bytes.compile(tuple(map(numba.typeof, arguments)))
print(*multiply_bytes.inspect_asm().values())
"""
    target = {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": features, "NUMBA_CACHE_DIR": str(tmp_path)}
    code = subprocess.check_output([sys.executable, "-c", program], env=os.environ | target, text=True)
    assert any("vpdpbusd" in line and register in line for line in code.splitlines())


@pytest.mark.parametrize("residual", [True, False])
@pytest.mark.parametrize(("form", "error"), [(np.asarray, 1e-5), (fastest_form, 0.1)])
def test_a_padded_batch_has_the_states_of_the_plain_stack(residual, form, error):
    rng, lengths = np.random.default_rng(0), [1, 6, 3]
    shapes = stack_shapes(10, 9, 3, residual)
    parameters = {name: rng.standard_normal(shape, np.float32) / 3 for name, shape in shapes.items()}
    vectors = rng.standard_normal((6, 3, 10), np.float32)
    states = Stack(layers_of(parameters, form), vectors, lengths, Buffers()).states
    for number, length in enumerate(lengths):
        plain = reference.stack_states(parameters, vectors[:length, number])
        assert states[:length, number] == pytest.approx(plain, abs=error)


def test_a_step_keeps_the_gradients_directions_and_evens_out_their_sizes():
    left, _, right = np.linalg.svd(np.random.default_rng(0).normal(size=(2, 9, 4)), full_matrices=False)
    sizes = left.mT @ orthogonalised(left * [50, 9, 3, 1] @ right) @ right.mT
    assert sizes == pytest.approx(np.array([np.eye(4)] * 2), abs=0.3)
    assert sizes * (1 - np.eye(4)) == pytest.approx(0, abs=1e-9)
