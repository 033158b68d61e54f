"""The kernels without the JIT and with bounds checking, and the disk cache."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numba
import pytest

import slopecal.kernels.jit

HERE = Path(__file__).parent
UNCHECKED = {"NUMBA_DISABLE_JIT": "0", "NUMBA_BOUNDSCHECK": "0", "NUMBA_OPT": "3"}
CHECKED = UNCHECKED | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0"}  # unoptimised: quick to compile

CALLEE = "from probe.jit import inner\n\n@inner\ndef value():\n    return {}\n"
CALLER = """
from probe.methods.callee import value
from probe.jit import kernel

@kernel
def answer():
    return value()
"""
RUN = "from probe.caller import answer; print(answer(), sum(answer.stats.cache_hits.values()))"

# Each way in which our kernels index, at the last valid index and then one past it. The arrays
# have room behind them, so that the unchecked run is harmless.
OVERRUN = """
import numpy as np
from probe.jit import inlined, inner, kernel

@inner
def write(table, i):
    table[0, i] = 1.0

@inlined
def read_unsigned(table, i):
    return table[0, np.uint64(i)]

@kernel
def touch(way, table, records, i):
    if way == 0:
        write(table, i)
    elif way == 1:
        return read_unsigned(table, i)
    elif way == 2:
        return table[i][0]
    elif way == 3:
        return table[0, 1:][i - 1]
    else:
        return records[0].first[i]
    return 0.0

def raises(way, i):
    records = np.zeros(1, (np.record, [("first", float, 4), ("second", float, 4)]))
    try:
        touch(way, np.zeros((5, 4))[:4], records, i)
    except IndexError:
        return True
    return False

print(*(sum(raises(way, i) for way in range(5)) for i in (3, 4)))
"""


def rerun(paths, settings):
    """Run tests in a new process with these Numba settings, and return pytest's report."""
    command = [sys.executable, "-m", "pytest", "-v", "-p", "no:cacheprovider", *map(str, paths)]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="already interpreted")
def test_solvers_with_the_jit_off():
    paths = [HERE / "methods" / "test_solvers.py", HERE / "screening"]
    assert "skipped" not in rerun(paths, {"NUMBA_DISABLE_JIT": "1"})


@pytest.mark.skipif(bool(numba.config.BOUNDSCHECK), reason="already checked")
def test_every_kernel_with_bounds_checking():
    report = rerun(sorted(HERE.glob("*/test_*.py")), CHECKED)
    assert "test_an_index_out_of_bounds_raises PASSED" in report


@pytest.fixture
def run(tmp_path):
    """Runs a script beside a small package that uses our `jit`, and gives the numbers it prints.

    The default script prints the kernel's answer, and how often it came from the cache.
    """
    package = tmp_path / "probe"
    (package / "methods").mkdir(parents=True)
    shutil.copy(slopecal.kernels.jit.__file__, package)
    (package / "caller.py").write_text(CALLER, "utf-8")
    (package / "overrun.py").write_text(OVERRUN, "utf-8")

    def run(value=1, cache=tmp_path / "cache", script=RUN, settings=UNCHECKED):
        (package / "methods" / "callee.py").write_text(CALLEE.format(value), "utf-8")
        env = os.environ | settings | {"SLOPECAL_CACHE_DIR": str(cache)}
        command = [sys.executable, "-B", "-c", script]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return tuple(map(int, done.stdout.split()))

    return run


def test_bounds_checking_catches_every_kind_of_overrun_whatever_is_cached(run):
    """The second checked run loads from the cache, and must still raise."""
    runs = (UNCHECKED, CHECKED, CHECKED, UNCHECKED)
    raised = [run(script="import probe.overrun", settings=settings) for settings in runs]
    assert raised == [(0, 0), (0, 5), (0, 5), (0, 0)]


@pytest.mark.parametrize("change", [{"NUMBA_BOUNDSCHECK": "1"}, {"NUMBA_OPT": "0"}], ids=str)
def test_each_compiler_setting_has_its_own_cache(run, change):
    assert [run(), run(settings=UNCHECKED | change)] == [(1, 0), (1, 0)]


def test_each_cpu_has_its_own_cache_folder(run, tmp_path):
    run()
    run(settings=UNCHECKED | {"NUMBA_CPU_NAME": "generic"})
    assert len(list((tmp_path / "cache").iterdir())) == 2


def test_only_our_own_folders_that_have_long_been_unused_are_removed(run, tmp_path):
    def leave(folder, file, days_ago):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / file).touch()
        os.utime(folder / file, (time.time() - days_ago * 86400,) * 2)

    cache = tmp_path / "cache"
    run()
    (in_use,) = cache.iterdir()
    leave(in_use, "slopecal-last-used", 100)
    leave(cache / ("a" * 16), "slopecal-last-used", 100)
    leave(cache / ("b" * 16), "slopecal-last-used", 80)
    leave(cache / ("c" * 16), "another program's", 100)
    assert run() == (1, 1)
    assert {folder.name for folder in cache.iterdir()} == {in_use.name, "b" * 16, "c" * 16}


def test_code_is_not_cached_if_a_setting_changed_after_import(run):
    late_change = "import os, probe.caller; os.environ['NUMBA_BOUNDSCHECK'] = '1'; "
    assert [run(script=late_change + RUN), run()] == [(1, 0), (1, 0)]


def test_the_cache_is_reused_until_a_callee_in_any_folder_changes(run):
    assert [run(1), run(1), run(2)] == [(1, 0), (1, 1), (2, 0)]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_rebuilt(run, tmp_path, suffix):
    run()
    (file,) = (tmp_path / "cache").rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:40])
    assert [run(), run()] == [(1, 0), (1, 1)]


def test_an_unwritable_cache_is_not_fatal_and_none_is_kept_elsewhere(run, tmp_path):
    (tmp_path / "file").touch()
    assert run(cache=tmp_path / "file" / "cache") == (1, 0)
    assert not list(tmp_path.rglob("*.nbi"))


def test_kernels_run_even_if_the_quick_compiler_cannot_be_imported(run):
    missing = "import sys; sys.modules['slopecal.kernels.compiler.passes'] = None; "
    assert run(script=missing + RUN) == (1, 0)
