"""The probability that a slope fails anywhere: on any circle, or on a surface of any shape."""

from collections.abc import Sequence
from dataclasses import replace

from slopecal.reliability.estimators.dispatch import WITHOUT_SAMPLES, estimate
from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.estimators.form import form_estimate
from slopecal.reliability.estimators.importance import importance_sampling
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.estimators.sampling import SAMPLERS
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.estimators.sorm import sorm_estimate
from slopecal.reliability.slopes import findings
from slopecal.reliability.slopes.cautions import about_failure_surfaces, about_model_edge
from slopecal.reliability.slopes.design_points import Mode, find_modes
from slopecal.reliability.slopes.direct import sample_directly
from slopecal.reliability.slopes.failure_groups import group_failures
from slopecal.reliability.slopes.one_surface import estimate_on_surface
from slopecal.reliability.slopes.random_slope import Solver
from slopecal.reliability.slopes.refining import with_error_of_gain
from slopecal.reliability.slopes.result import SlopeReliability, slope_reliability
from slopecal.reliability.slopes.sampled_search import SampledSearch
from slopecal.reliability.slopes.samples import SampleLog, SampleSink
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.stability.analysis import describe
from slopecal.stability.findings import as_clause
from slopecal.stability.progressive.search import with_first_stage
from slopecal.stability.search.locating import critical
from slopecal.stability.search.minima import Minimum
from slopecal.stability.search.shapes import ANY_SHAPE, CIRCLES_ONLY
from slopecal.stability.slices.surfaces import to_user

_BY_MOMENTS = ("fosm", "pem")
_BY_DESIGN_POINTS = ("form", "sorm", "importance")
_FORM_ALLOWANCE = 1.5  # FORM's own error may put its pf this many times too high
_NOTABLE_GROUP = 0.1  # with this share of the failures, a group's surface is checked for warnings

#: An estimate, and the circles of its design points or of its beta.
_EstimateAndSurfaces = tuple[Estimate, Sequence[Minimum]]


def whole_slope_reliability(
    search: SlopeSearch, via: str, method: str, run: Run, sink: SampleSink | None
) -> SlopeReliability:
    """The result with a search, beside that of the critical surface alone."""
    model = search.model
    lowest_factor = search.lowest_factor
    critical_surface = critical(lowest_factor.at_means, lowest_factor.minima_at_means)
    if model.slope.drawdown:
        critical_surface = with_first_stage(critical_surface, model.mean)
    at_means = describe(critical_surface, model.mean, method)

    log = SampleLog(at_means.factor_of_safety or 1.0, lowest_factor, sink)
    logged_run = replace(run, observer=log)
    # The modes' surfaces join the pool, which must be complete before a field's gain is measured.
    modes = find_modes(search) if via in _BY_DESIGN_POINTS else []
    sampled = None if via in WITHOUT_SAMPLES else SampledSearch(search, run.samples)
    if sampled and via in SAMPLERS:
        if not sink:  # a sample that is handed over has its own lowest F
            sampled.shortlist_surfaces()
        result, on_critical_surface = sample_directly(sampled, critical_surface, via, run, log)
        design_minima: Sequence[Minimum] = []
    else:
        result, design_minima = _estimate(search, sampled or search, modes, via, logged_run)
        on_critical_surface = estimate_on_surface(model, critical_surface, via, run)
    shares = result.label_shares
    report = sampled.report(shares) if sampled else search.report()
    digest = log.digest(result.samples)
    if digest and report.refining_gain:
        result = with_error_of_gain(result, digest, report.grid_excess)
    groups = group_failures(lowest_factor, shares)

    common_minima = [circle for group, circle in groups if group.share > _NOTABLE_GROUP]
    warnings = [
        *search.warnings(report),
        *about_model_edge(lowest_factor, shares),
        *about_failure_surfaces([*design_minima[:1], *common_minima], at_means.warnings),
        *model.warnings,
    ]
    return replace(
        slope_reliability(result, at_means, warnings, scope="search", seed=run.seed),
        critical_surface=on_critical_surface,
        shapes=ANY_SHAPE if search.any_shape else CIRCLES_ONLY,
        search=report,
        design_surfaces=tuple(to_user(c.shape, c.section.side) for c in design_minima),
        failure_groups=tuple(group for group, _ in groups),
        failure_circles=tuple((lowest_factor.surface(k), share) for k, share in shares.items()),
        digest=digest,
    )


def _estimate(
    search: SlopeSearch, solver: Solver, modes: Sequence[Mode], via: str, run: Run
) -> _EstimateAndSurfaces:
    """By an estimator that is no direct sampler. `solver` gives the F of any samples."""
    whole_slope = search.model.limit_state(solver)
    if via in _BY_MOMENTS:
        return _by_moments(search, via)
    if via in _BY_DESIGN_POINTS:
        return _by_design_points(modes, whole_slope, via, run)
    if search.model.joint.grids:
        return estimate(whole_slope, via, **vars(run)), []
    return _by_subsets(search, whole_slope, run), []


def _by_subsets(search: SlopeSearch, whole_slope: LimitState, run: Run) -> Estimate:
    """Subset simulation, checked against FORM.

    Its chains follow falling F, so a skin of low F can lead them all away from a likelier mode.
    """
    points = [mode.point for mode in find_modes(search)]
    first_order = form_estimate(whole_slope, points)
    result = estimate(whole_slope, "subset", **vars(run))
    union = first_order.pf_union
    if union and result.pf_interval and union > _FORM_ALLOWANCE * result.pf_interval[1]:
        missed = findings.subset_missed_a_mode(len(first_order.design_points), union)
        return replace(result, warnings=(*result.warnings, as_clause(missed)))
    return result


def _by_moments(search: SlopeSearch, via: str) -> _EstimateAndSurfaces:
    """The estimate of lowest beta over the refined surfaces, each taken as a fixed surface.

    The lowest F has a kink wherever the critical surface changes, and moments taken across one
    can put the slope's pf below that of its own surfaces.
    """
    model = search.model
    candidates = []
    for circle in search.lowest_factor.pool:
        solver = model.on_surface(circle.section, circle.shape)
        candidates.append((estimate(model.limit_state(solver), via), circle))
    lowest, circle = min(candidates, key=lambda pair: _highest_pf_first(pair[0]))
    warnings = (*lowest.warnings, findings.moments_of_one_surface(via))
    return replace(lowest, warnings=warnings), [circle]


def _highest_pf_first(result: Estimate) -> tuple[float, float]:
    """A key to sort by. Where pf is equal, as at 0 or 1, the lower mean F comes first."""
    return -(result.pf or 0.0), result.mean or 0.0


def _by_design_points(
    modes: Sequence[Mode], whole_slope: LimitState, via: str, run: Run
) -> _EstimateAndSurfaces:
    points = [mode.point for mode in modes]
    if via == "form":
        result = form_estimate(whole_slope, points)
    elif via == "sorm":  # curvatures need the smooth F of one fixed surface
        result = sorm_estimate(modes[0].limit_state, points)
    else:
        result = importance_sampling(whole_slope, points, **vars(run))
    minimum_of = {id(mode.point): mode.surface for mode in modes}
    return result, [minimum_of[id(point)] for point in result.design_points]
