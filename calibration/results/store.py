"""The stored format of a sweep's results: the factors table and its metadata."""

import functools
import io
import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from slopecal import __version__
from slopecal.calibration.results.rows import StoredSweep
from slopecal.calibration.sweeps.distributions import kept_from_files
from slopecal.calibration.sweeps.sweep import Sweep
from slopecal.stability.results import Result, SummaryRow, shown

#: Raise it only if an earlier release would misread a folder. A new column does not call for it.
FORMAT_VERSION = 1
#: The file of the factors table, written when a run ends.
FACTORS = "factors.parquet"
#: The file that says which sweep was last started in a folder.
MANIFEST = "slopecal.json"
#: The status of a row whose cell raised an error or killed its worker. The next run tries it again.
FAILED = "failed"

_LIBRARIES = ("numpy", "scipy", "numba", "joblib", "pyarrow")

#: The columns of the factors table. docs/sweeps.md gives their meanings.
SCHEMA = pa.schema(
    {
        "lambda_cphi": pa.float64(),
        "slope_angle": pa.float64(),
        "height": pa.float64(),
        "depth_ratio": pa.float64(),
        "ru": pa.float64(),
        "cov": pa.float64(),
        "target_pf": pa.float64(),
        "friction_variable": pa.string(),
        "method": pa.string(),
        "psi": pa.float64(),
        "psi_low": pa.float64(),
        "psi_high": pa.float64(),
        "samples": pa.int64(),
        "status": pa.string(),
        "psi_quadrature": pa.float64(),
        "unsolved": pa.int64(),
        "note": pa.string(),
        "slope_file": pa.string(),
        "bias": pa.float64(),
        "cov_cohesion": pa.float64(),
        "cov_friction": pa.float64(),
        "correlation": pa.float64(),
        "unit_weight_cov": pa.float64(),
        "load_factor": pa.float64(),
        "ru_cov": pa.float64(),
        "surcharge": pa.float64(),
        "psi_cohesion": pa.float64(),
        "psi_friction": pa.float64(),
        "psi_reinforcement": pa.float64(),
        "note_codes": pa.string(),
        "shapes": pa.string(),
    }
)


@dataclass(frozen=True, repr=False)
class Calibration(Result):
    """A sweep's resistance factors, and how they were made.

    `calibrate` and `load_factors` return one.

    Attributes
    ----------
    table : pyarrow.Table
        A row for each point of the grid. `psi` is the factor, and `psi_low` and `psi_high` are its
        95 % interval. They are null unless `status` is "ok", and `note` then says why. The
        manual's page on sweeps lists every column.
    sweep : mapping
        The sweep as plain tables, with its defaults filled in, slopes in degrees, and infinity as
        the text "inf".
    versions : mapping of str to str
        The versions of slopecal and of the libraries that made the rows.
    rows : list of dict
        The rows of `table`, each by column name.
    missing : int
        The number of grid points that are not computed yet, or whose cell failed.
    """

    table: pa.Table
    sweep: Mapping[str, Any]
    versions: Mapping[str, str]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The rows of `table`, each by column name."""
        return self.table.to_pylist()

    @property
    def missing(self) -> int:
        """The number of grid points that are not computed yet, or whose cell failed."""
        slopes = len(self.sweep.get("slopes", ())) or 1
        points = slopes * math.prod(len(values) for values in self.sweep["grid"].values())
        failed = self.table["status"].to_pylist().count(FAILED)
        return points - len(self.table) + failed

    def _summary(self) -> Iterator[SummaryRow]:
        if self.sweep.get("title"):
            yield "Title", self.sweep["title"]
        yield "Method", f"{self.sweep['method']}, {self.sweep['samples']:,} samples a cell"
        yield "Rows", f"{len(self.table):,}"
        for status, count in Counter(self.table["status"].to_pylist()).most_common():
            yield f"Status {status}", f"{count:,}"
        factors = [psi for psi in self.table["psi"].to_pylist() if psi is not None]
        if factors:
            yield "Resistance factor psi", f"{shown(min(factors))} to {shown(max(factors))}"
        if self.missing:
            yield "Grid points missing", f"{self.missing:,}"


_cached_version = functools.cache(version)


def versions() -> dict[str, str]:
    """The versions of slopecal and of the libraries that its numbers depend on.

    Ours is that of the running code: an editable install keeps the number that it was made with.
    """
    return {"slopecal": __version__} | {name: _cached_version(name) for name in _LIBRARIES}


def stored_sweep(sweep: Sweep) -> dict[str, Any]:
    """The sweep as plain tables with its defaults filled in. Infinity is the text "inf"."""
    grid = {axis: values for axis, values in sweep.axes().items() if values != (None,)}
    grid.pop("slope_file", None)  # the slopes themselves are stored, under "slopes"
    grid["target_pf"] = sweep.grid.target_pf
    tables = sweep.model_dump(exclude_none=True)
    tables["grid"] = grid
    tables["soil"]["unit_weight"] = sweep.unit_weight
    tables["kept_from_files"] = kept_from_files(sweep) or None
    return _as_json_value(tables)


def _as_json_value(value: Any) -> Any:
    """The value with lists for tuples and "inf" for infinity, and without keys that hold None."""
    if isinstance(value, Mapping):
        return {key: _as_json_value(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_as_json_value(item) for item in value]
    return "inf" if value == math.inf else value


def make_calibration(
    table: pa.Table, sweep: StoredSweep, library_versions: Mapping[str, str]
) -> Calibration:
    """A `Calibration` of these rows, whose table carries the sweep and versions as metadata."""
    metadata = {
        "format_version": str(FORMAT_VERSION),
        "seed": str(sweep["seed"]),
        "sweep": json.dumps(sweep, allow_nan=False),
        "versions": json.dumps(library_versions),
    }
    return Calibration(table.replace_schema_metadata(metadata), sweep, library_versions)


def as_parquet(calibration: Calibration) -> bytes:
    """The content of factors.parquet."""
    buffer = io.BytesIO()
    pq.write_table(calibration.table, buffer, write_page_checksum=True)
    return buffer.getvalue()
