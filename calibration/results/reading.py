"""Read a result folder, finished or not. Reading changes nothing, and is safe during a run."""

import json
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from slopecal.calibration.results import findings
from slopecal.calibration.results.migration import migrated
from slopecal.calibration.results.parts import keys_of, part_files, read_part
from slopecal.calibration.results.rows import (
    FinishedRows,
    RowKey,
    StoredSweep,
    row_keys,
    with_schema,
)
from slopecal.calibration.results.store import (
    FACTORS,
    FAILED,
    FORMAT_VERSION,
    MANIFEST,
    SCHEMA,
    Calibration,
    make_calibration,
)
from slopecal.stability.model.inputs import InputError, InputWarning

#: A table without these columns is not a factors table.
_ESSENTIAL_COLUMNS = {"psi", "status", "cov"}
#: What reading raises when a file is absent, cut short, or not one of ours.
_READ_ERRORS = (OSError, ValueError, KeyError, TypeError)


def load_factors(path: Path | str) -> Calibration:
    """Read the resistance factors that a sweep has stored.

    Parameters
    ----------
    path : str or Path
        A result folder of `calibrate`, or its factors.parquet. The folder may be in use.

    Returns
    -------
    Calibration
        The rows of the sweep that was last started there.

    Raises
    ------
    InputError
        If the path holds no results, or they are damaged or from a newer slopecal.

    Warns
    -----
    InputWarning
        If the sweep is unfinished. The rows that are done so far are returned.
    """
    path = Path(path)
    manifest = None if path.is_file() else _read_manifest(path / MANIFEST)
    file = _factors_file(path)
    calibration = _read_factors(file) if file.is_file() else None
    if manifest:
        calibration = _most_complete(path, manifest, calibration)
    if calibration is None:
        raise no_results_error(path)
    if calibration.missing:
        warning = findings.sweep_unfinished(str(path), calibration.missing)
        warnings.warn(warning, InputWarning, stacklevel=2)
    return calibration


def _most_complete(
    folder: Path, manifest: Mapping[str, Any], stored: Calibration | None
) -> Calibration:
    """The rows of the manifest's sweep: `stored`, unless the folder's parts hold more of them."""
    sweep = manifest["sweep"]
    if stored and stored.sweep != sweep:
        stored = None  # it is from an earlier grid
    if stored and not stored.missing:
        return stored
    table = read_folder(folder).finished.select(row_keys(sweep))
    so_far = make_calibration(table, sweep, manifest["versions"])
    if stored and stored.missing <= so_far.missing:
        return stored
    return so_far


def no_results_error(path: Path) -> InputError:
    """The error for a path from which no results could be read."""
    file = _factors_file(path)
    if file.is_file():
        problem = "is damaged, or was not written by slopecal; run the sweep again"
        return InputError(problem, str(file))
    problem = f"has no {FACTORS}" if path.exists() else "does not exist"
    return InputError(f"{problem}; give the --out folder of `slopecal calibrate`", str(path))


@dataclass
class FolderContents:
    """All that a result folder holds, from this grid and from earlier ones.

    Attributes
    ----------
    manifest : dict or None
        The manifest, if it can be read.
    factors : Calibration or None
        factors.parquet, if it can be read.
    finished : FinishedRows
        Every finished row, from the parts and from factors.parquet.
    part_origins : list of dict
        How each part was made.
    part_keys : list of list of RowKey
        The rows of each part.
    only_in_factors : list of RowKey
        The finished rows that no part holds.
    damaged : list of Path
        The files that cannot be read.
    """

    manifest: dict[str, Any] | None = None
    factors: Calibration | None = None
    finished: FinishedRows = field(default_factory=lambda: FinishedRows(SCHEMA))
    part_origins: list[dict[str, Any]] = field(default_factory=list)
    part_keys: list[list[RowKey]] = field(default_factory=list)
    only_in_factors: list[RowKey] = field(default_factory=list)
    damaged: list[Path] = field(default_factory=list)


def read_folder(folder: Path) -> FolderContents:
    """What a result folder holds. One that does not exist is empty."""
    contents = FolderContents(manifest=_read_manifest(folder / MANIFEST))
    _add_parts(contents, folder)
    if (folder / FACTORS).exists():
        _add_factors(contents, folder / FACTORS)
    return contents


def _add_parts(contents: FolderContents, folder: Path) -> None:
    for file in part_files(folder):
        part = read_part(file)
        if part is None:
            contents.damaged.append(file)
            continue
        table, origin = part
        _check_format(origin["format_version"], folder)
        keys = list(keys_of(table))
        contents.finished.add(migrated(table), keys)
        contents.part_keys.append(keys)
        contents.part_origins.append(origin)


def _add_factors(contents: FolderContents, file: Path) -> None:
    """Add factors.parquet, and those of its finished rows that no part holds."""
    factors = _read_factors(file)
    keys = row_keys(factors.sweep) if factors else []
    if factors is None or len(keys) != len(factors.table):
        contents.damaged.append(file)
        return
    is_new = [
        key not in contents.finished and status != FAILED
        for key, status in zip(keys, factors.table["status"].to_pylist(), strict=True)
    ]
    contents.factors = factors
    contents.only_in_factors = [key for key, new in zip(keys, is_new, strict=True) if new]
    contents.finished.add(factors.table.filter(pa.array(is_new)), contents.only_in_factors)


def _factors_file(path: Path) -> Path:
    return path if path.is_file() else path / FACTORS


def _read_factors(file: Path) -> Calibration | None:
    """None if the file is damaged, or was not written by slopecal."""
    try:
        with file.open("rb") as source:
            table = pq.ParquetFile(source, page_checksum_verification=True).read()
        metadata = table.schema.metadata or {}
        _check_format(int(metadata[b"format_version"]), file)
        sweep = json.loads(metadata[b"sweep"])
        versions = json.loads(metadata[b"versions"])
        if not (_is_a_sweep(sweep) and _ESSENTIAL_COLUMNS.issubset(table.column_names)):
            return None
        return make_calibration(with_schema(migrated(table), SCHEMA), sweep, versions)
    except InputError:  # a kind of ValueError, which must not be taken for damage
        raise
    except (*_READ_ERRORS, pa.ArrowException):
        return None


def _read_manifest(file: Path) -> dict[str, Any] | None:
    """None if it is absent or damaged. Every part says how it was made, so a run can do without."""
    try:
        manifest = json.loads(file.read_bytes())
        _check_format(manifest["format_version"], file)
        return manifest if _is_a_sweep(manifest["sweep"]) and manifest["versions"] else None
    except InputError:
        raise
    except _READ_ERRORS:
        return None


def _is_a_sweep(sweep: StoredSweep) -> bool:
    return bool(sweep["grid"]["target_pf"]) and "seed" in sweep and "units" in sweep


def _check_format(format_version: int, path: Path) -> None:
    if format_version > FORMAT_VERSION:
        raise InputError(f"has format {format_version}, from a newer slopecal; upgrade", str(path))
