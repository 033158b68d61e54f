"""A parametric study: one input against F, beta and pf."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.slopes.failure import SlopeReliability, probability_of_failure
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.variables.random_variable import Autocorrelation, RandomVariable
from slopecal.stability.analysis import analyze
from slopecal.stability.model.geometry import slope_angle
from slopecal.stability.model.inputs import Input, InputError, suggest
from slopecal.stability.model.loads import Seismic
from slopecal.stability.model.slope import NAMED_TABLES, Slope, require_slope
from slopecal.stability.model.tension_crack import TensionCrack

MOST_VALUES = 1000
_SURFACE_OPTIONS = ("method", "circle", "polyline", "noncircular", "slices")
_DISTANCES = tuple(Autocorrelation.model_fields)
_PARTS = ("mean", "cov", "sd", "rise", *_DISTANCES)
_ABSENT = {"seismic": Seismic(kh=0.0), "tension_crack": TensionCrack(depth=0.0)}


@dataclass(frozen=True)
class StudyPoint:
    """F at the means for one value, and the reliability unless nothing is random."""

    value: float
    factor_of_safety: float | None
    reliability: SlopeReliability | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Study:
    """The result of `parametric_study`: a point for each value of the input `name`."""

    slope: Slope
    name: str
    points: tuple[StudyPoint, ...]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The table: value, factor_of_safety, beta, pf, pf_low, pf_high, mean and sd."""
        rows = []
        for point in self.points:
            found = point.reliability or Estimate("", None)
            low, high = found.pf_interval or (None, None)
            row = {"value": point.value, "factor_of_safety": point.factor_of_safety}
            row |= {"beta": found.beta, "pf": found.pf, "pf_low": low, "pf_high": high}
            rows.append(row | {"mean": found.mean, "sd": found.sd})
        return rows

    @property
    def warnings(self) -> list[str]:
        """One of each kind of warning, with the values at which that kind arose."""
        kinds: dict[str, tuple[str, list[str]]] = {}
        for point in self.points:
            for text in point.warnings:
                kinds.setdefault(re.sub(r"[-\d.,e]*\d", "", text), (text, []))[1].append(
                    f"{point.value:g}"
                )
        return [
            text
            if len(at) == len(self.points) and not re.search(r"\d", text)
            else f"At {at[0]}: {text}" + (f" Likewise at {', '.join(at[1:])}." if at[1:] else "")
            for text, at in kinds.values()
        ]


def parametric_study(
    slope: Slope,
    name: str,
    values: Iterable[float | str],
    *,
    progress: Callable[[int, int], object] | None = None,
    **options: Any,
) -> Study:
    """Analyse the slope at each value of one input; `vary` says how it is named.

    `options` are those of `probability_of_failure`. Every value uses the same random numbers, so
    the curves are smooth. `progress` is called with the values done and their total.
    """
    numbers = [_number(name, value) for value in values]
    if not 1 <= len(numbers) <= MOST_VALUES:
        raise InputError(f"give from 1 to {MOST_VALUES:,} of them", "values")
    slopes = [vary(require_slope(slope), name, value) for value in numbers]  # refuse before solving
    random = [RandomSlope(varied).joint.dimension > 0 for varied in slopes]
    points = []
    for value, varied, is_random in zip(numbers, slopes, random, strict=True):
        found = probability_of_failure(varied, **options) if is_random else None
        at_means = (
            found.at_means
            if found
            else analyze(
                varied,
                **{key: options[key] for key in _SURFACE_OPTIONS if options.get(key) is not None},
            )
        )
        points.append(
            StudyPoint(value, at_means.factor_of_safety, found, (found or at_means).warnings)
        )
        if progress:
            progress(len(points), len(slopes))
    return Study(slope, name, tuple(points))


def _number(name: str, value: float | str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        if name == "geometry.slope":
            return slope_angle(value)
        raise InputError(f"{value!r} is not a number", "values") from None


def vary(slope: Slope, name: str, value: float) -> Slope:
    """A copy of the slope with one input changed.

    `name` is a table and a key, as in ``fill.cohesion``, ``geometry.height``, ``seismic.kh`` or
    ``correlation1.rho``. A random input takes the value as its mean, and keeps its cov or sd,
    whichever it has. Add ``.cov``, ``.sd`` or an autocorrelation distance such as ``.horizontal``
    to change that instead, or ``.rise`` to lift a level or a line by the value.
    """
    target, _, part = name.rpartition(".")
    if part not in _PARTS:
        target, part = name, "mean"
    try:
        if target == "model_error":
            return slope.replace(model_error=_changed(slope.model_error or 1.0, part, value))
        owner, _, key = target.rpartition(".")
        table, index, entry = _find(slope, owner)
        if key not in type(entry).model_fields:
            raise InputError(
                f"{key!r} is not a key of {owner}; {suggest(key, type(entry).model_fields)}"
            )
        entry = entry.replace(**{key: _changed(getattr(entry, key), part, value)})
        whole: Sequence[Input] = getattr(slope, table)
        return slope.replace(
            **{table: entry if index is None else (*whole[:index], entry, *whole[index + 1 :])}
        )
    except InputError as error:
        raise InputError(str(error), f"{name} = {value:g}") from None


def _find(slope: Slope, owner: str) -> tuple[str, int | None, Input]:
    positions: dict[str, tuple[str, int | None, Input]] = {}
    for table in ("geometry", "water", "seismic", "tension_crack", "search"):
        positions[table] = table, None, getattr(slope, table) or _ABSENT[table]
    if slope.softening:
        positions["softening"] = "softening", None, slope.softening
    for i, correlation in enumerate(slope.correlations):
        positions[f"correlation{i + 1}"] = "correlations", i, correlation
    for table in NAMED_TABLES:
        for i, name in enumerate(slope.names(table)):
            positions[name] = table, i, getattr(slope, table)[i]
    if owner not in positions:
        raise InputError(f"{owner!r} is not a layer, load or table; {suggest(owner, positions)}")
    return positions[owner]


def _changed(old: Any, part: str, value: float) -> Any:
    if part == "mean":
        return old.replace(mean=value) if isinstance(old, RandomVariable) else value
    if part == "rise" and isinstance(old, tuple):
        if all(isinstance(point, tuple) for point in old):
            return tuple((x, y + value) for x, y in old)
    elif part == "rise" and isinstance(old, float):
        return old + value
    elif part in ("cov", "sd") and isinstance(old, float | RandomVariable):
        old = RandomVariable(mean=old, sd=0.0) if isinstance(old, float) else old
        return old.replace(**{"cov": None, "sd": None, part: value})
    elif part in _DISTANCES and isinstance(old, RandomVariable):
        spatial = (old.autocorrelation or Autocorrelation()).replace(**{part: value})
        return old.replace(autocorrelation=spatial)
    raise InputError(f"this input has no {part} to vary")
