"""Sums of products of bytes, by the instructions that x86 processors have for them.

A lane of 32 bits holds four bytes. Every processor gives exactly the same sums.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from llvmlite import ir
from numba import TypingError, types
from numba.core import cgutils
from numba.core.registry import cpu_target

from treebank_pcfg.support.kernels.simd.lanes import Lanes, operation

LARGEST = 63
"""A signed byte may be this far from 0, and an unsigned one twice as large and 1 more.

Without VNNI, four products are added in 16 bits, and larger bytes could overflow them.
"""


def _vector(count: int, bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), count)


def _numbers(values: range) -> Any:
    return ir.Constant(_vector(len(values), 32), list(values))


@cache
def byte_instructions() -> str | None:
    """Return the best set of instructions for bytes that kernels may use here, or None if there is none."""
    features = cpu_target.target_context.codegen().magic_tuple()[-1].split(",")
    return next((name for name in ("avx512vnni", "avxvnni", "avx2") if f"+{name}" in features), None)


@operation
def add_byte_products(
    _: Any, sums: Any, unsigned: Any, signed: Any, more_unsigned: Any, more_signed: Any
) -> Any:
    """Add eight products to each lane of ``sums``: four from each pair of an unsigned and a signed vector."""
    if byte_instructions() is None:  # LLVM would end the whole process
        raise TypingError("this processor has no instructions for products of bytes")

    def generate(_: Any, builder: Any, __: Any, args: Any) -> Any:
        if byte_instructions() == "avx512vnni":
            return _by_vnni(builder, *args)
        add = _by_vnni if byte_instructions() == "avxvnni" else _by_avx2
        halves = [
            add(builder, *(builder.shuffle_vector(each, each, _numbers(lanes)) for each in args))
            for lanes in (range(8), range(8, 16))
        ]
        return builder.shuffle_vector(*halves, _numbers(range(16)))

    return sums(sums, sums, sums, sums, sums), generate


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.{name}"), args)


def _by_vnni(builder: Any, sums: Any, *factors: Any) -> Any:
    name = f"avx512.vpdpbusd.{32 * sums.type.count}"
    return _call(builder, name, sums.type, _call(builder, name, sums.type, sums, *factors[:2]), *factors[2:])


def _by_avx2(builder: Any, sums: Any, *factors: Any) -> Any:
    as_bytes, shorts = [builder.bitcast(each, _vector(32, 8)) for each in factors], _vector(16, 16)
    first, second = (_call(builder, "avx2.pmadd.ub.sw", shorts, *as_bytes[at : at + 2]) for at in (0, 2))
    ones = ir.Constant(shorts, [1] * 16)
    return builder.add(sums, _call(builder, "avx2.pmadd.wd", sums.type, builder.add(first, second), ones))


@operation
def as_singles(_: Any, integers: Any) -> Any:
    """The same numbers in floating point."""
    singles = Lanes(types.float32)
    return singles(integers), lambda context, builder, _, args: builder.sitofp(
        args[0], context.get_value_type(singles)
    )
