"""How kernels are compiled, and their disk cache.

Numba's own cache watches only the file that defines a function, so it serves stale code when a
callee changes, and it raises when it cannot be read or written. Here the cache folder is named by
a hash of every kernel file, and any fault in it costs a recompilation and nothing else.
"""

import contextlib
import functools
import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy
import platformdirs
from numba.core.caching import Cache, CompileResultCacheImpl, IndexDataCacheFile
from numba.core.cpu import CPUTargetOptions
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

# Blanket fastmath would assume away NaN and infinity, which the solvers test for.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "arcp", "nsz"},
}
if hasattr(CPUTargetOptions, "_nrt"):
    # Kernels allocate nothing, so reference counts on their arrays would be pure cost.
    _OPTIONS["_nrt"] = False


@functools.cache
def cache_folder() -> Path:
    """Where this exact kernel source keeps its machine code."""
    digest = hashlib.sha256(f"{numba.__version__} {numpy.__version__} {sys.version}".encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("SLOPECAL_CACHE_DIR") or numba.config.CACHE_DIR
    return Path(root or platformdirs.user_cache_dir("slopecal", False), digest.hexdigest()[:16])


class _Located(CompileResultCacheImpl):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._lineno, self._locator = function.__code__.co_firstlineno, self

    def ensure_cache_path(self) -> None:
        cache_folder().mkdir(parents=True, exist_ok=True)


class _ForgivingCache(Cache):
    """Numba's cache, in our folder whatever its locators would choose."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name, self._py_func, self._cache_path = repr(function), function, str(cache_folder())
        self._impl = _Located(function)
        name = f"{function.__module__}.{function.__name__}"
        self._cache_file = IndexDataCacheFile(self._cache_path, name, cache_folder().name)
        self.enable()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba's own would first load its whole compiler, a third of a warm command's time.
            rtsys.initialize(target_context)
            code = self._load_overload(sig, target_context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()  # a damaged index would otherwise block every later save
            return None
        # Two processes that save at once can cross the index and the data files.
        return code if code is None or tuple(code.signature.args) == tuple(sig) else None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: cached on disk, and free of the GIL."""
    if numba.config.DISABLE_JIT:  # kernels rely on division by zero being quiet
        return numpy.errstate(all="ignore")(function)
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    with contextlib.suppress(Exception):  # these are Numba's internals: at worst, no cache
        dispatcher._cache = _ForgivingCache(function)
    return dispatcher


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return numba.extending.register_jitable(**_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """As `inner`, for one called so often that passing its arguments would cost more than it."""
    return numba.extending.register_jitable(forceinline=True, **_OPTIONS)(function)
