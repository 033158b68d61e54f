"""Curved strength envelopes. Each function gives tau and its slope, at an effective normal stress.

The slope is the tan(phi) of the tangent, whose c is tau less the stress times the slope. A curve
begins at its *origin*, a stress of zero or a tension. Below that it is level.
"""

import math

from slopecal.kernels.jit import inlined
from slopecal.kernels.layout import Floats
from slopecal.kernels.series import exp2, log2, power, rough_exp2, rough_log2
from slopecal.kernels.strength.columns import FROM_STRESS, SEGMENT_COHESION, SEGMENT_FRICTION

AT_ORIGIN = 1e-9  # a stress this near the origin is on it; the slope there may be infinite

_TYPICAL_SHARE = 0.577  # Hoek-Brown's sigma3 is from a third to the whole of the normal stress
_ROUGH_STEPS = 2


@inlined
def power_curve(stress: float, origin: float, a: float, b: float, c: float) -> tuple[float, float]:
    """tau = c + a (stress + d)^b, where the origin is -d."""
    log_secant = power_curve_log_secant(stress - origin, b)
    return power_curve_tangent(stress - origin, log_secant, a, b, c)


@inlined
def power_curve_log_secant(stress: float, b: float) -> float:
    """log2 of stress^(b - 1), for a stress from the origin."""
    return (b - 1.0) * log2(stress if stress > AT_ORIGIN else 1.0)


@inlined
def power_curve_tangent(
    stress: float, log_secant: float, a: float, b: float, c: float
) -> tuple[float, float]:
    """The tangent at a stress from the origin, given its `power_curve_log_secant`."""
    secant = a * exp2(log_secant)
    has_begun = stress > AT_ORIGIN
    return c + (secant * stress if has_begun else 0.0), b * secant if has_begun else 0.0


@inlined
def hoek_brown(stress: float, origin: float, k: float, a: float) -> tuple[float, float]:
    """The generalised Hoek-Brown criterion, whose origin is the tensile strength -s ucs / mb.

    With stresses from the origin and k = ucs (mb / ucs)^a, failure is at sigma1 = sigma3 + k
    sigma3^a. The slope of that curve is 1 + a gain, where the *gain* is k sigma3^(a - 1) (Hoek,
    Carranza-Torres & Corkum 2002, equations 8 to 10).
    """
    along = max(stress - origin, AT_ORIGIN)
    share = hoek_brown_share(k * rough_exp2(hoek_brown_guess(along, a)), a)
    return hoek_brown_tangent(along, share, k * power(share * along, a - 1.0), a)


@inlined
def hoek_brown_guess(stress: float, a: float) -> float:
    """Roughly log2 of sigma3^(a - 1), at a guess of sigma3 for a stress from the origin."""
    return (a - 1.0) * rough_log2(_TYPICAL_SHARE * stress)


@inlined
def hoek_brown_share(first_gain: float, a: float) -> float:
    """sigma3 over the normal stress at which its Mohr circle touches the envelope.

    From the gain at `hoek_brown_guess`, it is found by substitution in

        share = (2 + a gain) / (2 + (a + 1) gain).

    It has about 3 digits. The tangent of a circle so near gives tau to about 7.
    """
    # The share is part / whole and the gain is top / bottom, so that one division does for all.
    part = 2.0 + a * first_gain
    whole = part + first_gain
    for _ in range(_ROUGH_STEPS):
        # Pade's approximation to (share / _TYPICAL_SHARE)^(a - 1).
        typical = _TYPICAL_SHARE * whole
        top = first_gain * (a * part + (2.0 - a) * typical)
        bottom = (2.0 - a) * part + a * typical
        part = 2.0 * bottom + a * top
        whole = part + top
    return part / whole


@inlined
def hoek_brown_tangent(stress: float, share: float, gain: float, a: float) -> tuple[float, float]:
    """The tangent at a stress from the origin, to the circle whose sigma3 is this share of it."""
    per_two_roots = 0.5 / math.sqrt(1.0 + a * gain)
    slope = a * gain * per_two_roots
    tau = ((1.0 - a) * gain * share * per_two_roots + slope) * stress
    has_begun = stress > AT_ORIGIN
    return tau if has_begun else 0.0, slope if has_begun else 0.0


@inlined
def segment_holding(segments: Floats, stress: float) -> int:
    """The segment of a piecewise envelope that holds a stress."""
    segment = 0
    while segment + 1 < len(segments) and stress >= segments[segment + 1, FROM_STRESS]:
        segment += 1
    return segment


@inlined
def envelope(stress: float, segments: Floats) -> tuple[float, float]:
    """A piecewise envelope, from its own rows of `Laws.segments`."""
    line = segments[segment_holding(segments, stress)]
    return line[SEGMENT_COHESION] + line[SEGMENT_FRICTION] * stress, line[SEGMENT_FRICTION]
