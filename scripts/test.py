"""Check style, types and the direction of imports, then run the tests.

python scripts/test.py [PYTEST ARGUMENTS]    paths are relative to the checkout
"""

import sys

import _check_python  # noqa: F401
from _environment import prepare, say

ON_ALL_CORES = ("-n", "auto", "--maxprocesses", "4", "--dist", "loadfile", "-p", "no:benchmark")
CHECKS = (
    ("ruff", "check", "."),
    ("ruff", "format", "--check", "."),
    ("mypy", "-p", "slopecal"),
    ("lint-imports", "--no-cache"),
    ("pytest",) + (tuple(sys.argv[1:]) or ON_ALL_CORES),
)

if __name__ == "__main__":
    environment = prepare("test", ["test"])
    failed = []
    for check in CHECKS:
        say("\n== " + " ".join(check))
        if environment.run(*check):
            failed.append(" ".join(check))
    if failed:
        sys.exit("\nFailed: " + "; ".join(failed))
