"""Cohesion and friction from direct-shear points, and how the two vary together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.stability.model.inputs import InputError

#: With fewer pairs a correlation is too uncertain to design with, whatever its p-value.
FEWEST_PAIRS = 6


@dataclass(frozen=True)
class Envelope:
    """Least-squares lines tau = c + sigma tan(phi) through one sample's points; phi in degrees.

    `cohesion` and `friction_angle` are the best line on which neither is negative, and `intercept`
    is that of the unconstrained line. All three are None if there is one normal stress.
    """

    points: int
    cohesion: float | None
    friction_angle: float | None
    intercept: float | None
    r_squared: float | None
    friction_angle_no_cohesion: float


def shear_envelope(normal: Sequence[float], shear: Sequence[float]) -> Envelope:
    """Fit with and without cohesion (Loehr, Finley & Huaco 2005, section 6.3)."""
    sigma, tau = np.asarray(normal, dtype=float), np.asarray(shear, dtype=float)
    if sigma.ndim != 1 or sigma.shape != tau.shape:
        raise InputError("give one shear stress for each normal stress")
    stresses = np.r_[sigma, tau]
    if not (np.isfinite(stresses).all() and (stresses >= 0).all() and sigma.any()):
        raise InputError("stresses must be finite and 0 or more, with a normal stress above 0")
    through_origin = math.degrees(math.atan(sigma @ tau / (sigma @ sigma)))
    if np.ptp(sigma) == 0:
        return Envelope(len(tau), None, None, None, None, through_origin)
    across, up = sigma - sigma.mean(), tau - tau.mean()
    slope = float(across @ up / (across @ across))
    intercept = float(tau.mean() - slope * sigma.mean())
    if abs(intercept) < 1e-9 * tau.mean():  # rounding must not make a true zero lognormal
        intercept = 0.0
    r_squared = float(slope * (across @ up) / (up @ up)) if np.ptp(tau) else None
    if intercept < 0:
        c, phi = 0.0, through_origin
    elif slope < 0:
        c, phi = float(tau.mean()), 0.0
    else:
        c, phi = intercept, math.degrees(math.atan(slope))
    return Envelope(len(tau), c, phi, intercept, r_squared, through_origin)


def correlate(a: Sequence[float], b: Sequence[float]) -> tuple[float, float, float] | None:
    """Pearson's r and its 95 % interval by Fisher's z, if there are three pairs that vary."""
    n = len(a)
    if n < 3 or any(np.ptp(x) <= 1e-12 * np.max(x) for x in (a, b)):
        return None
    r = float(np.corrcoef(a, b)[0, 1])
    if n == 3:
        return r, -1.0, 1.0
    z, half = math.atanh(r * (1 - 1e-15)), 1.959964 / math.sqrt(n - 3)
    return r, math.tanh(z - half), math.tanh(z + half)
