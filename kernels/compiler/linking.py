"""Gather the LLVM code of a kernel and all its helpers, and optimise it once."""

from typing import Any

from numba.core.codegen import JITCodeLibrary


class _Unoptimised(JITCodeLibrary):
    """A library that takes each function as it was written."""

    def _optimize_functions(self, module: Any) -> None:
        pass


class HelperLibrary(_Unoptimised):
    """The code of one helper. It is never optimised or run, except as part of a kernel."""

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return self._final_module


class KernelLibrary(_Unoptimised):
    """The code of one kernel, with one copy of each helper that it reaches."""

    def finalize(self) -> None:
        self._entry_points = {function.name for function in self.get_defined_functions()}
        # Numba's own libraries come last, since they supply only what is already called for.
        needed = _needed_by(self, {})
        self._linking_libraries = sorted(needed, key=lambda x: not isinstance(x, HelperLibrary))
        super().finalize()

    def _optimize_final_module(self) -> None:
        # LLVM may then change a helper's arguments, and drops it once every call is inlined.
        for function in self.get_defined_functions():
            if function.name not in self._entry_points:
                function.linkage = "internal"
        # Numba would first make a quick pass to remove reference counts, but kernels have none.
        passes = self._codegen._module_pass_manager()
        if isinstance(passes, tuple):
            manager, builder = passes
            manager.run(self._final_module, builder)
        else:  # an older Numba
            passes.run(self._final_module)


def _needed_by(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    """Add to the keys of `found` the libraries that this one calls, through any helpers."""
    for called in library._linking_libraries:
        if called not in found:
            found[called] = None
            if isinstance(called, HelperLibrary):
                _needed_by(called, found)
    return found
