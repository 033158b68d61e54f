"""The probability of failure that a slope achieves, whatever the verdict of its check."""

import math

from slopecal.calibration.checks.request import Request
from slopecal.calibration.psi.factoring import factored
from slopecal.reliability.slopes.failure import SlopeReliability, probability_of_failure
from slopecal.reliability.slopes.random_slope import random_inputs
from slopecal.stability.model.quantities import is_uncertain
from slopecal.stability.model.slope import Slope

#: With fewer failures than this, plain sampling gives too rough a pf.
_ENOUGH_FAILURES = 50
_MOST_IMPORTANCE_SAMPLES = 20_000


def is_random(slope: Slope) -> bool:
    """Whether any input of the slope scatters."""
    return any(map(is_uncertain, random_inputs(slope).values()))


def has_field(slope: Slope) -> bool:
    """Whether any input varies from place to place in the cross-section."""
    spatial = (variable.autocorrelation for variable in random_inputs(slope).values())
    return any(each and (each.horizontal or each.vertical) for each in spatial)


def sampler_for(slope: Slope) -> str:
    """Sobol points; but among a field's many cells they gain little, and take ten times as long."""
    return "mc" if has_field(slope) else "sobol"


def achieved_reliability(slope: Slope, request: Request, bias: float) -> SlopeReliability | None:
    """The reliability at `bias` times the stated soil strengths; None if nothing is random."""
    if bias != 1.0:
        slope = factored(slope, bias)
    if not is_random(slope):
        return None
    return _best_estimate(slope, request)


def _best_estimate(slope: Slope, request: Request) -> SlopeReliability:
    """By the estimator asked for. Otherwise directly or, if few fail, by importance sampling."""
    plain = _estimate(slope, request, request.via or sampler_for(slope), request.sample_count)
    failures = (plain.pf or 0.0) * plain.samples
    # Importance sampling starts from FORM, which is slow and unsure among a field's many cells.
    if request.via or has_field(slope) or failures >= _ENOUGH_FAILURES:
        return plain
    samples = min(request.sample_count, _MOST_IMPORTANCE_SAMPLES)
    refined = _estimate(slope, request, "importance", samples)
    # It can miss a mode of failure, so it is trusted only within the interval of plain sampling.
    low, high = plain.pf_interval or (0.0, math.inf)
    if refined.status == "ok" and refined.pf and low <= refined.pf <= high:
        return refined
    return plain


def _estimate(slope: Slope, request: Request, via: str, samples: int) -> SlopeReliability:
    return probability_of_failure(
        slope,
        via,
        request.method,
        surface=None if request.has_surface else "search",
        slices=request.slices,
        samples=samples,
        seed=request.seed + 1,  # not the samples that psi was calibrated on
        jobs=request.jobs,
        **request.surfaces,
    )
