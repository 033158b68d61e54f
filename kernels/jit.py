"""How kernels are compiled, and their disk cache.

Numba's own cache watches only the file that defines a function, so it serves stale code when a
callee changes, and it raises when it cannot be read or written. Here the cache folder is named by
a hash of every kernel file, the compiler's settings and the CPU, and any fault in it costs a
recompilation and nothing else. `compiler` shortens the compilation itself.

For debugging, ``NUMBA_DISABLE_JIT=1`` runs the kernels as plain Python, and
``NUMBA_BOUNDSCHECK=1`` makes compiled kernels raise `IndexError` on an index out of bounds.
"""

import contextlib
import functools
import hashlib
import os
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy
import platformdirs
from numba.core.caching import Cache, CompileResultCacheImpl, IndexDataCacheFile
from numba.core.cpu import CPUTargetOptions
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

#: The quick way of compiling is used up to this Numba. Raise it when the tests pass on a later one.
NEWEST_TESTED_NUMBA = (0, 68)

try:
    from slopecal.kernels.compiler.pipeline import KernelCompiler, add_helper
except Exception:  # it builds on Numba's internals: at worst, Numba compiles in its own way
    _IS_QUICK = False
else:
    # A change in a later Numba might not raise an error, but give wrong code.
    _IS_QUICK = numba.version_info.short <= NEWEST_TESTED_NUMBA

Function = TypeVar("Function", bound=Callable[..., Any])

_HASH_DIGITS = 16  # in the name of the cache folder
#: A file in each cache folder, whose time is when a process on any machine last used the folder.
_LAST_USED = "slopecal-last-used"
_KEPT_UNUSED_SECONDS = 90 * 24 * 3600

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",  # division by zero gives infinity or NaN, and does not raise
    # Blanket fastmath would assume away NaN and infinity, which the solvers test for.
    "fastmath": {"contract", "reassoc", "arcp", "nsz"},
}
if hasattr(CPUTargetOptions, "_nrt"):
    # Kernels allocate nothing, so reference counts on their arrays would be pure cost.
    _OPTIONS["_nrt"] = False


def _compiler_settings() -> str:
    """Numba's settings that change the machine code, but that its own cache ignores."""
    return f"boundscheck={bool(numba.config.BOUNDSCHECK)} opt={numba.config.OPT!r}"


_SETTINGS_AT_IMPORT = _compiler_settings()


@functools.cache
def cache_folder() -> Path:
    """The folder for the machine code of this exact kernel source, compiled in this exact way."""
    versions = f"{numba.__version__} {numpy.__version__} {sys.version}"
    # Machines that share a home folder may differ in CPU, and each must compile for its own.
    cpu = cpu_target.target_context.codegen().magic_tuple()
    digest = hashlib.sha256(f"{versions} {_SETTINGS_AT_IMPORT} {cpu}".encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    root = (
        os.environ.get("SLOPECAL_CACHE_DIR")
        or numba.config.CACHE_DIR
        or platformdirs.user_cache_dir("slopecal", appauthor=False)
    )
    return Path(root, digest.hexdigest()[:_HASH_DIGITS])


@functools.cache
def _tidy_cache_folders() -> None:
    """Mark this cache folder as used, and remove those beside it that have long been unused.

    A folder without the mark is left alone: it is not ours, or its version does not mark its use.
    """
    with contextlib.suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
        (cache_folder() / _LAST_USED).touch()
        for mark in list(cache_folder().parent.glob(f"{'[0-9a-f]' * _HASH_DIGITS}/{_LAST_USED}")):
            if time.time() - mark.stat().st_mtime > _KEPT_UNUSED_SECONDS:
                shutil.rmtree(mark.parent, ignore_errors=True)


class _InCacheFolder(CompileResultCacheImpl):
    """Numba's way of storing compiled code, without its search for a folder to store it in."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._lineno = function.__code__.co_firstlineno
        self._locator = self  # Numba asks the locator only to `ensure_cache_path`

    def ensure_cache_path(self) -> None:
        cache_folder().mkdir(parents=True, exist_ok=True)


class _ForgivingCache(Cache):
    """Numba's cache of one kernel, kept in `cache_folder`. It never raises."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = repr(function)
        self._py_func = function
        self._cache_path = str(cache_folder())
        self._impl = _InCacheFolder(function)
        file_name = f"{function.__module__}.{function.__name__}"
        self._cache_file = IndexDataCacheFile(self._cache_path, file_name, cache_folder().name)
        self.enable()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        _tidy_cache_folders()
        try:
            # Numba's own method first loads the whole compiler: a third of a short command's time.
            rtsys.initialize(target_context)
            code = self._load_overload(sig, target_context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()  # a damaged index would otherwise block every later save
            return None
        # If two processes save at once, the index can point to another signature's code.
        if code is not None and tuple(code.signature.args) != tuple(sig):
            return None
        return code

    def save_overload(self, sig: Any, data: Any) -> None:
        # Numba reads its environment variables again whenever it compiles.
        if _compiler_settings() != _SETTINGS_AT_IMPORT:
            return
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


def uncached_kernel(function: Function) -> Function:
    """As `kernel`, but compiled afresh in each process."""
    if numba.config.DISABLE_JIT:  # kernels rely on division by zero being quiet
        return numpy.errstate(all="ignore")(function)
    quick = {"pipeline_class": KernelCompiler} if _IS_QUICK else {}
    return numba.njit(nogil=True, no_cfunc_wrapper=True, **quick, **_OPTIONS)(function)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: cached on disk, and free of the GIL."""
    dispatcher: Any = uncached_kernel(function)
    if not numba.config.DISABLE_JIT:
        with contextlib.suppress(Exception):  # these are Numba's internals: at worst, no cache
            dispatcher._cache = _ForgivingCache(function)
    return dispatcher


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _helper(function, is_inlined=False)


def inlined(function: Function) -> Function:
    """As `inner`, but copied into each caller: for a function whose call would outweigh it."""
    return _helper(function, is_inlined=True)


def _helper(function: Function, is_inlined: bool) -> Function:
    if _IS_QUICK:
        add_helper(function, is_inlined, _OPTIONS)
    return numba.extending.register_jitable(forceinline=is_inlined, **_OPTIONS)(function)
