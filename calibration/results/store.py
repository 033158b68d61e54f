"""The stored format of a sweep's results."""

import functools
import io
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from slopecal.calibration.sweeps.sweep import Sweep

FORMAT_VERSION = 1
FACTORS, MANIFEST = "factors.parquet", "slopecal.json"
#: The status of a row whose cell raised an error or killed its worker. The next run tries it again.
FAILED = "failed"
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

    @property
    def missing(self) -> int:
        """The grid points that are not computed yet, or whose cell failed."""
        points = math.prod(map(len, self.sweep["grid"].values()))
        points *= len(self.sweep.get("slopes", ())) or 1
        return points - len(self.table) + self.table["status"].to_pylist().count(FAILED)


_version = functools.cache(version)


def versions() -> dict[str, str]:
    return {name: _version(name) for name in _LIBRARIES}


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


def assemble(table: pa.Table, sweep: Mapping[str, Any], made_by: Mapping[str, str]) -> Calibration:
    """The rows of a resolved sweep, as a table that carries its metadata."""
    metadata = {
        "format_version": str(FORMAT_VERSION),
        "seed": str(sweep["seed"]),
        "sweep": json.dumps(sweep, allow_nan=False),
        "versions": json.dumps(made_by),
    }
    return Calibration(table.replace_schema_metadata(metadata), sweep, made_by)


def as_parquet(calibration: Calibration) -> bytes:
    buffer = io.BytesIO()
    pq.write_table(calibration.table, buffer, write_page_checksum=True)
    return buffer.getvalue()
