"""Undrained strengths, which are set by the stresses to which a soil has consolidated."""

import math

from slopecal.kernels.jit import inlined
from slopecal.kernels.series import exp2, log2

_LEAST_STRESS = 1e-30  # in place of zero, as a divisor


@inlined
def shansep_per_ratio(
    vertical_stress: float, past_stress: float, exponent: float, pop: float, ocr: float
) -> float:
    """su over SHANSEP's ratio: sv' (yield stress / sv')^exponent (Ladd & Foott 1974).

    The yield stress is ocr times the past stress, plus pop, and at least sv'. A past stress of NaN
    stands for sv' itself.
    """
    log_gain = shansep_log_gain(vertical_stress, past_stress, exponent, pop, ocr)
    return shansep_from_gain(vertical_stress, log_gain)


@inlined
def shansep_log_gain(
    vertical_stress: float, past_stress: float, exponent: float, pop: float, ocr: float
) -> float:
    """log2 of what overconsolidation multiplies su by: the first half of `shansep_per_ratio`."""
    stress = vertical_stress if vertical_stress > _LEAST_STRESS else _LEAST_STRESS
    yield_stress = ocr * (stress if math.isnan(past_stress) else past_stress) + pop
    return exponent * log2(max(yield_stress / stress, 1.0))


@inlined
def shansep_from_gain(vertical_stress: float, log_gain: float) -> float:
    """The second half of `shansep_per_ratio`."""
    stress = vertical_stress if vertical_stress > _LEAST_STRESS else _LEAST_STRESS
    return stress * exp2(log_gain)


@inlined
def strength_after_drawdown(
    stress: float,
    factor: float,
    c: float,
    tan_phi: float,
    sec: float,
    intercept: float,
    tan_psi: float,
) -> float:
    """The undrained strength of a soil that consolidated at this normal stress and this F.

    It is interpolated in the ratio of the principal stresses, K1, between the undrained envelope
    at K1 = 1 and the drained one at K1 = Kf, its value at failure (Duncan, Wright & Wong 1990).
    Soil cannot have consolidated beyond failure, so an F below 1 counts as 1. `sec` is
    1 / cos(phi), which many bases share.
    """
    isotropic = intercept + stress * tan_psi
    drained = c + stress * tan_phi
    # K - 1 is (sigma1 - sigma3) / sigma3, and the deviator at failure is F times that at
    # consolidation. So (K1 - 1) / (Kf - 1) is sigma3 at failure, over F times sigma3.
    minor_times_factor = stress * max(factor, 1.0) + drained * (tan_phi - sec)
    minor_at_failure = (stress * sec - c) * (sec - tan_phi)
    share = minor_at_failure / minor_times_factor
    is_defined = (minor_times_factor > 0.0) & (minor_at_failure > 0.0) & (drained > 0.0)
    interpolated = isotropic + share * (drained - isotropic)
    return max(interpolated if is_defined else min(isotropic, drained), 0.0)
