"""Read a result folder, finished or not."""

import json
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from slopecal.calibration.results.parts import (
    Finished,
    RowKey,
    conform,
    keys_of,
    read_parts,
    row_keys,
)
from slopecal.calibration.results.store import (
    FACTORS,
    FAILED,
    FORMAT_VERSION,
    MANIFEST,
    SCHEMA,
    Calibration,
    assemble,
)
from slopecal.stability.model.inputs import InputError, InputWarning


@dataclass
class Contents:
    """All that a result folder holds, from this grid and from earlier ones.

    `origins` says how each file of rows was made. `loose` rows are in factors.parquet alone.
    """

    manifest: dict[str, Any] | None = None
    factors: Calibration | None = None
    finished: Finished = field(default_factory=lambda: Finished(SCHEMA))
    origins: list[dict[str, Any]] = field(default_factory=list)
    loose: list[RowKey] = field(default_factory=list)
    damaged: list[Path] = field(default_factory=list)


def read_folder(folder: Path) -> Contents:
    """Changes nothing, and is safe while a run writes."""
    found = Contents(_read_manifest(folder / MANIFEST))
    for part, about in read_parts(folder, found.damaged):
        _check_format(about["format_version"], folder)
        found.finished.add(part, keys_of(part))
        found.origins.append(about)
    if (folder / FACTORS).exists():
        found.factors = _read_factors(folder / FACTORS)
        keys = row_keys(found.factors.sweep) if found.factors else []
        if found.factors and len(keys) == len(found.factors.table):
            table = found.factors.table
            loose = [
                key not in found.finished.places and status != FAILED
                for key, status in zip(keys, table["status"].to_pylist(), strict=True)
            ]
            found.loose = [key for key, wanted in zip(keys, loose, strict=True) if wanted]
            found.finished.add(table.filter(pa.array(loose)), found.loose)
        else:
            found.factors = None
            found.damaged.append(folder / FACTORS)
    return found


def load_factors(path: Path | str) -> Calibration:
    """Read a result folder, or its factors.parquet.

    An unfinished folder gives the rows done so far, with an `InputWarning`.
    """
    path = Path(path)
    file = path if path.is_file() else path / FACTORS
    manifest = None if path.is_file() else _read_manifest(path / MANIFEST)
    found = _read_factors(file) if file.is_file() else None
    if manifest and (not found or found.sweep != manifest["sweep"] or found.missing):
        table = read_folder(path).finished.select(row_keys(manifest["sweep"]))
        so_far = assemble(table, manifest["sweep"], manifest["versions"])
        if not found or found.sweep != so_far.sweep or so_far.missing < found.missing:
            found = so_far
    if found is None:
        raise not_results(path)
    if found.missing:
        warnings.warn(
            f"The sweep in {path} is unfinished and lacks {found.missing:,} grid points; "
            "run the same `slopecal calibrate` command to complete it.",
            InputWarning,
            stacklevel=2,
        )
    return found


def not_results(path: Path) -> InputError:
    file = path if path.is_file() else path / FACTORS
    if file.is_file():
        problem = "is damaged, or was not written by slopecal; run the sweep again"
        return InputError(problem, str(file))
    problem = f"has no {FACTORS}" if path.exists() else "does not exist"
    return InputError(f"{problem}; give the --out folder of `slopecal calibrate`", str(path))


def _read_factors(file: Path) -> Calibration | None:
    try:
        with file.open("rb") as source:
            table = pq.ParquetFile(source, page_checksum_verification=True).read()
        metadata = table.schema.metadata or {}
        _check_format(int(metadata[b"format_version"]), file)
        sweep, made_by = json.loads(metadata[b"sweep"]), json.loads(metadata[b"versions"])
        whole = _describes_a_grid(sweep) and {"psi", "status", "cov"} <= set(table.column_names)
        return assemble(conform(table, SCHEMA), sweep, made_by) if whole else None
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, pa.ArrowException):
        return None


def _read_manifest(file: Path) -> dict[str, Any] | None:
    """None if it is absent or damaged: every part says how it was made, so a run can do without."""
    try:
        manifest = json.loads(file.read_bytes())
        _check_format(manifest["format_version"], file)
        whole = _describes_a_grid(manifest["sweep"]) and manifest["versions"]
        return manifest if whole else None
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _describes_a_grid(sweep: Mapping[str, Any]) -> bool:
    return bool(sweep["grid"]["target_pf"]) and "seed" in sweep and "units" in sweep


def _check_format(found: int, path: Path) -> None:
    if found > FORMAT_VERSION:
        raise InputError(f"has format {found}, from a newer slopecal; upgrade", str(path))
