"""The result folder of a sweep: factors.parquet, and what its metadata holds."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from slopecal.calibration.sweep import Sweep
from slopecal.stability.inputs import InputError

FORMAT_VERSION = 1
FACTORS = "factors.parquet"
_LIBRARIES = ("slopecal", "numpy", "scipy", "numba", "joblib", "pyarrow")
_TEXT = ("friction_variable", "method", "status", "note", "slope_file")
_COUNTS = ("samples", "unsolved")
_COLUMNS = (
    *("lambda_cphi", "slope_angle", "height", "depth_ratio", "ru", "cov", "target_pf"),
    *("friction_variable", "method", "psi", "psi_low", "psi_high", "samples", "status"),
    *("psi_quadrature", "unsolved", "note", "slope_file", "bias", "cov_cohesion", "cov_friction"),
    *("correlation", "unit_weight_cov", "load_factor", "ru_cov", "surcharge"),
    *("psi_cohesion", "psi_friction", "psi_reinforcement"),
)
SCHEMA = pa.schema(
    [
        (n, pa.string() if n in _TEXT else pa.int64() if n in _COUNTS else pa.float64())
        for n in _COLUMNS
    ]
)


@dataclass(frozen=True)
class Calibration:
    """A sweep's factors, a row for each grid point, and how they were made.

    `sweep` is the resolved sweep as plain tables; `versions` covers slopecal and its libraries.
    """

    table: pa.Table
    sweep: Mapping[str, Any]
    versions: Mapping[str, str]

    @property
    def rows(self) -> list[dict[str, Any]]:
        return self.table.to_pylist()


def versions() -> dict[str, str]:
    return {name: version(name) for name in _LIBRARIES}


def resolved(sweep: Sweep) -> dict[str, Any]:
    """The sweep as plain tables with its defaults filled in. Infinity is the text "inf"."""
    tables = sweep.model_dump(exclude_none=True)
    grid = {key: values for key, values in sweep.axes().items() if values != (None,)}
    grid.pop("slope_file", None)
    tables["grid"] = grid | {"target_pf": sweep.grid.target_pf}
    tables["soil"]["unit_weight"] = sweep.unit_weight
    return _plain(tables)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return "inf" if value == math.inf else value


def assemble(sweep: Sweep, rows: Sequence[Mapping[str, Any]]) -> Calibration:
    """The rows as a table that carries its metadata."""
    tables, made_by = resolved(sweep), versions()
    metadata = {
        "format_version": str(FORMAT_VERSION),
        "seed": str(sweep.seed),
        "sweep": json.dumps(tables, allow_nan=False),
        "versions": json.dumps(made_by),
    }
    return Calibration(
        pa.Table.from_pylist(list(rows), SCHEMA.with_metadata(metadata)), tables, made_by
    )


def save(calibration: Calibration, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    partial = folder / f"{FACTORS}.partial"
    pq.write_table(calibration.table, partial)
    partial.replace(folder / FACTORS)


def load_factors(path: Path | str) -> Calibration:
    """Read a result folder, or its factors.parquet."""
    path = Path(path)
    file = path if path.is_file() else path / FACTORS
    if not file.is_file():
        raise InputError(
            f"has no {FACTORS}; give the --out folder of `slopecal calibrate`", str(path)
        )
    try:
        with file.open("rb") as source:
            table = pq.read_table(source)
        metadata = table.schema.metadata or {}
        found = int(metadata[b"format_version"])
        sweep, made_by = json.loads(metadata[b"sweep"]), json.loads(metadata[b"versions"])
    except (OSError, ValueError, KeyError, pa.ArrowException):
        raise InputError(
            "is damaged, or was not written by slopecal; run the sweep again", str(file)
        ) from None
    if found > FORMAT_VERSION:
        raise InputError(f"has format {found}, from a newer slopecal; upgrade", str(file))
    return Calibration(table, sweep, made_by)
