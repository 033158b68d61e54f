"""Results as plain data, for --json and for result.json."""

import json
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from slopecal.cli import findings
from slopecal.stability.findings import codes_of, without_repeats

if TYPE_CHECKING:
    from slopecal.reliability.estimators.estimate import Estimate
    from slopecal.stability.model.slope import Slope
    from slopecal.stability.results import WarnedResult
    from slopecal.stability.slices.surfaces import Surface

#: What becomes one JSON object. Its keys are public: a release may add one, but not change one.
Record = dict[str, Any]

_RESULT_FORMAT_VERSION = 1


def attributes(source: object | None, *names: str) -> Record:
    """The named attributes of `source`. They are all None if `source` is."""
    if source is None:
        return dict.fromkeys(names)
    return {name: getattr(source, name) for name in names}


def warning_keys(warnings: Sequence[str]) -> Record:
    """The sentences and their codes. Every record that has warnings gets them from here."""
    return {"warnings": warnings, "warning_codes": codes_of(warnings)}


def surface_record(surface: "Surface") -> Record:
    """A `circle` as (xc, yc, radius) or a `polyline`'s vertices, with the `exit` and `entry`."""
    fields = asdict(surface)
    if "vertices" in fields:
        shape = {"polyline": fields["vertices"]}
    else:
        shape = {"circle": [fields["xc"], fields["yc"], fields["radius"]]}
    return shape | attributes(surface, "exit", "entry")


def estimate_record(estimate: "Estimate") -> Record:
    """What every estimator gives."""
    return attributes(
        estimate, "pf", "pf_interval", "beta", "mean", "sd", "unsolved", "status", "via", "samples"
    )


def strict_json(value: Any) -> Any:
    """The value in types that strict JSON has: NaN becomes null, and infinity the text "inf"."""
    if isinstance(value, Mapping):
        return {str(key): strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict_json(item) for item in value]
    if hasattr(value, "tolist"):  # a NumPy array or number
        return strict_json(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return str(value) if isinstance(value, Path) else value


def write_result(
    result: "WarnedResult",
    slope: "Slope",
    data: Record,
    folder: Path,
    figure_names: Iterable[str],
    other_files: Mapping[Path, bool] | None = None,
    *,
    input_warnings: Sequence[str],
) -> list[Path]:
    """Write result.json and the result's figures into `folder`. Returns all of this run's files.

    `figure_names` and `other_files` are all that the command can write, and `other_files` says
    whether this run wrote each. The rest are deleted: an earlier run's would pass for new.
    """
    from slopecal.calibration.results.store import versions
    from slopecal.files.paths import writing
    from slopecal.plots.figures import draw
    from slopecal.plots.style import figure_paths

    result_file = folder / "result.json"
    other_files = other_files or {}
    written = [result_file]
    written += [path for path, was_written in other_files.items() if was_written]
    written += draw(result, folder)
    figure_files = [path for name in figure_names for path in figure_paths(folder, name)]
    for path in (*other_files, *figure_files):
        if path not in written:
            _remove(path)
    record = {
        "format_version": _RESULT_FORMAT_VERSION,
        **data,
        **warning_keys(without_repeats([*input_warnings, *result.warnings])),
        "versions": versions(),
        "slope": slope.model_dump(exclude_none=True),
    }
    with writing(result_file):
        result_file.write_text(json.dumps(strict_json(record), indent=1), encoding="utf-8")
    return written


def _remove(path: Path) -> None:
    """Remove an earlier run's file. One that is open on Windows must not cost this run's result."""
    from slopecal.stability.model.inputs import InputWarning

    try:
        path.unlink(missing_ok=True)
    except OSError:
        warnings.warn(findings.earlier_file_remains(path.name), InputWarning, stacklevel=2)
