"""`probability_of_failure`: check the request, then analyse one surface or the whole slope."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from slopecal.reliability.estimators.dispatch import ESTIMATORS, WITHOUT_SAMPLES, check_suited
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.slopes import findings
from slopecal.reliability.slopes.one_surface import one_surface_reliability
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.result import SlopeReliability
from slopecal.reliability.slopes.samples import SampleSink
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.reliability.slopes.whole_slope import whole_slope_reliability
from slopecal.stability.analysis import with_other_shapes
from slopecal.stability.model.inputs import InputError, choose
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.progressive.search import locate_with_first_stage
from slopecal.stability.search.shapes import (
    ANY_SHAPE,
    CIRCLES_ONLY,
    require_method_for_polylines,
    searches_any_shape,
)

SAMPLES = 100_000
MOST_SAMPLES = 10**10


def probability_of_failure(
    slope: Slope,
    via: str = "mc",
    method: str = "spencer",
    *,
    surface: str | None = None,
    circle: Sequence[float] | None = None,
    polyline: Sequence[Sequence[float]] | None = None,
    noncircular: bool = False,
    circles_only: bool = False,
    slices: int | None = None,
    samples: int = SAMPLES,
    seed: int = 0,
    precision: float | None = None,
    jobs: int = -1,
    on_samples: SampleSink | None = None,
) -> SlopeReliability:
    """The probability that a slope's factor of safety is below 1.

    Parameters
    ----------
    slope : Slope
        The slope. At least one of its inputs must be a `RandomVariable` with some spread.
    via : {"mc", "lhs", "sobol", "fosm", "pem", "form", "sorm", "importance", "subset"}
        The estimator, as for `estimate`. The default is Monte Carlo.
    method : str
        The method of slices, as for `analyze`; or "collapse" for a strength reduction in plane
        strain, which returns a `CollapseReliability`. Its defaults are "form" and 1,000 samples,
        it runs on one thread, and it takes none of the options about surfaces.
    surface : {"search", "critical"}, optional
        "search" is for the whole slope. It gives every sample its own critical surface, or, with an
        estimator that draws no samples, finds the one of lowest beta. "critical" keeps the one
        surface that is critical at the means. The default is "critical" for "fosm", "pem", "form"
        and "sorm", and otherwise "search".
    circle : (float, float, float), optional
        Keep this circle instead: the x and y of its centre, and its radius, in m or ft.
    polyline : sequence of (float, float), optional
        Keep this surface instead: its points (x, y), in m or ft.
    noncircular : bool
        Search surfaces of any shape. With ``surface="search"`` every sample gets its own; by
        default the one that is critical at the means is kept. `Search.noncircular` does the same,
        but leaves the default of `surface` as it is for circles.
    circles_only : bool
        Search circles and nothing else. By default other shapes are looked at too, and where they
        are more than 3 % lower the result also has their `noncircular_pf`.
    slices : int, optional
        The number of slices: 50 by default. The cells of a random field add more.
    samples : int
        How many samples to draw; for subset simulation, at each level.
    seed : int
        The same seed gives the same result, whatever `jobs` is.
    precision : float, optional
        Stop once half the 95 % interval is this share of pf (0.05 for 5 %). `samples` is then
        the most that are drawn.
    jobs : int
        The number of threads; -1 for one on each core.
    on_samples : callable, optional
        Called with each chunk of samples in order, as a dict of columns: the inputs by name,
        "factor_of_safety" and, with a search, each sample's circle.

    Returns
    -------
    SlopeReliability
        `pf`, its 95 % interval, `beta`, the analysis at the means, and any warnings.

    Raises
    ------
    InputError
        If nothing is random, an option is not valid, or two options conflict.

    Notes
    -----
    pf = P(M F < 1), where M is the slope's `model_error` (1 if it has none), and
    beta = -Phi^-1(pf). A sample that cannot be solved counts as failed.

    The whole slope's pf is never below that of one of its surfaces, and may be far above it.

    Examples
    --------
    >>> from slopecal import RandomVariable, Slope, probability_of_failure
    >>> strength = RandomVariable(mean=45, cov=0.2, distribution="lognormal")
    >>> slope = Slope(
    ...     units="si",
    ...     geometry={"height": 10, "slope": "2H:1V", "depth": 4},
    ...     layers=[{"name": "clay", "unit_weight": 20, "cohesion": strength}],
    ... )
    >>> result = probability_of_failure(slope, via="form", method="bishop")
    >>> print(f"beta = {result.beta:.1f}, pf = {result.pf:.2f}")
    beta = 1.8, pf = 0.04
    """
    via = choose(via, ESTIMATORS, "via")
    run = Run(samples, seed, precision, jobs, None)
    if run.samples > MOST_SAMPLES:
        raise InputError(
            f"must be at most {MOST_SAMPLES:.0e}; for a tiny pf use importance", "samples"
        )
    is_given = circle is not None or polyline is not None
    any_shape = searches_any_shape(require_slope(slope), noncircular, circles_only, is_given)
    if any_shape:
        require_method_for_polylines(method)
    scope = _scope(via, surface, is_given, noncircular)
    job = _Job(slope, via, method, scope, any_shape, circle, polyline, slices, run, on_samples)
    result = _solve(job)
    if not (is_given or any_shape or circles_only):
        result = _with_other_shapes(result, job)
    if slope.embankment:
        result = replace(result, warnings=(*result.warnings, findings.pf_of_one_section()))
    return result


@dataclass(frozen=True)
class _Job:
    """The checked arguments of `probability_of_failure`."""

    slope: Slope
    via: str
    method: str
    scope: str
    any_shape: bool
    circle: Sequence[float] | None
    polyline: Sequence[Sequence[float]] | None
    slices: int | None
    run: Run
    on_samples: SampleSink | None


def _solve(job: _Job) -> SlopeReliability:
    model = RandomSlope(job.slope)
    # Refuse an unsuitable estimator before the search, which takes seconds. Nothing is evaluated.
    check_suited(LimitState(lambda _: model.mean[0], model.joint), job.via, job.run)
    sections = model.sections(job.method, job.slices)

    if job.scope == "search":
        search = SlopeSearch(model, sections, any_shape=job.any_shape)
        return whole_slope_reliability(search, job.via, job.method, job.run, job.on_samples)
    chosen = locate_with_first_stage(sections, model.mean, job.circle, job.polyline, job.any_shape)
    result = one_surface_reliability(model, chosen, job.scope, job.via, job.run, job.on_samples)
    is_any_shape = job.any_shape or job.polyline is not None
    return replace(result, shapes=ANY_SHAPE if is_any_shape else CIRCLES_ONLY)


def _with_other_shapes(on_circles: SlopeReliability, job: _Job) -> SlopeReliability:
    """Add the whole slope's result over any shape, where a look shows that circles will not do."""
    at_means = with_other_shapes(on_circles.at_means, job.slices)
    if at_means.other_shapes is None:
        return on_circles
    method = at_means.other_shapes.method
    warnings = list(at_means.other_shapes.warnings)
    whole_slope = replace(job, method=method, scope="search", any_shape=True, on_samples=None)
    try:
        any_shape = _solve(whole_slope)
    except InputError as error:  # a limit of that search must not cost the user the circles' pf
        warnings = [findings.no_noncircular_pf(str(error)), *warnings, *on_circles.warnings]
        return replace(on_circles, at_means=at_means, warnings=tuple(warnings))

    if any_shape.pf is not None and any_shape.pf > (on_circles.pf or 0.0):
        warnings.insert(0, findings.noncircular_pf_higher(any_shape.pf, on_circles.pf or 0.0))
    own = [w for w in any_shape.warnings if w not in (*warnings, *on_circles.warnings)]
    warnings += map(findings.of_any_shape, own)
    for warning in on_circles.warnings:
        is_shared = warning in any_shape.warnings
        warnings.append(warning if is_shared else findings.of_circles_alone(warning))
    return replace(on_circles, at_means=at_means, noncircular=any_shape, warnings=tuple(warnings))


def _scope(via: str, surface: str | None, is_given: bool, noncircular: bool) -> str:
    """What pf will belong to: "search", "critical" or "given"."""
    if surface is not None:
        surface = choose(surface, ("search", "critical"), "surface")
    if surface == "search" and is_given:
        raise InputError(
            "a search for every sample keeps no one surface; leave it out with a circle or a "
            "polyline",
            "surface",
        )
    if is_given:
        return "given"
    if surface is not None:
        return surface
    return "critical" if noncircular or via in WITHOUT_SAMPLES else "search"
