"""Compile a kernel the quick way, or failing that in Numba's own."""

import copy
import functools
import gc
import warnings
from collections.abc import Callable
from typing import Any

from numba.core import compiler, types
from numba.core.registry import cpu_target

from slopecal.kernels.compiler.helpers import Code, Helper
from slopecal.kernels.compiler.linking import HelperLibrary, KernelLibrary
from slopecal.kernels.compiler.passes import passes

Function = Callable[..., Any]


class KernelCompiler(compiler.Compiler):
    """The `pipeline_class` of a kernel."""

    def compile_extra(self, function: Function) -> Any:
        try:
            return _with_less_overhead(_compile_kernel, function, self.state)
        except Exception as error:
            message = f"{function.__qualname__} was compiled the slow way: {error!r}"
        result = super().compile_extra(function)  # this reports any fault in the kernel itself
        # Python hides this kind of warning from users. The tests take it as an error.
        warnings.warn(message, PendingDeprecationWarning, stacklevel=1)
        return result


def add_helper(function: Function, is_inlined: bool, options: dict[str, Any]) -> None:
    """Let kernels call a function the quick way. `options` are those of `numba.njit`."""
    Helper(function, is_inlined, functools.partial(_compile_helper, function, options))


def _compile_kernel(function: Function, asked: Any) -> Any:
    library = KernelLibrary(cpu_target.target_context.codegen(), function.__qualname__)
    library.enable_object_caching()
    return _compile(function, library, asked.args, asked.return_type, asked.flags)


def _compile_helper(function: Function, options: dict[str, Any], kinds: Any) -> Code:
    flags = compiler.Flags()
    cpu_target.options.parse_as_flags(flags, {"nopython": True, **options})
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    library = HelperLibrary(cpu_target.target_context.codegen(), function.__qualname__)
    result = _compile(function, library, kinds, None, flags)
    return Code(result.signature, result.fndesc, library)


def _compile(function: Function, library: Any, kinds: Any, returned: Any, flags: Any) -> Any:
    if flags.nrt:
        raise NotImplementedError("the quick way counts no references")
    contexts = cpu_target.typing_context, cpu_target.target_context
    return _QuickCompiler(*contexts, library, kinds, returned, flags, {}).compile_extra(function)


class _QuickCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        self.state.typingctx = _remembering_typing_context()
        return [passes(is_helper=isinstance(self.state.library, HelperLibrary))]


@functools.cache
def _remembering_typing_context() -> Any:
    """A copy of Numba's, which works out only once what a float times a float is, and so on."""
    context = copy.copy(cpu_target.typing_context)
    resolve, known = context.resolve_function_type, {}

    def resolve_once(function: Any, kinds: Any, keywords: Any) -> Any:
        if keywords or not all(isinstance(kind, types.Type) for kind in kinds):
            return resolve(function, kinds, keywords)
        call = function, tuple(kinds)
        if call not in known:
            known[call] = resolve(function, kinds, keywords)
        return known[call]

    context.resolve_function_type = resolve_once
    return context


def _with_less_overhead(job: Function, *arguments: Any) -> Any:
    """Run the compiler without Python's garbage collector, which would take a tenth of its time."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return job(*arguments)
    finally:
        if not gc.get_freeze_count():  # count what it left as old, so that it is seldom looked at
            gc.freeze()
            gc.unfreeze()
        if was_collecting:
            gc.enable()


# Python keeps its calls in blocks of 16 kB, which it gets from the system and gives back whenever
# the depth of calls crosses a block's end. That would take the compiler another tenth. A function
# that claims this much room gets a block of 1 MB, and the calls beneath it share the spare half.
_with_less_overhead.__code__ = _with_less_overhead.__code__.replace(co_stacksize=2**16)
