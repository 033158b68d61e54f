"""Sweeps that take moments, and ways to run them in another process."""

import functools
import subprocess
import sys
import time

import pytest

from slopecal import Sweep, calibrate

GRID = {"lambda_cphi": [0, 10], "slope": "2H:1V", "cov": [0.1, 0.2, 0.3], "target_pf": [0.1, 0.01]}
SETTINGS = {"units": "si", "method": "bishop", "samples": 4000, "slices": 10, "seed": 3}
SLOPE_FILE = """units = "si"
[geometry]
height = 8
slope = "2H:1V"
[[layers]]
unit_weight = 19
cohesion = { mean = 10, cov = 0.2 }
friction_angle = 25
[search]
circles = 60
"""


def small(grid=(), **settings):
    """The small sweep, with some of its axes or settings changed."""
    return Sweep(**SETTINGS | settings, grid=GRID | dict(grid))


@functools.cache
def expected():
    """The rows of the small sweep, from one undisturbed run."""
    return calibrate(small(), jobs=1).rows


def sweep_file(folder, grid=(), **settings):
    """Write the small sweep as a file in `folder`, and give its path."""
    lines = [f"{key} = {value!r}" for key, value in (SETTINGS | settings).items()]
    lines += ["[grid]", *(f"{key} = {value!r}" for key, value in (GRID | dict(grid)).items())]
    path = folder / "sweep.toml"
    path.write_text("\n".join(lines), "utf-8")
    return path


def snapshot(folder):
    """The content of every file under `folder`."""
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def python(code, *arguments, **options):
    """Start a Python process that runs `code`."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options)


def wait_until(condition, seconds=180):
    """Wait for `condition()`. The default is long enough for a first run, which compiles."""
    end = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > end:
            pytest.fail("waited in vain")
        time.sleep(0.02)
