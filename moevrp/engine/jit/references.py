"""Passing a named tuple of arrays to kernels as one pointer.

Numba passes a tuple by value, field by field, which for a few dozen arrays costs more than a step
of the search. A reference has the tuple's attributes, and nested tuples are references in turn.
This uses Numba's private API.
"""

from typing import Any

from numba.core import cgutils, imputils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class _Reference(types.Type):
    """A pointer to a named tuple, with the tuple's attributes."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target

    def field(self, name: str) -> Any:
        member = self.target[self.target.fields.index(name)]
        return _Reference(member) if isinstance(member, types.BaseNamedTuple) else member


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@infer_getattr
class _ReferenceAttribute(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return reference.field(name) if name in reference.target.fields else None


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, value: Any, name: str) -> Any:
    member = reference.field(name)
    address = cgutils.gep_inbounds(builder, value, 0, reference.target.fields.index(name))
    if isinstance(member, _Reference):
        return address
    return imputils.impl_ret_borrowed(context, builder, member, builder.load(address))


@intrinsic
def _by_reference(typing_context: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(target)(target), generate


by_reference: Any = _by_reference
"""Point to a named tuple that an entry received as an argument, for the length of that call."""
