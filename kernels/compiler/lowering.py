"""Write a typed function as LLVM instructions, which Numba calls *lowering*.

Each method takes a short way in the common case, and leaves every other case to Numba. Those that
stand in for an expression give its LLVM value and its kind, or None to leave it to Numba.
"""

import operator
from collections import Counter
from typing import Any

from numba import types
from numba.core import cgutils, ir
from numba.core.lowering import Lower
from numba.core.typing import signature

from slopecal.kernels.compiler.arrays import Index, PlainArray, is_plain, record_field
from slopecal.kernels.compiler.helpers import Helper


def _goes_by_address(kind: Any) -> bool:
    """Whether a helper is told where this argument is, in place of being given all its parts."""
    return isinstance(kind, types.BaseNamedTuple)


class KernelLowering(Lower):
    """Lowers a function that allocates nothing, and so counts no references."""

    def init(self) -> None:
        super().init()
        self._constants: dict[str, Any] = {}  # the values of the variables in `_never_changed`
        self._addresses: dict[Any, Any] = {}  # of the named tuples that are in memory
        self._fields: dict[tuple[Any, int], Any] = {}  # of those, once they have been read
        assigned = {
            label: [statement.target.name for statement in block.find_insts(ir.Assign)]
            for label, block in self.blocks.items()
        }
        times = Counter(name for names in assigned.values() for name in names)
        self._never_changed = {name for name in assigned[self.firstblk] if times[name] == 1}

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._never_changed:
            self._constants[name] = value
        else:
            super().storevar(value, name, argidx)

    def loadvar(self, name: str) -> Any:
        return self._constants[name] if name in self._never_changed else super().loadvar(name)

    def lower_inst(self, inst: Any) -> None:
        if isinstance(inst, ir.SetItem | ir.StaticSetItem):
            array, indices = self._indexing(inst.target, inst)
            kind = self.typeof(inst.target.name)
            if array and len(indices) == kind.ndim and isinstance(kind.dtype, types.Number):
                value = self._cast_var(inst.value, kind.dtype)
                self.context.pack_value(self.builder, kind.dtype, value, array.address(indices))
                return
        super().lower_inst(inst)

    def lower_expr(self, resty: Any, expr: Any) -> Any:
        found = None
        if expr.op in ("getitem", "static_getitem"):
            found = self._item(expr)
        elif expr.op == "getattr":
            found = self._attribute(expr.value, expr.attr)
        elif expr.op == "call":
            found = self._call(expr)
        elif expr.op in ("binop", "inplace_binop"):
            found = self._arithmetic(expr)
        if found is None:
            return super().lower_expr(resty, expr)
        value, kind = found
        return self.context.cast(self.builder, value, kind, resty)

    def _arithmetic(self, expr: Any) -> tuple[Any, Any] | None:
        """An operation on two numbers, without working out its types a second time."""
        call = self.fndesc.calltypes[expr]
        operation = expr.fn if expr.op == "binop" else expr.immutable_fn
        are_numbers = all(isinstance(kind, types.Number) for kind in call.args)
        if not are_numbers or operation is operator.pow:  # Numba expands a constant power
            return None
        operands = list(map(self._cast_var, (expr.lhs, expr.rhs), call.args))
        return self.context.get_function(operation, call)(self.builder, operands), call.return_type

    def _array(self, variable: Any) -> PlainArray | None:
        kind = self.typeof(variable.name)
        if not is_plain(kind):
            return None
        return PlainArray(self.context, self.builder, kind, self.loadvar(variable.name))

    def _indexing(self, variable: Any, node: Any) -> tuple[PlainArray | None, list[Index]]:
        """A plain array and its indices, if `node` indexes it by integers alone, unchecked."""
        index = node.index if isinstance(node.index, ir.Var) else node.index_var
        if index is None or self.context.enable_boundscheck:
            return None, []
        kind = self.typeof(index.name)
        is_tuple = isinstance(kind, types.BaseTuple)
        kinds = list(kind) if is_tuple else [kind]
        if not kinds or not all(isinstance(each, types.Integer) for each in kinds):
            return None, []
        array = self._array(variable)
        if array is None:
            return None, []
        value = self.loadvar(index.name)
        values = cgutils.unpack_tuple(self.builder, value, len(kinds)) if is_tuple else [value]
        return array, list(map(self._index, values, kinds))

    def _index(self, value: Any, kind: Any) -> Index:
        is_known = isinstance(kind, types.IntegerLiteral)
        may_be_negative = kind.literal_value < 0 if is_known else kind.signed
        full_width = types.intp if kind.signed else types.uintp
        return Index(self.context.cast(self.builder, value, kind, full_width), may_be_negative)

    def _item(self, expr: Any) -> tuple[Any, Any] | None:
        array, indices = self._indexing(expr.value, expr)
        if array is None:
            return None
        kind = self.typeof(expr.value.name)
        if len(indices) < kind.ndim:
            row = types.Array(kind.dtype, kind.ndim - len(indices), "C", readonly=not kind.mutable)
            return array.row(indices, row), row
        address = array.address(indices)
        return self.context.unpack_value(self.builder, kind.dtype, address), kind.dtype

    def _attribute(self, variable: Any, name: str) -> tuple[Any, Any] | None:
        kind = self.typeof(variable.name)
        if name == "shape" and (array := self._array(variable)):
            return array.part("shape"), types.UniTuple(types.intp, kind.ndim)
        if isinstance(kind, types.Record) and isinstance(kind.typeof(name), types.NestedArray):
            record = self.loadvar(variable.name)
            return record_field(self.context, self.builder, kind, record, name), kind.typeof(name)
        if _goes_by_address(kind) and name in kind.fields:
            position = kind.fields.index(name)
            return self._field(self.loadvar(variable.name), position), kind[position]
        return None

    def _field(self, named_tuple: Any, position: int) -> Any:
        """A field of a named tuple. One in memory is read once, as the function begins."""
        if named_tuple not in self._addresses:
            return self.builder.extract_value(named_tuple, position)
        if (named_tuple, position) not in self._fields:
            with self.builder.goto_block(self._preamble):
                address = cgutils.gep_inbounds(
                    self.builder, self._addresses[named_tuple], 0, position
                )
                field = self._fields[named_tuple, position] = self.builder.load(address)
            self._addresses[field] = address
        return self._fields[named_tuple, position]

    def _call(self, expr: Any) -> tuple[Any, Any] | None:
        kind = self.typeof(expr.func.name)
        callee = kind.typing_key if isinstance(kind, types.Function) else None
        if callee is len and expr.args and (array := self._array(expr.args[0])):
            return array.part("shape", 0), types.intp
        if not isinstance(callee, Helper):
            return None
        call = self.fndesc.calltypes[expr]
        values = self.fold_call_args(kind, call, expr.args, expr.vararg, expr.kws)
        passed = [
            self._address_of(value) if _goes_by_address(argument) else value
            for value, argument in zip(values, call.args, strict=True)
        ]
        code = callee.compiled[call.args]
        self.library.add_linking_library(code.library)
        as_passed = signature(call.return_type, *code.description.argtypes)
        result = self.context.call_internal(self.builder, code.description, as_passed, passed)
        return result, call.return_type

    def _address_of(self, named_tuple: Any) -> Any:
        address = self._addresses.get(named_tuple)
        if address is None:
            address = cgutils.alloca_once_value(self.builder, named_tuple)
        return self.builder.bitcast(address, cgutils.voidptr_t)

    def extract_function_arguments(self) -> Any:
        values = super().extract_function_arguments()
        self._preamble = self.builder.basic_block  # it comes before all of the function's own code
        for value, kind in zip(values, self.fndesc.argtypes, strict=True):
            if _goes_by_address(kind):
                self._addresses[value] = cgutils.alloca_once_value(self.builder, value)
        return values


class HelperLowering(KernelLowering):
    """Lowers a helper, which takes named tuples by their addresses."""

    def init(self) -> None:
        super().init()
        self._kinds = self.fndesc.argtypes
        self.fndesc.argtypes = tuple(
            types.voidptr if _goes_by_address(kind) else kind for kind in self._kinds
        )
        self.fndesc.inline = Helper.of(self.func_ir.func_id.func).is_inlined

    def extract_function_arguments(self) -> Any:
        self.fnargs = list(super().extract_function_arguments())
        for k, kind in enumerate(self._kinds):
            if _goes_by_address(kind):
                if not self.fndesc.inline:  # tell LLVM that no store to an array changes the tuple
                    self.fnargs[k].add_attribute("noalias")
                pointer = self.context.get_value_type(kind).as_pointer()
                address = self.builder.bitcast(self.fnargs[k], pointer)
                self.fnargs[k] = self.builder.load(address)
                self._addresses[self.fnargs[k]] = address
        return self.fnargs
