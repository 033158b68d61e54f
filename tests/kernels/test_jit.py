"""The kernels without the JIT, and the disk cache."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import slopecal.kernels.jit

CALLEE = "from probe.jit import inner\n\n@inner\ndef value():\n    return {}\n"
CALLER = """
from probe.methods.callee import value
from probe.jit import kernel

@kernel
def answer():
    return value()
"""
RUN = "from probe.caller import answer; print(answer(), sum(answer.stats.cache_hits.values()))"


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="already interpreted")
def test_solvers_with_the_jit_off():
    tests = Path(__file__).parent / "methods" / "test_solvers.py"
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", str(tests)]
    done = subprocess.run(
        command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
    assert "skipped" not in done.stdout


@pytest.fixture
def run(tmp_path):
    """Runs a small package of kernels that uses our `jit`; gives (answer, cache hits)."""
    package = tmp_path / "probe"
    (package / "methods").mkdir(parents=True)
    shutil.copy(slopecal.kernels.jit.__file__, package)
    (package / "caller.py").write_text(CALLER, "utf-8")

    def run(value=1, cache=tmp_path / "cache"):
        (package / "methods" / "callee.py").write_text(CALLEE.format(value), "utf-8")
        env = os.environ | {"SLOPECAL_CACHE_DIR": str(cache), "NUMBA_DISABLE_JIT": "0"}
        done = subprocess.run(
            [sys.executable, "-B", "-c", RUN], cwd=tmp_path, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return tuple(map(int, done.stdout.split()))

    return run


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
