"""Shorter LLVM code for functions that count no references to arrays, so that they compile sooner.

*Lowering* is the step in which Numba writes a function as LLVM instructions. It writes many that LLVM then
has to remove. Most variables get a place in memory, each ``array[index]`` first copies the array's whole
description, and a call takes a tuple of arrays apart into dozens of arguments. Here those instructions are
never written. The optimised kernel does the same work either way.

This overrides private methods of Numba's. Under a release that lacks them, lowering is done in the usual way.
"""

from __future__ import annotations

from collections import Counter
from typing import Any

from numba.core import analysis, cgutils, ir, types
from numba.core.compiler_machinery import register_pass
from numba.core.datamodel import models, register_default
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering


def lower_leanly(pipeline: Any) -> None:
    """Put our pass in the place of Numba's own, in a pipeline of the compiler."""
    pipeline.passes = [
        (_LeanLowering if step is NativeLowering else step, title) for step, title in pipeline.passes
    ]


@register_pass(mutates_CFG=True, analysis_only=False)
class _LeanLowering(NativeLowering):  # type: ignore[misc]
    """The compiler's pass that runs ``_LeanLower``."""

    _name = "treebank_pcfg_lean_lowering"

    @property
    def lowering_class(self) -> Any:
        return _LeanLower


class _LeanLower(Lower):  # type: ignore[misc]
    def _find_singly_assigned_variable(self) -> None:
        """Choose the variables that need no place in memory, since one value reaches all their uses.

        Numba chooses only those that are used within one block. A use in a later block is as safe, if every
        path to it goes through the assignment, which is to say that the assignment *dominates* it.
        """
        super()._find_singly_assigned_variable()
        assignments, home = Counter[str](), {}
        for label, block in self.blocks.items():
            block.body = [each for each in block.body if not isinstance(each, ir.Del)]  # nothing to release
            for assignment in block.find_insts(ir.Assign):
                assignments[assignment.target.name] += 1
                home[assignment.target.name] = label
        chosen = {name for name, count in assignments.items() if count == 1}
        dominators = analysis.compute_cfg_from_blocks(self.blocks).dominators()
        for label, used in analysis.compute_use_defs(self.blocks).usemap.items():
            earlier = {each for each in dominators.get(label, ()) if each < label}  # blocks go in this order
            chosen -= {name for name in used if home.get(name) not in earlier}
        self._singly_assigned_vars = chosen

    def lower_getitem(self, wanted: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if (address := self._address(array.name, index.name)) is None:
            return super().lower_getitem(wanted, expression, array, index, signature)
        return self.context.cast(self.builder, self.builder.load(address), signature.return_type, wanted)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        if (address := self._address(array.name, index.name)) is None:
            return super().lower_setitem(array, index, value, signature)
        kinds = self.typeof(value.name), self.typeof(array.name).dtype
        return self.builder.store(self.context.cast(self.builder, self.loadvar(value.name), *kinds), address)

    def _address(self, array_name: str, index_name: str) -> Any:
        """Return the address of one number in a contiguous array, or None for any other kind of indexing."""
        kind, index_kind, builder = self.typeof(array_name), self.typeof(index_name), self.builder
        is_tuple = isinstance(index_kind, types.BaseTuple)
        axes = list(index_kind) if is_tuple else [index_kind]
        if not (_is_plain(kind) and len(axes) == kind.ndim > 0):
            return None
        if not all(isinstance(axis, types.Integer) for axis in axes):
            return None
        array, index = self.loadvar(array_name), self.loadvar(index_name)
        field, place = self.context.data_model_manager[kind].get_field_position, None
        for number, value in enumerate(cgutils.unpack_tuple(builder, index) if is_tuple else [index]):
            axis, size = axes[number], builder.extract_value(array, [field("shape"), number])
            value = self.context.cast(builder, value, axis, types.intp)
            if axis.signed:  # a negative index counts from the end
                value = builder.select(cgutils.is_neg_int(builder, value), builder.add(value, size), value)
            place = value if place is None else builder.add(builder.mul(place, size), value)
        return builder.gep(builder.extract_value(array, field("data")), [place])


def _tuple_model(manager: Any, kind: Any) -> Any:
    """Say how a named tuple is laid out. Other people's stay as Numba has them."""
    is_ours = kind.instance_class.__module__.startswith("treebank_pcfg.")
    return (_WholeTuple if is_ours else models.TupleModel)(manager, kind)


# For every kernel, lean or not, since one from the cache may be called by one that is compiled later.
register_default(types.NamedTuple)(_tuple_model)


class _WholeTuple(models.TupleModel):  # type: ignore[misc]
    """Tells Numba to pass a named tuple whole from one compiled function to another.

    Numba would take each of its arrays apart into seven or more arguments, which is slow to compile.
    """

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, _: Any, value: Any) -> Any:
        return value

    def from_argument(self, _: Any, value: Any) -> Any:
        return value


def _is_plain(kind: Any) -> bool:
    """Whether this is the type of an array of numbers that lie one after another in memory."""
    is_array = type(kind) is types.Array
    return is_array and kind.layout == "C" and kind.aligned and isinstance(kind.dtype, types.Number)
