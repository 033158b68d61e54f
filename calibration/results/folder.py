"""A result folder while one run owns it: the lock, and everything that is written."""

import contextlib
import errno
import json
import os
import platform
import warnings
from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
from filelock import FileLock, Timeout

from slopecal.calibration.results.errors import RunError
from slopecal.calibration.results.origin import check_origins, origin
from slopecal.calibration.results.parts import (
    PARTS,
    UNFINISHED,
    RowKey,
    write_atomically,
    write_part,
)
from slopecal.calibration.results.reading import Contents, read_folder
from slopecal.calibration.results.store import (
    FACTORS,
    FORMAT_VERSION,
    MANIFEST,
    Calibration,
    as_parquet,
    versions,
)
from slopecal.stability.model.inputs import InputError, InputWarning

FAILURES = "failures.jsonl"
_LOCK, _OWNER = ".slopecal-lock", ".slopecal-owner"
_FULL = {errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)}


def inspect_folder(path: Path, sweep: Mapping[str, Any]) -> tuple[Contents, dict[str, str]]:
    """What the folder holds and the versions behind it, if this sweep may go there."""
    if path.is_file():
        raise InputError("is a file; name a folder for the results", str(path))
    found = read_folder(path)
    if path / FACTORS in found.damaged and not (found.manifest or found.origins):
        raise InputError(
            "is damaged, or was not written by slopecal; move it, or choose another --out folder",
            str(path / FACTORS),
        )
    return found, check_origins(found, origin(sweep, versions()), path)


def owner(path: Path) -> str | None:
    """Who is running a sweep in this folder, if anyone. A lock ends with its process."""
    try:
        who = (path / _OWNER).read_text("utf-8", "replace")
        with FileLock(path / _LOCK, timeout=0):
            return None
    except Timeout:
        return who
    except OSError:
        return None


def read_failures(path: Path) -> dict[str | None, str]:
    """The latest recorded reason for each cell that has failed."""
    reasons = {}
    with contextlib.suppress(OSError), (path / FAILURES).open("rb") as file:
        for line in file:
            with contextlib.suppress(ValueError, KeyError, TypeError):  # a line cut short
                entry = json.loads(line)
                reasons[entry["cell"]] = entry["reason"]
    return reasons


@contextlib.contextmanager
def open_folder(path: Path, sweep: Mapping[str, Any]) -> Iterator["Folder"]:
    """Lock the folder for a resolved sweep, or refuse it with the reason."""
    lock = FileLock(path / _LOCK)
    try:
        if not path.is_file():
            path.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=1.0)  # `slopecal status` may hold it for an instant
    except Timeout:
        who = f" ({who})" if (who := owner(path)) else ""
        problem = f"is in use by another run{who}; wait for it, or choose another --out folder"
        raise InputError(problem, str(path)) from None
    except OSError as error:
        if error.errno in _FULL:
            raise _write_error(path, error) from None
        why = "it is a file" if os.path.isfile(path) else error.strerror  # noqa: PTH113
        raise InputError(f"cannot be written ({why}); choose another folder", str(path)) from None
    try:
        yield Folder(path, sweep)
    finally:
        with contextlib.suppress(OSError):
            (path / _OWNER).unlink()
        lock.release()


class Folder:
    """Takes finished rows. Only the process that holds the lock writes, never a worker."""

    def __init__(self, path: Path, sweep: Mapping[str, Any]) -> None:
        self.path, self._sweep, self._origin = path, sweep, origin(sweep, versions())
        found, self.versions = inspect_folder(path, sweep)
        self.finished = found.finished
        who = f"process {os.getpid()} on {platform.node()}, since {datetime.now():%Y-%m-%d %H:%M}"
        with self._writing():
            (path / _OWNER).write_text(who, "utf-8")
            for place in (path, path / PARTS):
                for leftover in place.glob(f".*{UNFINISHED}"):
                    leftover.unlink()
            self._set_aside(found.damaged)
            if found.factors and found.loose:  # factors.parquet will be replaced
                about = origin(found.factors.sweep, found.factors.versions)
                write_part(path, self.finished.select(found.loose), found.loose, about)

    def begin(self, workers: int) -> None:
        """Say which grid the folder is now for, so that it can be read while unfinished."""
        manifest = {
            "format_version": FORMAT_VERSION,
            "sweep": self._sweep,
            "versions": self.versions,
            "workers": workers,
        }
        with self._writing():
            write_atomically(self.path / MANIFEST, json.dumps(manifest, indent=1).encode())

    def add(self, table: pa.Table, keys: list[RowKey], seconds: float) -> None:
        digests, names = self._origin["slopes"], set(table["slope_file"].to_pylist()) - {None}
        about = self._origin | {
            "slopes": {name: digests[name] for name in sorted(names)},
            "cells": len({cell for cell, _ in keys}),
            "seconds": round(seconds, 4),
        }
        with self._writing():
            write_part(self.path, table, keys, about)

    def record(self, cell: str | None, reason: str, details: str = "") -> None:
        """Log a failure. It must not cause another."""
        when = datetime.now().astimezone().isoformat(timespec="seconds")
        entry = {"time": when, "cell": cell, "reason": reason, "details": details}
        with contextlib.suppress(OSError), (self.path / FAILURES).open("ab") as file:
            file.write(json.dumps(entry).encode() + b"\n")

    def finish(self, calibration: Calibration) -> None:
        file, content = self.path / FACTORS, as_parquet(calibration)
        with self._writing():
            if not file.is_file() or file.read_bytes() != content:
                write_atomically(file, content)

    def _set_aside(self, damaged: list[Path]) -> None:
        for file in damaged:
            with contextlib.suppress(OSError):
                file.replace(file.with_name(f"{file.name}.damaged"))
        if damaged:
            more = f" and {len(damaged) - 1:,} more" if len(damaged) > 1 else ""
            warnings.warn(
                f"Damaged, and set aside as *.damaged: {damaged[0]}{more}. Only rows that no other "
                "file holds are computed again.",
                InputWarning,
                stacklevel=2,
            )

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise _write_error(self.path, error) from None


def _write_error(path: Path, error: OSError) -> RunError:
    if error.errno in _FULL:
        return RunError(f"{path}: the disk is full ({error.strerror}); free some space")
    file = error.filename2 or error.filename or path
    return RunError(
        f"{file}: cannot be written ({error.strerror or error}); close it if it is open, and "
        "check the drive"
    )
