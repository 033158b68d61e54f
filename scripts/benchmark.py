"""Run the benchmarks.

python scripts/benchmark.py [PYTEST ARGUMENTS]    paths are relative to the checkout
"""

import sys

import _check_python  # noqa: F401
from _environment import prepare

if __name__ == "__main__":
    environment = prepare("benchmark", ["test", "benchmark"])
    # As a default rather than an argument, so that naming one file runs that file alone.
    sys.exit(environment.run("pytest", "-o", "testpaths=benchmarks", *sys.argv[1:]))
