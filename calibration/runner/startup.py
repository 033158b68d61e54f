"""What a local worker process does as it starts.

A worker imports this module before it can ignore Ctrl-C, so it must import nothing slow.
"""

import atexit
import contextlib
import gc
import os
import signal
import threading
import time

_POLL_SECONDS = 0.5


def start_worker(parent_pid: int) -> None:
    """Leave Ctrl-C to the parent process, and exit when the parent ends, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_after_parent, args=(parent_pid,), daemon=True).start()
    atexit.register(gc.freeze)  # or the parent waits while Python sorts through Numba's objects


def _exit_after_parent(parent_pid: int) -> None:
    import psutil

    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    os._exit(1)
