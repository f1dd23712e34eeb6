"""The types of a kernel's arguments as JSON, so that a kernel can be compiled before it is called.

A number is the name of its type, such as ``"int32"``. An array is a list of that name, its number of axes,
its layout, and whether it may be changed. A named tuple is a table with its class's name and its fields.
"""

from __future__ import annotations

from pkgutil import resolve_name
from typing import Any

from numba import types


def described(kind: Any) -> Any:
    """Describe the type of one argument of a kernel, in the form that ``routes.json`` stores."""
    if isinstance(kind, types.Array):
        return [str(kind.dtype), kind.ndim, kind.layout, kind.mutable]
    if isinstance(kind, types.BaseNamedTuple):
        return {name_of(kind.instance_class): list(map(described, kind.types))}
    return str(kind)


def numba_type(description: Any) -> Any:
    """Turn a description from ``routes.json`` back into the type that Numba's compiler needs."""
    if isinstance(description, list):
        dtype, axes, layout, mutable = description
        return types.Array(numba_type(dtype), axes, layout, readonly=not mutable)
    if isinstance(description, dict):
        ((name, fields),) = description.items()
        return types.BaseTuple.from_types(list(map(numba_type, fields)), resolve_name(name))
    return types.boolean if description == "bool" else getattr(types, description)


def name_of(definition: Any) -> str:
    """Return the name by which ``resolve_name`` finds a function or a class."""
    return f"{definition.__module__}:{definition.__qualname__}"
