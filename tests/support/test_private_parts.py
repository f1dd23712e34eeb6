"""The private parts of Numba and PyTorch that we use still do their jobs. A new release may fail here."""

import numba
import numpy as np
import pytest
from numba.core.registry import cpu_target

from treebank_pcfg.support.kernels.cache import KernelCache
from treebank_pcfg.support.kernels.compiler import has_private_parts
from treebank_pcfg.support.kernels.jit import inline, kernel, lean_kernel
from treebank_pcfg.support.kernels.simd.bits import below, lowest


def double(number):
    return 2 * number


def test_a_kernel_is_loaded_from_our_cache_the_second_time(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    first, second = kernel(double), kernel(double)
    assert (first(2), second(3)) == (4, 6)
    assert isinstance(second._cache, KernelCache)
    assert [sum(each.stats.cache_hits.values()) for each in (first, second)] == [0, 1]


def test_an_inline_function_counts_no_references():
    """Only a function that counts references can make an array."""
    make_array = inline(lambda size: np.empty(size))
    with pytest.raises(Exception, match="NRT"):
        numba.njit(lambda size: len(make_array(size)))(3)


def test_only_a_whole_kernel_becomes_machine_code(monkeypatch, tmp_path):
    if not has_private_parts(cpu_target.target_context.codegen()):
        assert numba.version_info < (0, 62), "the compiler's shortcut no longer applies"
        pytest.skip("needs a newer Numba")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    part = inline(double)
    whole = kernel(lambda numbers: part(numbers[0]) + part(3) + part(len(numbers)))
    assert whole(np.array([5], np.int32)) == 18
    (version,) = part.overloads.values()  # one for all three calls
    assert list(version.library.get_defined_functions()) == []
    assert numba.njit(lambda number: part(number) + 1)(4) == 9  # other people's functions can link it too


def test_a_lean_kernel_is_lowered_our_own_way(monkeypatch, tmp_path):
    if not has_private_parts(cpu_target.target_context.codegen()):
        pytest.skip("needs a newer Numba")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    compiled = lean_kernel(double)
    assert compiled(2) == 4
    (version,) = compiled.overloads.values()
    assert any("lean_lowering" in name for name in version.metadata["pipeline_times"]["nopython"])


def test_bits_are_found_and_counted():
    measure = numba.njit(lambda mask: (lowest(mask), below(mask, 63)))
    assert measure(np.uint64(0b101100)) == (2, 3)
    assert measure(np.uint64(1 << 63)) == (63, 0)


@pytest.mark.usefixtures("pytorch")
def test_pytorch_still_has_its_8_bit_products():
    import torch

    from treebank_pcfg.models.neural.precision import choose_precision

    if not torch.cpu.get_capabilities().get("avx2"):
        pytest.skip("needs a processor with AVX2")
    assert choose_precision("auto", torch.device("cpu"), training=False) == "int8"
