"""`by_reference` on Numba's public API: the tuple's fields are copied into a struct on the heap."""

from typing import Any

from numba import types
from numba.experimental import structref
from numba.extending import overload


@structref.register
class _Struct(types.StructRef):
    pass


def by_reference(target: Any) -> Any:
    """Interpreted, the tuple itself."""
    return target


def _struct_of(kind: Any) -> Any:
    if not isinstance(kind, types.BaseNamedTuple):
        return kind
    named: Any = kind
    return _Struct(tuple(zip(named.fields, map(_struct_of, named), strict=True)))


@overload(by_reference, strict=False)
def _copy_to_struct(target: Any) -> Any:
    source = "def copy_to_struct(target):\n    struct = new(kind)\n"
    for name, member in zip(target.fields, target, strict=True):
        nested = isinstance(member, types.BaseNamedTuple)
        source += f"    struct.{name} = {'by_reference' * nested}(target.{name})\n"
    scope: dict[str, Any] = globals() | {"new": structref.new, "kind": _struct_of(target)}
    exec(source + "    return struct", scope)
    return scope["copy_to_struct"]
