"""The error that stops a run. This module is light, so the command line can load it at once."""

import errno
from pathlib import Path

#: No space, a file too large, or a quota exceeded (which not every system defines).
_DISK_FULL = {errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)}


class RunError(RuntimeError):
    """A sweep stopped for a cause outside its input, such as a full disk or a lost cluster.

    The cells that were finished are kept. Call `calibrate` with the same folder to resume.
    """


def is_disk_full(error: OSError) -> bool:
    return error.errno in _DISK_FULL


def write_error(folder: Path, error: OSError) -> RunError:
    """The error to raise when a write in a result folder fails."""
    if is_disk_full(error):
        return RunError(f"{folder}: the disk is full ({error.strerror}); free some space")
    file = error.filename2 or error.filename or folder
    return RunError(
        f"{file}: cannot be written ({error.strerror or error}); close it if it is open, and "
        "check the drive"
    )
