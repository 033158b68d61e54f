"""The steps from a function's bytecode to its LLVM instructions."""

import functools
import operator
from typing import Any

from numba import types
from numba.core import ir, ir_utils, typed_passes, untyped_passes
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass

from slopecal.kernels.compiler.helpers import Helper
from slopecal.kernels.compiler.lowering import HelperLowering, KernelLowering


class _Pass(FunctionPass):
    def __init__(self) -> None:  # Numba's is abstract
        super().__init__()


@register_pass(mutates_CFG=False, analysis_only=False)
class _FindHelpers(_Pass):
    """Put each `Helper` in place of its function, which Numba would compile in its own way."""

    _name = "slopecal_find_helpers"

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for statement in block.find_insts(ir.Assign):
                if isinstance(statement.value, ir.Global | ir.FreeVar):
                    statement.value.value = Helper.of(statement.value.value)
        return True


@register_pass(mutates_CFG=True, analysis_only=False)
class _DropUnreachable(_Pass):
    """Drop the branch for an argument of None, where it is not None. Numba does the converse."""

    _name = "slopecal_drop_unreachable"

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            branch = block.terminator
            if isinstance(branch, ir.Branch):
                outcome = ir_utils.guard(_test_for_none, state, branch.cond)
                if outcome is not None:
                    taken = branch.truebr if outcome else branch.falsebr
                    block.body[-1] = ir.Jump(taken, branch.loc)
        for label in compute_cfg_from_blocks(state.func_ir.blocks).dead_nodes():
            del state.func_ir.blocks[label]
        state.func_ir._definitions = ir_utils.build_definitions(state.func_ir.blocks)
        return True


def _test_for_none(state: Any, condition: Any) -> bool:
    """The outcome of ``argument is None`` or ``is not None``. `guard` gives None for any other."""
    definition = functools.partial(ir_utils.get_definition, state.func_ir)
    truth = definition(condition)
    ir_utils.require(isinstance(truth, ir.Expr) and truth.op == "call")
    ir_utils.require(getattr(definition(truth.func), "value", None) is bool)
    test = definition(truth.args[0])
    ir_utils.require(isinstance(test, ir.Expr) and test.op == "binop")
    ir_utils.require(test.fn in (operator.is_, operator.is_not))
    argument, other = definition(test.lhs), definition(test.rhs)
    ir_utils.require(isinstance(argument, ir.Arg))
    ir_utils.require(isinstance(other, ir.Const) and other.value is None)
    never_none = types.Boolean | types.Number | types.Array | types.BaseTuple
    ir_utils.require(isinstance(state.args[argument.index], never_none))
    return test.fn is operator.is_not


@register_pass(mutates_CFG=True, analysis_only=False)
class _LowerKernel(typed_passes.NativeLowering):
    _name = "slopecal_kernel_lowering"
    lowering_class = KernelLowering


@register_pass(mutates_CFG=True, analysis_only=False)
class _LowerHelper(typed_passes.NativeLowering):
    _name = "slopecal_helper_lowering"
    lowering_class = HelperLowering


def passes(is_helper: bool) -> PassManager:
    """Numba's passes, less those for closures, whole-array arithmetic and freeing memory."""
    manager = PassManager("slopecal")
    for step in (
        untyped_passes.TranslateByteCode,
        untyped_passes.FixupArgs,
        untyped_passes.DeadBranchPrune,
        _DropUnreachable,
        untyped_passes.GenericRewrites,
        _FindHelpers,
        untyped_passes.ReconstructSSA,
        typed_passes.NopythonTypeInference,
        typed_passes.PreLowerStripPhis,
        typed_passes.InlineOverloads,
        _LowerHelper if is_helper else _LowerKernel,
        typed_passes.NoPythonBackend,
    ):
        manager.add_pass(step)
    manager.finalize()
    return manager
