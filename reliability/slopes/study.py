"""A parametric study: F, beta and pf against one input."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.hazards.annual import AnnualFailure, check_overlap, integrate
from slopecal.reliability.hazards.findings import hazard_replaces_scatter
from slopecal.reliability.hazards.hazard import Hazard
from slopecal.reliability.slopes import findings
from slopecal.reliability.slopes.failure import probability_of_failure
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.result import SlopeReliability
from slopecal.reliability.slopes.varying import held, is_about_scatter, vary
from slopecal.stability.analysis import analyze
from slopecal.stability.findings import codes_of
from slopecal.stability.model.geometry import slope_angle
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.nominal import at_means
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
    hazard : Hazard or None
        The hazard that was given.
    annual : AnnualFailure or None
        With a hazard: the annual `pf`, its `interval` from sampling, and the curves behind it.
    """

    slope: Slope
    name: str
    points: tuple[StudyPoint, ...]
    hazard: Hazard | None = None
    annual: AnnualFailure | None = None

    @property
    def annual_pf(self) -> float | None:
        """The probability of failure in a year. None without a hazard, or if too few converged."""
        return self.annual.pf if self.annual else None

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Each value, factor_of_safety, beta, pf, pf_low, pf_high, mean, sd and noncircular_pf."""
        return [_row(point) for point in self.points]

    @property
    def warnings(self) -> list[str]:
        """Any warnings about the annual pf; then the points', with the values at which each arose.

        Warnings that differ only in their numbers are given once.
        """
        first_of_kind: dict[str, str] = {}
        values_of_kind: dict[str, list[float]] = {}
        for point in self.points:
            for warning in point.warnings:
                kind = _NUMBER.sub("", warning)
                first_of_kind.setdefault(kind, warning)
                values_of_kind.setdefault(kind, []).append(point.value)
        warnings = list(self.annual.warnings if self.annual else ())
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
        if self.annual:
            yield "Annual pf", shown(self.annual_pf, ".3g")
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
    hazard: Hazard | None = None,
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
    hazard : Hazard, optional
        How likely each value is to be exceeded in a year. pf is then integrated over it, to give
        `annual_pf`. The input is held at each value, even if it is random in the slope.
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

    Notes
    -----
    With H the hazard, the annual pf is the integral of pf dH over the values that both cover, and
    the last pf for all higher values. pf is that of any shape where there is one, and is
    interpolated in beta. Every input but the one studied is drawn anew for the year.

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
    start = require_slope(slope)
    if hazard is not None:
        _check_hazard(hazard, name, numbers)
        start = held(slope, name)
    # Both lists are made first, so that a bad value is refused before any is analysed.
    slopes = [vary(start, name, value) for value in numbers]
    are_random = [RandomSlope(varied).joint.dimension > 0 for varied in slopes]
    if hazard is not None and not all(are_random):
        raise InputError(
            f"needs a pf at each value, but nothing other than {name} is random; write a strength "
            "as { mean = 9, cov = 0.2 }",
            "hazard",
        )
    points = []
    for value, varied, is_random in zip(numbers, slopes, are_random, strict=True):
        points.append(_point(value, varied, is_random, options))
        if progress:
            progress(len(points), len(slopes))
    annual = None if hazard is None else _annual_failure(slope, name, hazard, points)
    return Study(slope, name, tuple(points), hazard, annual)


def _check_hazard(hazard: object, name: str, values: list[float]) -> None:
    if not isinstance(hazard, Hazard):
        raise InputError("must be a Hazard; read a file with load_hazard(path)", "hazard")
    if is_about_scatter(name):
        raise InputError(f"is of a load or a level, and {name} is neither", "hazard")
    check_overlap(hazard, values)


def _annual_failure(
    slope: Slope, name: str, hazard: Hazard, points: list[StudyPoint]
) -> AnnualFailure:
    estimates = {
        point.value: point.reliability.noncircular or point.reliability
        for point in points
        if point.reliability
    }
    annual = integrate(hazard, estimates)
    if held(slope, name) is slope:
        return annual
    return replace(annual, warnings=(*annual.warnings, hazard_replaces_scatter(name)))


def _point(value: float, slope: Slope, is_random: bool, options: Mapping[str, Any]) -> StudyPoint:
    if is_random:
        result = probability_of_failure(slope, **options)
        return StudyPoint(value, result.at_means.factor_of_safety, result, result.warnings)
    usable = {key: options[key] for key in _ANALYSIS_OPTIONS if options.get(key) is not None}
    analysis = analyze(at_means(slope), **usable)
    return StudyPoint(value, analysis.factor_of_safety, None, analysis.warnings)


def _as_number(name: str, value: float | str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        if name == "geometry.slope":
            return slope_angle(value)
        raise InputError(f"{value!r} is not a number", "values") from None
