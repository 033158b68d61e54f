"""Stops on an old Python. Imported first, and written so that any Python can parse it."""

import platform
import sys

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        "slopecal needs Python 3.11 or newer, and this is Python "
        + platform.python_version()
        + ". Install a newer one and run this script with it (on Windows: py -3 scripts\\...)."
    )
