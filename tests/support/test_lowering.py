"""A lean kernel, whose variables and arrays are lowered our own way, computes what plain Python does."""

import numba
import numpy as np
import pytest

from treebank_pcfg.support.kernels.jit import index, lean_kernel, offset


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


def index_every_way(cube, places, out):
    for number in range(len(places)):
        a, b, c = places[number, 0], places[number, 1], places[number, 2]
        out[0, number] = cube[a, b, c]
        out[1, number] = cube[a][b, c] + cube[:, b, c][a]
        out[-2, number] = cube[index(abs(a)), -1, offset(abs(c))]
        cube[a, b, c] = number + 0.75
        out[-1, number] = cube[a, b, c]


@pytest.mark.parametrize("dtype", [np.uint8, np.int32, np.float32])
@pytest.mark.parametrize("order", ["C", "F"])
def test_arrays_are_read_and_written_as_numpy_does(dtype, order):
    rng = np.random.default_rng(0)
    cube = rng.integers(0, 100, (3, 4, 5)).astype(dtype, order=order)
    places = rng.integers(-2, 3, (40, 3)).astype(np.int32)
    expected, found = ((cube.copy(order="K"), places, np.zeros((4, 40))) for _ in range(2))
    index_every_way(*expected)
    lean_kernel(index_every_way)(*found)
    assert np.array_equal(found[0], expected[0])
    assert np.array_equal(found[2], expected[2])


def carry_values(numbers):
    total, previous, fixed = 0, 1, numbers[0]
    for place in range(len(numbers)):
        current = numbers[place]
        if current % 3 == 0:
            continue
        steps = 0
        while current > fixed:
            steps += previous
            current -= 2
            if steps > 20:
                break
        total, previous = total + steps * current, place
    return total + previous


def test_variables_keep_their_values_across_loops_and_branches():
    compiled, rng = lean_kernel(carry_values), np.random.default_rng(0)
    for numbers in rng.integers(0, 30, (50, 12)):
        assert compiled(numbers) == carry_values(numbers)


def test_bounds_can_still_be_checked(monkeypatch):
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    with pytest.raises(IndexError):
        lean_kernel(lambda numbers, place: numbers[place])(np.zeros(3), 3)
