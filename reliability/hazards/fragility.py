"""A fragility curve: the probability of failure given each value of an input.

It is interpolated in beta, which is nearly straight where pf spans many powers of ten.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.estimate import Estimate

_GREATEST_BETA = 12.0  # stands for a pf of 0, and its negative for 1


@dataclass(frozen=True)
class Fragility:
    """beta at some values, which rise.

    Attributes
    ----------
    values, beta : ndarray
        Where no sample failed, or all did, beta goes on from the other values, within its interval.
    least_beta, greatest_beta : ndarray
        The ends of its 95 % interval. They equal `beta` for an estimator that has none.
    none_failed : ndarray of bool
        Where the estimate of pf was 0.
    """

    values: Floats
    beta: Floats
    least_beta: Floats
    greatest_beta: Floats
    none_failed: np.ndarray

    @classmethod
    def of(cls, estimates: Mapping[float, Estimate]) -> Self:
        """The curve through two or more estimates, each of which has a pf."""
        values = np.array(sorted(estimates))
        ordered = [estimates[value] for value in values]
        pf = np.array([estimate.pf for estimate in ordered], float)
        intervals = [estimate.pf_interval or (estimate.pf, estimate.pf) for estimate in ordered]
        greatest, least = _beta_of(np.array(intervals, float)).T
        beta = _beta_of(pf)
        is_known = (pf > 0.0) & (pf < 1.0)
        at_bound = np.where(pf > 0.0, greatest, least)
        guess = _extended(values, beta, is_known) if is_known.sum() > 1 else at_bound
        beta = np.where(is_known, beta, guess.clip(least, greatest))
        return cls(values, beta, np.minimum(least, beta), np.maximum(greatest, beta), pf == 0.0)

    def pf(self, at: Floats, beta: Floats | None = None) -> Floats:
        """pf at values within the curve's range, from its own beta or from another."""
        return _pf_of(np.interp(at, self.values, self.beta if beta is None else beta))

    def smooth_pf(self, at: Floats) -> Floats:
        """The same through a smooth curve in beta, which differs if the values lie far apart."""
        from scipy.interpolate import PchipInterpolator

        return _pf_of(PchipInterpolator(self.values, self.beta)(at))


def _beta_of(pf: Floats) -> Floats:
    from scipy.special import ndtri

    beta: Floats = np.clip(-ndtri(pf), -_GREATEST_BETA, _GREATEST_BETA)
    return beta


def _pf_of(beta: Floats) -> Floats:
    from scipy.special import ndtr

    pf: Floats = ndtr(-beta)
    return pf


def _extended(values: Floats, beta: Floats, is_known: np.ndarray) -> Floats:
    """beta at every value, on straight lines through the known ones and on past their ends."""
    from scipy.interpolate import make_interp_spline

    extended: Floats = make_interp_spline(values[is_known], beta[is_known], k=1)(values)
    return extended
