"""The probability that a slope fails."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from slopecal.reliability.estimators.dispatch import (
    ESTIMATORS,
    check_suited,
    estimate,
    form_estimate,
    importance_sampling,
    sorm_estimate,
)
from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.estimators.sampling import SAMPLERS
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.slopes.design_points import Mode, find_modes
from slopecal.reliability.slopes.progressive import afresh_note
from slopecal.reliability.slopes.random_slope import BY_BISHOP, RandomSlope
from slopecal.reliability.slopes.samples import SampleDigest, SampleLog, SampleSink
from slopecal.reliability.slopes.search import FailureGroup, SearchReport, SlopeSearch
from slopecal.stability.analysis import Analysis, describe
from slopecal.stability.model.inputs import InputError, choose
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.progressive.fixed_factor import fix_residual_factor
from slopecal.stability.search.cautions import about_position
from slopecal.stability.search.locating import ChosenSurface, critical, locate
from slopecal.stability.search.minima import Minimum
from slopecal.stability.slices.surfaces import Surface, to_user

SAMPLES = 100_000
MOST_SAMPLES = 10**10
_BY_MOMENTS = ("fosm", "pem")
_BY_DESIGN_POINTS = ("form", "sorm", "importance")


@dataclass(frozen=True, kw_only=True)
class SlopeReliability(Estimate):
    """An `Estimate` for a slope: `mean` and `sd` are those of F.

    Attributes:
        scope: what pf belongs to. "search" is the whole slope, "critical" the one surface that is
            critical at the means, and "given" the user's surface.
        at_means: the deterministic analysis, with that critical or given surface.
        critical_surface: with a search, the same estimator on the critical surface alone.
        design_surfaces: the surface of each of `design_points`, or that of fosm's or pem's beta.
        failure_groups: with a search and sampling, where the failures are.
        failure_circles: those failures' circles, each with its share, largest first.
    """

    scope: str
    seed: int
    at_means: Analysis = field(repr=False)
    critical_surface: Estimate | None = field(default=None, repr=False)
    search: SearchReport | None = None
    design_surfaces: tuple[Surface, ...] = field(default=(), repr=False)
    failure_groups: tuple[FailureGroup, ...] = field(default=(), repr=False)
    failure_circles: tuple[tuple[Surface, float], ...] = field(default=(), repr=False)
    digest: SampleDigest | None = field(default=None, repr=False)


def probability_of_failure(
    slope: Slope,
    via: str = "mc",
    method: str = "spencer",
    *,
    surface: str | None = None,
    circle: Sequence[float] | None = None,
    polyline: Sequence[Sequence[float]] | None = None,
    noncircular: bool = False,
    slices: int | None = None,
    samples: int = SAMPLES,
    seed: int = 0,
    precision: float | None = None,
    jobs: int = -1,
    on_samples: SampleSink | None = None,
) -> SlopeReliability:
    """The probability that F < 1.

    Args:
        via: the estimator; `estimate` describes it, `samples`, `seed`, `precision` and `jobs`.
        surface: "search" gives every sample its own critical circle, and is the default for the
            estimators that sample; for the others it finds the circle of lowest beta. "critical"
            keeps the surface that is critical at the means.
        slices: 50 by default, and more where a random field needs them.
        circle, polyline: keep this surface instead.
        noncircular: keep the critical surface of a non-circular search.
        on_samples: called with the columns of each chunk of samples, in order.
    """
    via, run = choose(via, ESTIMATORS, "via"), Run(samples, seed, precision, jobs, None)
    if run.samples > MOST_SAMPLES:
        raise InputError(
            f"must be at most {MOST_SAMPLES:.0e}; for a tiny pf use importance", "samples"
        )
    scope = _scope(via, surface, circle is not None or polyline is not None, noncircular)
    held = fix_residual_factor(
        require_slope(slope),
        method,
        circle=circle,
        polyline=polyline,
        noncircular=noncircular,
        slices=slices,
    )
    model = RandomSlope(held.slope)
    # Before the search, which takes seconds.
    check_suited(LimitState(lambda _: model.mean[0], model.joint), via, run)
    sections = model.sections(method, slices)
    model.warnings += held.notes
    if held.shape is not None and model.joint.dimension:
        section = next(s for s in sections if s.side == held.side)
        model.warnings.append(afresh_note(model, section, held.shape, run.seed))
    if scope == "search":
        return _whole_slope(SlopeSearch(model, sections), via, method, run, on_samples)
    located = locate(sections, model.mean, circle, polyline, noncircular)
    return _one_surface(model, located, scope, via, run, on_samples)


def _one_surface(
    model: RandomSlope,
    located: ChosenSurface,
    scope: str,
    via: str,
    run: Run,
    sink: SampleSink | None,
) -> SlopeReliability:
    at_means = describe(located, model.mean, located.section.method_name)
    log = SampleLog(at_means.factor_of_safety or 1.0, None, sink)
    found = _on_surface(model, located, via, replace(run, observer=log))
    notes = [
        "This pf is that of one surface; the slope's, with surface = search, may be much higher."
    ]
    surfaces = (at_means.surface,) * len(found.design_points)
    return _result(
        model, found, at_means, notes, log, scope=scope, seed=run.seed, design_surfaces=surfaces
    )


def _scope(via: str, surface: str | None, given: bool, noncircular: bool) -> str:
    if surface is not None:
        surface = choose(surface, ("search", "critical"), "surface")
    if surface == "search" and (given or noncircular):
        raise InputError(
            "a search for every sample is over circles, and keeps no one surface; leave it out "
            "with a circle, a polyline or a non-circular search",
            "surface",
        )
    usual = "critical" if noncircular or via in (*_BY_MOMENTS, "form", "sorm") else "search"
    return "given" if given else surface or usual


def _on_surface(model: RandomSlope, located: ChosenSurface, via: str, run: Run) -> Estimate:
    state = model.limit_state(model.on_surface(located.section, located.shape))
    return estimate(state, via, **vars(run))


def _whole_slope(
    search: SlopeSearch, via: str, method: str, run: Run, sink: SampleSink | None
) -> SlopeReliability:
    model, lowest_factor = search.model, search.lowest_factor
    located = critical(lowest_factor.found, lowest_factor.found.minima)
    at_means = describe(located, model.mean, method)
    modes = find_modes(search) if via in _BY_DESIGN_POINTS else []
    log = SampleLog(at_means.factor_of_safety or 1.0, lowest_factor, sink)
    if via in _BY_MOMENTS:
        found, design = _lowest_by_moments(search, via)
    else:
        found = _estimate_with(search, modes, via, replace(run, observer=log))
        circles = {id(mode.point): mode.circle for mode in modes}
        design = [circles[id(point)] for point in found.design_points]
    same_samples = replace(run, samples=found.samples, precision=None) if via in SAMPLERS else run
    groups = search.groups(dict(found.label_shares))
    governing = design[:1] + [circle for group, circle in groups if group.share > 0.1]
    notes = [*search.warnings(), *search.about_failures(found.label_shares)] + [
        note.replace("The critical surface", "A failure surface")
        for circle in governing
        for note in about_position(circle)
        if note not in at_means.warnings
    ]
    return _result(
        model,
        found,
        at_means,
        notes,
        log,
        scope="search",
        seed=run.seed,
        critical_surface=_on_surface(model, located, via, same_samples),
        search=search.report(),
        design_surfaces=tuple(to_user(c.shape, c.section.side) for c in design),
        failure_groups=tuple(group for group, _ in groups),
        failure_circles=tuple((lowest_factor.surface(k), s) for k, s in found.label_shares.items()),
    )


def _lowest_by_moments(search: SlopeSearch, via: str) -> tuple[Estimate, list[Minimum]]:
    """The lowest beta over the refined circles, each held fixed.

    The lowest F has a kink wherever the critical circle changes, and moments taken across one
    can put the slope's pf below that of its own surfaces.
    """
    model, circles = search.model, search.lowest_factor.refined_circles
    found = [
        estimate(model.limit_state(model.on_surface(c.section, c.shape)), via) for c in circles
    ]
    k = min(range(len(found)), key=lambda k: (-(found[k].pf or 0.0), found[k].mean or 0.0))
    warning = f"{via} gives the pf of one circle, that of lowest beta; the slope's may be higher"
    return replace(found[k], warnings=(*found[k].warnings, warning)), [circles[k]]


def _estimate_with(search: SlopeSearch, modes: list[Mode], via: str, run: Run) -> Estimate:
    whole, points = search.model.limit_state(search), [mode.point for mode in modes]
    if via == "form":
        return form_estimate(whole, points)
    if via == "sorm":
        return sorm_estimate(modes[0].limit_state, points)
    if via == "importance":
        return importance_sampling(whole, points, **vars(run))
    return estimate(whole, via, **vars(run))


def estimate_warnings(model: RandomSlope, found: Estimate) -> list[str]:
    """An estimate's warnings and notes, as sentences."""
    verbatim = (*model.joint.names, *ESTIMATORS, "pf", "beta")
    said = [f"{w if w.startswith(verbatim) else w[0].upper() + w[1:]}." for w in found.warnings]
    total = found.evaluations if found.samples else 0
    for reason, count in found.notes.items():
        where = f"{count:,} of {total:,} samples" if total else "a point that the estimator used"
        said.append(
            f"F was {reason}, in {where}." if reason == BY_BISHOP else f"{reason} in {where}."
        )
    return said


def _result(
    model: RandomSlope,
    found: Estimate,
    at_means: Analysis,
    notes: list[str],
    log: SampleLog,
    **more: Any,
) -> SlopeReliability:
    said = estimate_warnings(model, found)
    warnings = dict.fromkeys([*said, *notes, *model.warnings, *at_means.warnings])
    shared = {f.name: getattr(found, f.name) for f in fields(Estimate)}
    shared["warnings"] = tuple(warnings)
    return SlopeReliability(**shared, at_means=at_means, digest=log.digest(found.samples), **more)
