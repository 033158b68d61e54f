"""The lock that lets only one run at a time write in a result folder.

The lock is the operating system's, so it ends with its process, however that ends.
"""

import contextlib
import os
import platform
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from slopecal.calibration.results.errors import is_disk_full, write_error
from slopecal.stability.model.inputs import InputError

_LOCK_FILE = ".slopecal-lock"
#: Describes the process that holds the lock, for another to name in its messages.
_OWNER_FILE = ".slopecal-owner"
#: `lock_owner` takes the lock for an instant, so a run waits a little for it.
_WAIT_SECONDS = 1.0


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, and make the folder if need be. Raises if either cannot be done."""
    lock = _acquire(folder)
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            (folder / _OWNER_FILE).unlink()
        lock.release()


def record_owner(folder: Path) -> None:
    """Name this process as the one that holds the lock."""
    owner = f"process {os.getpid()} on {platform.node()}, since {datetime.now():%Y-%m-%d %H:%M}"
    (folder / _OWNER_FILE).write_text(owner, "utf-8")


def lock_owner(folder: Path) -> str | None:
    """A description of the process that is running a sweep in this folder, if there is one."""
    try:
        owner = (folder / _OWNER_FILE).read_text("utf-8", "replace")
        with FileLock(folder / _LOCK_FILE, timeout=0):
            return None
    except Timeout:
        return owner
    except OSError:
        return None


def _acquire(folder: Path) -> FileLock:
    lock = FileLock(folder / _LOCK_FILE)
    try:
        if not folder.is_file():
            folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=_WAIT_SECONDS)
    except Timeout:
        owner = lock_owner(folder)
        run = f"another run ({owner})" if owner else "another run"
        problem = f"is in use by {run}; wait for it, or choose another --out folder"
        raise InputError(problem, str(folder)) from None
    except OSError as error:
        if is_disk_full(error):
            raise write_error(folder, error) from None
        # Unlike Path.is_file, this never raises, even for a name that is too long.
        cause = "it is a file" if os.path.isfile(folder) else error.strerror  # noqa: PTH113
        problem = f"cannot be written ({cause}); choose another folder"
        raise InputError(problem, str(folder)) from None
    return lock
