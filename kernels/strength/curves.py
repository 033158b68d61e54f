"""Curved strength envelopes. Each function gives tau and its slope, at an effective normal stress.

The slope is the tan(phi) of the tangent, whose c is tau less the stress times the slope. A curve
begins at its *origin*, a stress of zero or a tension. Below that it is level.
"""

import math

from slopecal.kernels.jit import inlined
from slopecal.kernels.layout import Floats
from slopecal.kernels.strength.columns import FROM_STRESS, SEGMENT_COHESION, SEGMENT_FRICTION
from slopecal.kernels.strength.power import power, rough_power

AT_ORIGIN = 1e-9  # a stress this near the origin is on it; the slope there may be infinite

_TYPICAL_SHARE = 0.577  # Hoek-Brown's B is from a third to the whole of x; this is between
_ROUGH_STEPS = 2


@inlined
def power_curve(stress: float, origin: float, a: float, b: float, c: float) -> tuple[float, float]:
    """tau = c + a (stress + d)^b, where the origin is -d."""
    x = stress - origin
    has_begun = x > AT_ORIGIN
    secant = a * power(x if has_begun else 1.0, b - 1.0)
    return c + (secant * x if has_begun else 0.0), b * secant if has_begun else 0.0


@inlined
def hoek_brown(
    stress: float, origin: float, ucs: float, a: float, mb: float
) -> tuple[float, float]:
    """The generalised Hoek-Brown criterion, whose origin is the tensile strength -s ucs / mb.

    With B = mb sigma3 / ucs + s, failure is at sigma1 = sigma3 + ucs B^a, a curve of slope
    q = 1 + a mb B^(a - 1) (Hoek, Carranza-Torres & Corkum 2002, equations 8 to 10).
    """
    b = hoek_brown_minor(stress, origin, ucs, a, mb)
    return hoek_brown_tangent(stress - origin, b * ucs / mb, mb * power(b, a - 1.0), a)


@inlined
def hoek_brown_minor(stress: float, origin: float, ucs: float, a: float, mb: float) -> float:
    """B of the Mohr circle that touches the envelope at this stress, by substitution in

        x = mb (stress - origin) / ucs = B (1 + gain / (2 + a gain)),    gain = mb B^(a - 1).

    It has about 3 digits. The tangent of a circle so near gives tau to about 7.
    """
    x = mb * (stress - origin) / ucs if stress - origin > AT_ORIGIN else 1.0
    first_b = _TYPICAL_SHARE * x
    first_gain = mb * rough_power(first_b, a - 1.0)
    b = x * (2.0 + a * first_gain) / (2.0 + (a + 1.0) * first_gain)
    for _ in range(_ROUGH_STEPS):
        # The gain is top / bottom, by Pade's approximation to (B / first_b)^(a - 1).
        top = first_gain * (a * b + (2.0 - a) * first_b)
        bottom = (2.0 - a) * b + a * first_b
        b = x * (2.0 * bottom + a * top) / (2.0 * bottom + (a + 1.0) * top)
    return b


@inlined
def hoek_brown_tangent(stress: float, minor: float, gain: float, a: float) -> tuple[float, float]:
    """The tangent at the circle of this sigma3 and gain. Both stresses are from the origin."""
    per_two_roots = 0.5 / math.sqrt(1.0 + a * gain)
    slope = a * gain * per_two_roots
    tau = (1.0 - a) * gain * minor * per_two_roots + slope * stress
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
