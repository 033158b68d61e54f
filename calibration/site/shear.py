"""Cohesion and friction from the points of a direct shear test."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.stability.model.inputs import InputError
from slopecal.stability.results import Result, SummaryRow, shown

#: An intercept within this share of the mean shear stress is zero but for rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True, repr=False)
class Envelope(Result):
    """Failure envelopes tau = c + sigma tan(phi), fitted to one sample's points by least squares.

    With only one normal stress, all but `points` and `friction_angle_no_cohesion` are None.

    Attributes
    ----------
    points : int
        How many were fitted.
    cohesion, friction_angle : float or None
        Of the best line on which neither is negative, in the stresses' unit and in degrees.
    intercept, r_squared : float or None
        Of the best line without that constraint.
    friction_angle_no_cohesion : float
        Of the best line through the origin, in degrees.
    """

    points: int
    cohesion: float | None
    friction_angle: float | None
    intercept: float | None
    r_squared: float | None
    friction_angle_no_cohesion: float

    def _summary(self) -> Iterator[SummaryRow]:
        yield "Points", str(self.points)
        yield "Cohesion", shown(self.cohesion, ".4g")
        yield "Friction angle (degrees)", shown(self.friction_angle, ".1f")
        yield "With no cohesion (degrees)", shown(self.friction_angle_no_cohesion, ".1f")
        yield "R squared", shown(self.r_squared)


def shear_envelope(normal: Sequence[float], shear: Sequence[float]) -> Envelope:
    """Fit a failure envelope to direct shear points, with and without cohesion.

    Parameters
    ----------
    normal : sequence of float
        The normal stress of each point, in any one unit.
    shear : sequence of float
        The shear stress of each point at failure, in the same unit.

    Returns
    -------
    Envelope
        With `points`, `cohesion`, `friction_angle`, `intercept`, `r_squared` and
        `friction_angle_no_cohesion`. Angles are in degrees.

    Raises
    ------
    InputError
        If the lengths differ, a stress is negative or not finite, or no normal stress is above 0.

    Notes
    -----
    The lines are tau = c + sigma tan(phi), by least squares, and one through the origin with
    tan(phi) = sum(sigma tau) / sum(sigma^2) (Loehr, Finley & Huaco 2005, section 6.3). If the
    first has a negative intercept, the second takes its place. If it slopes down, phi is 0.

    Examples
    --------
    >>> from slopecal import shear_envelope
    >>> envelope = shear_envelope([50, 100, 200], [35, 60, 110])
    >>> round(envelope.cohesion, 1), round(envelope.friction_angle, 1)
    (10.0, 26.6)
    """
    sigma = np.asarray(normal, dtype=float)
    tau = np.asarray(shear, dtype=float)
    _check_stresses(sigma, tau)
    phi_no_cohesion = math.degrees(math.atan(sigma @ tau / (sigma @ sigma)))
    c = phi = intercept = r_squared = None
    if np.ptp(sigma) > 0:
        gradient, intercept, r_squared = _regression(sigma, tau)
        if intercept < 0:
            c, phi = 0.0, phi_no_cohesion
        elif gradient < 0:
            c, phi = float(tau.mean()), 0.0
        else:
            c, phi = intercept, math.degrees(math.atan(gradient))
    return Envelope(len(tau), c, phi, intercept, r_squared, phi_no_cohesion)


def _check_stresses(sigma: np.ndarray, tau: np.ndarray) -> None:
    if sigma.ndim != 1 or sigma.shape != tau.shape:
        raise InputError("give one shear stress for each normal stress")
    stresses = np.concatenate([sigma, tau])
    if not (np.isfinite(stresses).all() and (stresses >= 0).all() and sigma.any()):
        raise InputError("stresses must be finite and 0 or more, with a normal stress above 0")


def _regression(sigma: np.ndarray, tau: np.ndarray) -> tuple[float, float, float | None]:
    """The gradient, intercept and R^2 of the least-squares line. R^2 is None if tau is constant."""
    d_sigma = sigma - sigma.mean()
    d_tau = tau - tau.mean()
    gradient = float(d_sigma @ d_tau / (d_sigma @ d_sigma))
    intercept = float(tau.mean() - gradient * sigma.mean())
    if abs(intercept) < _ROUNDING * tau.mean():  # or a true zero would pass for a lognormal value
        intercept = 0.0
    r_squared = float(gradient * (d_sigma @ d_tau) / (d_tau @ d_tau)) if np.ptp(tau) else None
    return gradient, intercept, r_squared
