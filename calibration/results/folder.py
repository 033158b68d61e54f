"""A result folder while one run owns it, and everything that the run writes there."""

import contextlib
import json
import warnings
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import pyarrow as pa

from slopecal.calibration.results import findings
from slopecal.calibration.results.errors import write_error
from slopecal.calibration.results.lock import locked, record_owner
from slopecal.calibration.results.origin import check_origins, origin_of
from slopecal.calibration.results.parts import PARTS, TEMPORARY_SUFFIX, write_atomically, write_part
from slopecal.calibration.results.reading import FolderContents, read_folder
from slopecal.calibration.results.rows import RowKey, StoredSweep
from slopecal.calibration.results.store import (
    FACTORS,
    FORMAT_VERSION,
    MANIFEST,
    Calibration,
    as_parquet,
    versions,
)
from slopecal.stability.model.inputs import InputError, InputWarning

#: The log of failed attempts, with one JSON object to a line.
FAILURES = "failures.jsonl"


@contextlib.contextmanager
def open_folder(path: Path, sweep: StoredSweep) -> Iterator["Folder"]:
    """Lock a folder for a sweep's run. Raises `InputError` if the sweep may not go there."""
    with locked(path):
        yield Folder(path, sweep)


def inspect_folder(path: Path, sweep: StoredSweep) -> tuple[FolderContents, dict[str, str]]:
    """What a folder holds, and the versions behind its rows and this sweep's together.

    It writes nothing. Raises `InputError` if the sweep may not go there.
    """
    if path.is_file():
        raise InputError("is a file; name a folder for the results", str(path))
    contents = read_folder(path)
    is_ours = contents.manifest or contents.part_origins
    if path / FACTORS in contents.damaged and not is_ours:
        raise InputError(
            "is damaged, or was not written by slopecal; move it, or choose another --out folder",
            str(path / FACTORS),
        )
    return contents, check_origins(contents, origin_of(sweep, versions()), path)


def read_failures(path: Path) -> dict[str | None, str]:
    """The latest logged reason for each cell that has failed, by the cell's key."""
    reasons = {}
    with contextlib.suppress(OSError), (path / FAILURES).open("rb") as file:
        for line in file:
            with contextlib.suppress(ValueError, KeyError, TypeError):  # a line cut short
                entry = json.loads(line)
                reasons[entry["cell"]] = entry["reason"]
    return reasons


class Folder:
    """A locked result folder. Only the process that holds the lock writes, never a worker.

    Attributes
    ----------
    path : Path
        Where it is.
    finished : FinishedRows
        The rows that it held when it was opened.
    versions : dict of str to str
        The versions of the libraries behind those rows and this run's together.
    """

    def __init__(self, path: Path, sweep: StoredSweep) -> None:
        self.path = path
        self._sweep = sweep
        self._origin = origin_of(sweep, versions())
        contents, self.versions = inspect_folder(path, sweep)
        self.finished = contents.finished
        with self._writing():
            record_owner(path)
            self._remove_temporary_files()
            self._set_aside(contents.damaged)
            self._copy_factors_to_a_part(contents)

    def write_manifest(self, workers: int) -> None:
        """Record which sweep is running, so that the folder can be read while it is unfinished."""
        manifest = {
            "format_version": FORMAT_VERSION,
            "sweep": self._sweep,
            "versions": self.versions,
            "workers": workers,
        }
        with self._writing():
            write_atomically(self.path / MANIFEST, json.dumps(manifest, indent=1).encode())

    def write_rows(self, table: pa.Table, keys: list[RowKey], seconds: float) -> None:
        """Store finished rows as a part, with the time that they took to compute."""
        slope_files = set(table["slope_file"].to_pylist()) - {None}
        origin = self._origin | {
            "slopes": {name: self._origin["slopes"][name] for name in sorted(slope_files)},
            "cells": len({cell for cell, _ in keys}),
            "seconds": round(seconds, 4),
        }
        with self._writing():
            write_part(self.path, table, keys, origin)

    def write_factors(self, calibration: Calibration) -> None:
        """Write factors.parquet, unless it already has this content."""
        file = self.path / FACTORS
        content = as_parquet(calibration)
        with self._writing():
            if not file.is_file() or file.read_bytes() != content:
                write_atomically(file, content)

    def log_failure(self, cell: str | None, reason: str, details: str = "") -> None:
        """Add a line to the log of failures. A log that cannot be written does not stop the run."""
        time = datetime.now().astimezone().isoformat(timespec="seconds")
        entry = {"time": time, "cell": cell, "reason": reason, "details": details}
        with contextlib.suppress(OSError), (self.path / FAILURES).open("ab") as file:
            file.write(json.dumps(entry).encode() + b"\n")

    def _remove_temporary_files(self) -> None:
        """A run that was killed while it wrote leaves one behind."""
        for directory in (self.path, self.path / PARTS):
            for file in directory.glob(f".*{TEMPORARY_SUFFIX}"):
                file.unlink()

    def _set_aside(self, damaged: list[Path]) -> None:
        for file in damaged:
            with contextlib.suppress(OSError):
                file.replace(file.with_name(f"{file.name}.damaged"))
        if damaged:
            warning = findings.damaged_files_set_aside(str(damaged[0]), len(damaged))
            warnings.warn(warning, InputWarning, stacklevel=2)

    def _copy_factors_to_a_part(self, contents: FolderContents) -> None:
        """This run will replace factors.parquet, so save the rows that only it holds."""
        keys = contents.only_in_factors
        if contents.factors and keys:
            origin = origin_of(contents.factors.sweep, contents.factors.versions)
            write_part(self.path, contents.finished.select(keys), keys, origin)

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        """Turn a failed write into a `RunError`."""
        try:
            yield
        except OSError as error:
            raise write_error(self.path, error) from None
