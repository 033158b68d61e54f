"""Check style, types and the direction of imports, then run the tests.

python scripts/test.py [PYTEST ARGUMENTS]    paths are relative to the checkout
"""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import _check_python  # noqa: F401
from _environment import prepare, say

ON_ALL_CORES = ("-n", "auto", "--maxprocesses", "4", "--dist", "loadfile", "-p", "no:benchmark")
CHECKS = (
    ("ruff", "check", "."),
    ("ruff", "format", "--check", "."),
    ("lint-imports", "--no-cache"),
    ("pytest",) + (tuple(sys.argv[1:]) or ON_ALL_CORES),
)
TYPES = ("mypy", "-p", "slopecal")

if __name__ == "__main__":
    environment = prepare("test", ["test"])
    failed = []
    # mypy is slow and uses one core, so it runs beside the others and reports last.
    with ThreadPoolExecutor(1) as pool, tempfile.TemporaryFile("w+", errors="replace") as report:
        types = pool.submit(environment.run, *TYPES, stdout=report)
        for check in CHECKS:
            say("\n== " + " ".join(check))
            if environment.run(*check):
                failed.append(" ".join(check))
        say("\n== " + " ".join(TYPES))
        if types.result():
            failed.append(" ".join(TYPES))
        report.seek(0)
        print(report.read(), end="", flush=True)
    if failed:
        sys.exit("\nFailed: " + "; ".join(failed))
