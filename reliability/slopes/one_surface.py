"""The probability of failure on one fixed surface."""

from dataclasses import replace

from slopecal.reliability.estimators.dispatch import estimate
from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.slopes import findings
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.result import SlopeReliability, slope_reliability
from slopecal.reliability.slopes.samples import SampleLog, SampleSink
from slopecal.stability.analysis import describe
from slopecal.stability.search.locating import ChosenSurface


def one_surface_reliability(
    model: RandomSlope,
    surface: ChosenSurface,
    scope: str,
    via: str,
    run: Run,
    sink: SampleSink | None,
) -> SlopeReliability:
    """The result for a surface whose `scope` is "critical" or "given"."""
    at_means = describe(surface, model.mean, surface.section.method_name)
    log = SampleLog(at_means.factor_of_safety or 1.0, None, sink)
    result = estimate_on_surface(model, surface, via, replace(run, observer=log))
    warnings = [findings.pf_of_one_surface(), *model.warnings]
    return replace(
        slope_reliability(result, at_means, warnings, scope=scope, seed=run.seed),
        design_surfaces=(at_means.surface,) * len(result.design_points),
        digest=log.digest(result.samples),
    )


def estimate_on_surface(model: RandomSlope, surface: ChosenSurface, via: str, run: Run) -> Estimate:
    """Run the estimator `via` with F on that surface alone."""
    solver = model.on_surface(surface.section, surface.shape)
    return estimate(model.limit_state(solver), via, **vars(run))
