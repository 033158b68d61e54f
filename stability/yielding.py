"""The yield acceleration: the horizontal seismic coefficient at which F falls to 1."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from slopecal.stability.analysis import Analysis, analyze
from slopecal.stability.findings import not_yet_said
from slopecal.stability.model.fixed_inputs import uncorrelated
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.loads import Seismic
from slopecal.stability.model.nominal import NOMINAL_LABEL, at_nominal, nominal_text
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.other_shapes import NOTABLE_DROP, is_one_uniform_soil
from slopecal.stability.results import SummaryRow, WarnedResult, shown
from slopecal.stability.search import findings
from slopecal.stability.search.shapes import method_for_polylines, searches_any_shape

#: The values of kh that are tried in turn, until the slope fails at one.
_STEPS = (0.1, 0.25, 0.5, 0.75, 1.0)
_TOLERANCE = 1e-4  # in kh
#: Other shapes matter where they lower the yield acceleration by more than `NOTABLE_DROP`, and by
#: more than this in kh: near zero, that share is within the difference between two methods.
_LEAST_DROP = 0.005
_LEAST_FACTOR = 1e-3  # keeps 1 / F finite


@dataclass(frozen=True, eq=False, repr=False)
class YieldAcceleration(WarnedResult):
    """The result of `yield_acceleration`.

    Attributes
    ----------
    yield_acceleration : float or None
        The kh at which F is 1, as a share of g. It is 0 if the slope fails without an earthquake.
        It is None if no kh up to 1 fails it, or if a given surface has no solution on the way.
    analysis : Analysis
        The analysis at that kh, with its critical surface; or else at the last kh that was tried.
    warnings : tuple of str
        What to know before relying on it. `warning_codes` has the code of each.
    noncircular : YieldAcceleration or None
        After a search over circles, the result for surfaces of any shape, where that is more than
        3 % and 0.005 lower. Go by that one.
    """

    yield_acceleration: float | None
    analysis: Analysis
    warnings: tuple[str, ...]
    noncircular: "YieldAcceleration | None" = None

    @property
    def noncircular_yield_acceleration(self) -> float | None:
        """That of any shape, where `yield_acceleration` is that of circles and is too high."""
        return self.noncircular.yield_acceleration if self.noncircular else None

    def _summary(self) -> Iterator[SummaryRow]:
        yield "Yield acceleration", shown(self.yield_acceleration)
        if self.noncircular:
            yield "On a surface of any shape", shown(self.noncircular_yield_acceleration)
        yield "Method", self.analysis.solved_by
        if self.analysis.nominal_values:
            yield NOMINAL_LABEL, nominal_text(self.analysis.nominal_values)


def yield_acceleration(
    slope: Slope,
    method: str = "spencer",
    *,
    circle: Sequence[float] | None = None,
    polyline: Sequence[Sequence[float]] | None = None,
    noncircular: bool = False,
    circles_only: bool = False,
    slices: int | None = None,
) -> YieldAcceleration:
    """Find the horizontal seismic coefficient kh that brings a slope's F to 1.

    Unless a surface is given, the critical one is sought afresh at each kh.

    Parameters
    ----------
    slope : Slope
        The slope, at its nominal values or else its means. Its own kh is ignored, and its kv kept.
    method : str, default "spencer"
        The method of slices, as for `analyze`.
    circle : (xc, yc, radius), optional
        Keep this circle, as for `analyze`.
    polyline : sequence of (x, y), optional
        Keep this surface, as for `analyze`.
    noncircular : bool, default False
        Whether to search surfaces of any shape, as `Search.noncircular` also does.
    circles_only : bool, default False
        Whether to search circles and nothing else. By default other shapes are tried too, and the
        result warns if they yield more than 3 % sooner.
    slices : int, optional
        How many slices to cut, as for `analyze`.

    Returns
    -------
    YieldAcceleration
        The coefficient, the analysis at it, and any warnings.

    Raises
    ------
    InputError
        For the same faults as `analyze`.

    Examples
    --------
    >>> from slopecal import Slope, yield_acceleration
    >>> slope = Slope(
    ...     units="si",
    ...     geometry={"height": 10, "slope": "2H:1V"},
    ...     layers=[{"unit_weight": 20, "cohesion": 10, "friction_angle": 20}],
    ... )
    >>> round(yield_acceleration(slope, "bishop").yield_acceleration, 2)
    0.15
    """
    is_given = circle is not None or polyline is not None
    any_shape = searches_any_shape(require_slope(slope), noncircular, circles_only, is_given)

    def analyses(method: str, any_shape: bool) -> Callable[[float], Analysis]:
        @cache
        def at(kh: float) -> Analysis:
            return analyze(
                _shaken(slope, kh),
                method,
                circle=circle,
                polyline=polyline,
                noncircular=any_shape,
                circles_only=not (any_shape or is_given),
                slices=slices,
            )

        return at

    result = _solve(analyses(method, any_shape))
    if is_given or any_shape or circles_only or is_one_uniform_soil(at_nominal(slope)):
        return result
    return _with_other_shapes(result, analyses(method_for_polylines(method), any_shape=True))


def _shaken(slope: Slope, kh: float) -> Slope:
    """The slope with this kh, and without any correlation of the kh that it had."""
    seismic = Seismic(kh=kh, kv=slope.seismic.kv if slope.seismic else None)
    return uncorrelated(slope, ["seismic.kh"]).model_copy(update={"seismic": seismic})


class _UnsolvedError(Exception):
    """A given surface has no F at some kh."""

    def __init__(self, kh: float) -> None:
        self.kh = kh


def _solve(analysis_at: Callable[[float], Analysis]) -> YieldAcceleration:
    """Find the first kh at which F falls through 1, by way of 1 / F, which is nearly straight."""
    from scipy.optimize import brentq

    def overload(kh: float) -> float:
        try:
            factor = analysis_at(kh).factor_of_safety
        except InputError:
            if kh > 0.0:
                raise
            return -1.0  # nothing drives a slide on level ground. Any other fault comes up again.
        if factor is None:
            raise _UnsolvedError(kh)
        return 1.0 / max(factor, _LEAST_FACTOR) - 1.0

    def result(value: float | None, kh: float, *notes: str) -> YieldAcceleration:
        analysis = analysis_at(kh)
        return YieldAcceleration(value, analysis, (*notes, *analysis.warnings))

    try:
        if overload(0.0) > 0.0:
            static = analysis_at(0.0).factor_of_safety or 0.0
            return result(0.0, 0.0, findings.fails_without_earthquake(static))
        for low, high in zip((0.0, *_STEPS), _STEPS, strict=False):
            if overload(high) >= 0.0:
                kh = float(brentq(overload, low, high, xtol=_TOLERANCE))
                return result(kh, kh)
    except _UnsolvedError as error:
        return result(None, error.kh, findings.yield_unsolved(error.kh))
    return result(None, _STEPS[-1], findings.no_yield_acceleration(_STEPS[-1]))


def _with_other_shapes(
    on_circles: YieldAcceleration, analysis_at: Callable[[float], Analysis]
) -> YieldAcceleration:
    """Add the result for any shape, if some surface fails at a notably lower kh than circles do.

    The test is on kh and not on F, since 3 % of F can be a large part of a low yield acceleration.
    """
    found = on_circles.yield_acceleration
    lower_kh = _STEPS[-1] if found is None else found - max(NOTABLE_DROP * found, _LEAST_DROP)
    if lower_kh <= 0.0:
        return on_circles
    factor = analysis_at(lower_kh).factor_of_safety
    if factor is None or factor >= 1.0:
        return on_circles
    other = _solve(analysis_at)
    if other.yield_acceleration is None:
        return on_circles
    warning = findings.noncircular_yield_lower(other.yield_acceleration, other.analysis.method)
    warnings = (warning, *on_circles.warnings, *not_yet_said(other.warnings, on_circles.warnings))
    return replace(on_circles, noncircular=other, warnings=warnings)
