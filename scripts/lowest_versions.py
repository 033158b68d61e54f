"""Check the lower bounds in pyproject.toml: install exactly those versions, and use them.

python scripts/lowest_versions.py    runs the main job, and the tests that lean most on libraries

Run it with the oldest Python allowed, since old libraries have no wheels for a new one.
"""

import sys
import tempfile
import tomllib

import _check_python  # noqa: F401
from _environment import ROOT, prepare, say

EXTRA = "dask"
TEST_TOOLS = ("pytest", "hypothesis")
QUICK_TESTS = (
    "tests/test_libraries.py",
    "tests/kernels/compiler",
    "tests/interface/files/lab",
    "tests/interface/files/sheets",
    "tests/interface/plots/test_style.py",
    "tests/calibration/runner/test_format_1.py",
    "tests/calibration/runner/test_cluster.py::test_a_cluster_of_one_thread_that_fails_in_every_way",
)


def lowest_versions() -> list[str]:
    """Each dependency, pinned at its lower bound. Stops if one has none."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    oldest_python = project["requires-python"].removeprefix(">=")
    if f"{sys.version_info.major}.{sys.version_info.minor}" != oldest_python:
        sys.exit(f"Run this with Python {oldest_python}, the oldest that slopecal allows.")
    requirements = [*project["dependencies"], *project["optional-dependencies"][EXTRA]]
    for requirement in requirements:
        if ">=" not in requirement:
            sys.exit(f"{requirement} has no lower bound in pyproject.toml; give it one.")
    return [requirement.replace(">=", "==") for requirement in requirements]


if __name__ == "__main__":
    pins = lowest_versions()
    environment = prepare("lowest", [EXTRA], also=[*pins, *TEST_TOOLS])
    failed = []
    with tempfile.TemporaryDirectory() as out:  # an earlier run's folder would only be resumed
        if environment.run("slopecal", "calibrate", "examples/loehr_study.toml", "--out", out):
            failed.append("the main job")
    if environment.run("pytest", "-q", *QUICK_TESTS):
        failed.append("the tests")
    if failed:
        sys.exit(f"\nFailed with the lowest versions: {' and '.join(failed)}.")
    say(f"\nPassed with {', '.join(pins)}.")
