"""The probability that a cross-section collapses."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from threadpoolctl import threadpool_limits

from slopecal.reliability.continuum import findings
from slopecal.reliability.continuum.mechanisms import MechanismSearch, Mode, Tangent
from slopecal.reliability.continuum.sampling import SharedMesh
from slopecal.reliability.estimators.dispatch import ESTIMATORS, check_suited, estimate
from slopecal.reliability.estimators.estimate import Estimate, not_converged
from slopecal.reliability.estimators.form import form_estimate
from slopecal.reliability.estimators.importance import importance_sampling
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.slopes.cautions import estimate_warnings
from slopecal.reliability.slopes.findings import pf_of_one_section
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.samples import SampleDigest, SampleLog, SampleSink
from slopecal.stability.continuum.collapse import (
    PLANE_COARSENESS,
    TRIANGLES,
    Collapse,
    describe,
    weakest_way,
)
from slopecal.stability.continuum.region import Region, regions
from slopecal.stability.continuum.scope import check_scope
from slopecal.stability.findings import not_yet_said, without_repeats
from slopecal.stability.model.inputs import InputError, choose
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.results import SummaryRow, shown

SAMPLES = 1000  # by default

_TRIAL_TRIANGLES = 800  # on which rival modes are compared
_WEAK = 3.0  # an input is moved this far in u, either way, to see if it brings another mechanism
_BANDS = 3  # and a field in this many level bands
_SAME_MODE = 0.97  # the cosine between two modes' directions in u
_NOT_A_RIVAL = 1.5  # a mode whose beta is this far above the lowest is not refined
_NOT_DRIVEN = 3.0  # nor is the way of an earthquake whose F is this many times the other's


@dataclass(frozen=True, kw_only=True, repr=False)
class CollapseReliability(Estimate):
    """The probability that a slope fails, with F from a strength reduction in plane strain.

    It has every attribute of `Estimate`, such as `pf`, `beta`, `design_points` and `warnings`.

    Attributes
    ----------
    seed : int
        The seed of the samples.
    at_means : Collapse
        The strength reduction with every input at its mean.
    at_design_point : Collapse or None
        The same at the design point of lowest beta: the likeliest way to fail.
    digest : SampleDigest or None
        The histogram of F and the first samples; None if no samples were drawn.
    """

    seed: int
    at_means: Collapse
    at_design_point: Collapse | None = None
    digest: SampleDigest | None = None

    def _summary(self) -> Iterable[SummaryRow]:
        yield "F at the means", f"{shown(self.at_means.factor_of_safety)} (strength reduction)"
        yield from super()._summary()


def collapse_reliability(
    slope: Slope,
    via: str = "form",
    *,
    samples: int = SAMPLES,
    seed: int = 0,
    precision: float | None = None,
    on_samples: SampleSink | None = None,
    forecast: Callable[[int, float], object] | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> CollapseReliability:
    """`probability_of_failure` with ``method="collapse"``.

    Before any sampling, `forecast` is told `samples` and the seconds that they will take.
    `progress` is then told the samples done and their total.
    """
    via = choose(via, ESTIMATORS, "via")
    if via == "sorm":
        raise InputError("sorm needs a smoother F than a mesh gives; use form or importance", "via")
    run = Run(samples, seed, precision, 1, None)
    check_scope(require_slope(slope))
    model = RandomSlope(slope)
    check_suited(LimitState(lambda _: model.mean[0], model.joint), via, run)

    with threadpool_limits(1):
        at_means = describe(*weakest_way(regions(model.parameters), model.mean, TRIANGLES))
        search = MechanismSearch(model)
        modes = find_modes(search) if at_means.factor_of_safety else []
        log = SampleLog(at_means.factor_of_safety or 1.0, None, on_samples)
        warnings = list(model.warnings)
        if not modes:
            result = not_converged(via, "the strength reduction has no F at the means")
        elif via == "form":
            result = form_estimate(search.limit_state(modes[0].tangent), [m.point for m in modes])
        else:
            mesh = SharedMesh(search, modes)
            if via not in ("fosm", "pem"):
                mesh.announce(run.samples, forecast, progress)
            result = _estimate(mesh, modes, via, replace(run, observer=log))
            warnings += mesh.warnings()

    at_design_point = describe_mode(modes[0]) if modes and modes[0].point.converged else None
    warnings += at_means.warnings
    if at_design_point:
        warnings += about_design_point(at_design_point, at_means)
    if slope.embankment:
        warnings.append(pf_of_one_section())
    inherited = {field.name: getattr(result, field.name) for field in fields(Estimate)}
    inherited["warnings"] = without_repeats([*estimate_warnings(result), *warnings])
    return CollapseReliability(
        **inherited,
        seed=run.seed,
        at_means=at_means,
        at_design_point=at_design_point,
        digest=log.digest(result.samples),
    )


def _estimate(mesh: SharedMesh, modes: Sequence[Mode], via: str, run: Run) -> Estimate:
    limit_state = mesh.model.limit_state(mesh.solver)
    if via == "importance":
        return importance_sampling(limit_state, [mode.point for mode in modes], **vars(run))
    return estimate(limit_state, via, **vars(run))


def find_modes(search: MechanismSearch) -> list[Mode]:
    """The distinct ways to fail, lowest beta first. Those that did not converge come last."""
    firsts = sorted((search.form(each, None) for each in _starts(search)), key=lambda m: m.beta)
    # A start on which FORM finds no failure at all is only a mechanism that cannot matter.
    starts = _distinct([mode for mode in firsts if mode.point.converged] or firsts[:1])
    modes = _distinct([search.settle(mode.tangent) for mode in starts])
    refined = [
        search.refined(mode, TRIANGLES, PLANE_COARSENESS) if mode.point.converged else mode
        for mode in modes
        if not mode.point.converged or mode.beta < modes[0].beta + _NOT_A_RIVAL
    ]
    return _distinct(refined)


def _starts(search: MechanismSearch) -> Iterator[Tangent]:
    """The tangents at the means, and with each input in turn far from its mean."""

    def trial(region: Region, values: np.ndarray) -> Tangent | None:
        return search.adapt(region, values, _TRIAL_TRIANGLES, PLANE_COARSENESS)

    ways = regions(search.model.parameters)
    at_means = [tangent for way in ways if (tangent := trial(way, search.model.mean))]
    for tangent in at_means:
        if tangent.factor > _NOT_DRIVEN * min(each.factor for each in at_means):
            continue
        yield tangent
        shifts = search.joint.shifts(1, _BANDS)
        for u in _WEAK * np.c_[shifts, -shifts].T:
            if found := search.solve(tangent, search.values_at(u)):
                yield found


def _distinct(modes: Iterable[Mode]) -> list[Mode]:
    """The modes by beta, less any that points the same way as a lower one."""
    kept: list[Mode] = []
    for mode in sorted(modes, key=lambda mode: mode.beta):
        if all(mode.point.alpha @ other.point.alpha < _SAME_MODE for other in kept):
            kept.append(mode)
    return kept


def describe_mode(mode: Mode, width: float | None = None) -> Collapse:
    """The collapse at a mode's design point."""
    return describe(mode.tangent.stage, mode.tangent.meshes, width)


def about_design_point(at_design_point: Collapse, at_means: Collapse) -> list[str]:
    """The warnings of a design point that are not also those of the means."""
    own = not_yet_said(at_design_point.warnings, at_means.warnings)
    return [findings.at_design_point(warning) for warning in own]
