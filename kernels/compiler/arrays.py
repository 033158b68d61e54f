"""The LLVM instructions for the commonest uses of an array. They do what Numba's own would."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

from numba.core import cgutils, types


class Index(NamedTuple):
    """The position along one axis, and whether it might count back from the end."""

    value: Any
    may_be_negative: bool


def is_plain(kind: Any) -> bool:
    """Whether a kind is that of an aligned array in C order."""
    return isinstance(kind, types.Array) and kind.layout == "C" and kind.aligned


class PlainArray:
    """An array in the function that `builder` is writing."""

    def __init__(self, context: Any, builder: Any, kind: Any, value: Any) -> None:
        self._context, self._builder, self._kind, self._value = context, builder, kind, value

    def part(self, name: str, *axis: int) -> Any:
        """One part of Numba's description of the array: "data", "shape", "strides" and so on."""
        position = self._context.data_model_manager[self._kind].get_field_position(name)
        return self._builder.extract_value(self._value, [position, *axis])

    def address(self, indices: Sequence[Index]) -> Any:
        """Where the element at these indices is. With too few, where that row begins."""
        builder = self._builder
        offset = self._from_start(indices[0], 0)
        for axis in range(1, self._kind.ndim):
            offset = builder.mul(offset, self.part("shape", axis))
            if axis < len(indices):
                offset = builder.add(offset, self._from_start(indices[axis], axis))
        return builder.gep(self.part("data"), [offset])

    def row(self, indices: Sequence[Index], kind: Any) -> Any:
        """The array, of this `kind`, that remains when the first axes are indexed."""
        axes = range(len(indices), self._kind.ndim)
        shape = [self.part("shape", axis) for axis in axes]
        parts = {
            "data": self.address(indices),
            "nitems": functools.reduce(self._builder.mul, shape),
            "itemsize": self.part("itemsize"),
            "shape": cgutils.pack_array(self._builder, shape),
            "strides": cgutils.pack_array(self._builder, [self.part("strides", k) for k in axes]),
        }
        model = self._context.data_model_manager[kind]
        row = model.get_value_type()(None)  # all zeros: a kernel's arrays have no owner
        for name, part in parts.items():
            row = model.set(self._builder, row, part, name)
        return row

    def _from_start(self, index: Index, axis: int) -> Any:
        if not index.may_be_negative:
            return index.value
        builder = self._builder
        is_negative = builder.icmp_signed("<", index.value, index.value.type(0))
        from_end = builder.add(index.value, self.part("shape", axis))
        return builder.select(is_negative, from_end, index.value)


def record_field(context: Any, builder: Any, record_kind: Any, record: Any, name: str) -> Any:
    """The array of fixed shape that is one field of a record."""
    kind = record_kind.typeof(name)
    model = context.data_model_manager[kind]
    known = {
        "nitems": kind.nitems,
        "itemsize": kind.size,
        "shape": list(kind.shape),
        "strides": list(kind.strides),
    }
    parts = [None] * model.field_count
    for part, value in known.items():
        parts[model.get_field_position(part)] = value
    element = context.get_data_type(kind.dtype)
    data = cgutils.get_record_member(builder, record, record_kind.offset(name), element)
    return model.set(builder, model.get_value_type()(parts), data, "data")
