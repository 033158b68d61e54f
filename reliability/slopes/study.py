"""A parametric study: F, beta and pf against one input."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.slopes import findings
from slopecal.reliability.slopes.failure import probability_of_failure
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.result import SlopeReliability
from slopecal.reliability.slopes.varying import vary
from slopecal.stability.analysis import analyze
from slopecal.stability.findings import codes_of
from slopecal.stability.model.geometry import slope_angle
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.results import Result, SummaryRow, shown

MOST_VALUES = 1000
_MOST_POINTS_SHOWN = 12
#: The options of `probability_of_failure` that `analyze` takes too.
_ANALYSIS_OPTIONS = ("method", "circle", "polyline", "noncircular", "circles_only", "slices")
_NUMBER = re.compile(r"[-\d.,e]*\d")


@dataclass(frozen=True)
class StudyPoint:
    """F at the means for one value of the input, and the reliability unless nothing is random."""

    value: float
    factor_of_safety: float | None
    reliability: SlopeReliability | None = field(repr=False)
    warnings: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Study(Result):
    """The result of `parametric_study`. `rows` has it as a table.

    Attributes
    ----------
    slope : Slope
        The slope as it was given.
    name : str
        The name of the input that was varied.
    points : tuple of StudyPoint
        One for each value, in order. Each has its `value`, the `factor_of_safety` at the means,
        its `reliability` (a `SlopeReliability`, or None if nothing is random) and its `warnings`.
    """

    slope: Slope
    name: str
    points: tuple[StudyPoint, ...]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Each value, factor_of_safety, beta, pf, pf_low, pf_high, mean, sd and noncircular_pf."""
        return [_row(point) for point in self.points]

    @property
    def warnings(self) -> list[str]:
        """The points' warnings, with the values at which each arose.

        Warnings that differ only in their numbers are given once.
        """
        first_of_kind: dict[str, str] = {}
        values_of_kind: dict[str, list[float]] = {}
        for point in self.points:
            for warning in point.warnings:
                kind = _NUMBER.sub("", warning)
                first_of_kind.setdefault(kind, warning)
                values_of_kind.setdefault(kind, []).append(point.value)
        warnings = []
        for kind, warning in first_of_kind.items():
            values = values_of_kind[kind]
            same_everywhere = len(values) == len(self.points) and not _NUMBER.search(warning)
            if same_everywhere:
                warnings.append(warning)
            else:
                warnings.append(findings.at_study_values(warning, values))
        return warnings

    @property
    def warning_codes(self) -> tuple[str, ...]:
        """The stable code of each of `warnings`, in the same order."""
        return codes_of(self.warnings)

    def _summary(self) -> Iterable[SummaryRow]:
        for row in self.rows[:_MOST_POINTS_SHOWN]:
            text = f"F {shown(row['factor_of_safety'])}, beta {shown(row['beta'])}"
            yield f"{self.name} = {row['value']:g}", f"{text}, pf {shown(row['pf'], '.3g')}"
        if len(self.points) > _MOST_POINTS_SHOWN:
            yield "More values", f"{len(self.points) - _MOST_POINTS_SHOWN}, in .rows"
        for warning in self.warnings:
            yield "Warning", warning


def _row(point: StudyPoint) -> dict[str, Any]:
    estimate = point.reliability or Estimate(via="", pf=None)
    low, high = estimate.pf_interval or (None, None)
    return {
        "value": point.value,
        "factor_of_safety": point.factor_of_safety,
        "beta": estimate.beta,
        "pf": estimate.pf,
        "pf_low": low,
        "pf_high": high,
        "mean": estimate.mean,
        "sd": estimate.sd,
        "noncircular_pf": point.reliability.noncircular_pf if point.reliability else None,
    }


def parametric_study(
    slope: Slope,
    name: str,
    values: Iterable[float | str],
    *,
    progress: Callable[[int, int], object] | None = None,
    **options: Any,
) -> Study:
    """Find F, beta and pf at each value of one input.

    Every value uses the same random numbers, so the curves are smooth.

    Parameters
    ----------
    slope : Slope
        The slope. Where nothing in it is random, only F is found.
    name : str
        The input to vary: a layer, load or table, and one of its keys, as in ``fill.cohesion``,
        ``geometry.height``, ``seismic.kh`` or ``correlation1.rho``; or ``model_error``. A random
        input takes each value as its mean, and keeps its cov or its sd, whichever it has. Add
        ``.cov``, ``.sd``, ``.horizontal``, ``.vertical`` or ``.longitudinal`` to vary that instead,
        or ``.rise`` to lift a level or a line by each value. ``water.rise`` and a named line's
        ``aquifer.rise`` are inputs themselves, and may be varied whether or not they are given.
    values : iterable of float or str
        From 1 to 1,000 values, in the input's own units. ``geometry.slope`` takes degrees, or
        ratios such as "2H:1V".
    progress : callable, optional
        Called after each value, with the number done and their total.
    **options : dict
        Any arguments of `probability_of_failure`, such as `via`, `method` and `samples`.

    Returns
    -------
    Study
        A point for each value.

    Raises
    ------
    InputError
        If the slope has no such input, or a value is not valid for it. Every value is checked
        before any is analysed.

    Examples
    --------
    >>> from slopecal import RandomVariable, Slope, parametric_study
    >>> strength = RandomVariable(mean=45, cov=0.2, distribution="lognormal")
    >>> slope = Slope(
    ...     units="si",
    ...     geometry={"height": 10, "slope": "2H:1V", "depth": 4},
    ...     layers=[{"name": "clay", "unit_weight": 20, "cohesion": strength}],
    ... )
    >>> study = parametric_study(slope, "clay.cohesion", [45, 60], via="form", method="bishop")
    >>> [round(row["beta"], 1) for row in study.rows]
    [1.8, 3.2]
    """
    numbers = [_as_number(name, value) for value in values]
    if not 1 <= len(numbers) <= MOST_VALUES:
        raise InputError(f"give from 1 to {MOST_VALUES:,} of them", "values")
    # Both lists are made first, so that a bad value is refused before any is analysed.
    slopes = [vary(require_slope(slope), name, value) for value in numbers]
    are_random = [RandomSlope(varied).joint.dimension > 0 for varied in slopes]
    points = []
    for value, varied, is_random in zip(numbers, slopes, are_random, strict=True):
        points.append(_point(value, varied, is_random, options))
        if progress:
            progress(len(points), len(slopes))
    return Study(slope, name, tuple(points))


def _point(value: float, slope: Slope, is_random: bool, options: Mapping[str, Any]) -> StudyPoint:
    if is_random:
        result = probability_of_failure(slope, **options)
        return StudyPoint(value, result.at_means.factor_of_safety, result, result.warnings)
    usable = {key: options[key] for key in _ANALYSIS_OPTIONS if options.get(key) is not None}
    analysis = analyze(slope, **usable)
    return StudyPoint(value, analysis.factor_of_safety, None, analysis.warnings)


def _as_number(name: str, value: float | str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        if name == "geometry.slope":
            return slope_angle(value)
        raise InputError(f"{value!r} is not a number", "values") from None
