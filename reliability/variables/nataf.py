"""The Nataf model: the correlation r of normal scores that gives variables the correlation rho.

For a normal pair r = rho. For other shapes, rho is a power series in r (Mehler's formula), which is
solved for r. See Liu and Der Kiureghian (1986) for the model.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from slopecal.reliability.variables import findings
from slopecal.reliability.variables.marginals import score_quadrature
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import InputError

_SERIES_TERMS = 120
#: One for each binary digit of a float.
_BISECTIONS = 52
#: A rho this near to a possible value is moved onto it: room for rounding to three places.
_RHO_TOLERANCE = 5e-4
#: A score with less variance of its own than this is perfectly dependent on earlier ones.
_NEGLIGIBLE_VARIANCE = 1e-12


@dataclass(frozen=True)
class Dependence:
    """How some variables depend on each other.

    Attributes
    ----------
    cholesky : ndarray
        The lower triangular L that gives their normal scores, z = L u. A variable that is perfectly
        dependent on earlier ones has no normal of its own, so its column is zero.
    correlation : ndarray
        The correlation matrix of the variables that results.
    warnings : tuple of str
        One for each pair that was asked for rho = 1 or -1, and cannot reach it.
    """

    cholesky: np.ndarray
    correlation: np.ndarray
    warnings: tuple[str, ...]


def nataf(
    variables: Mapping[str, RandomVariable], correlations: Mapping[frozenset[str], float]
) -> Dependence:
    """Find each pair's r, and factor the matrix of them by Cholesky's method as it is filled.

    The earlier entries leave each pair a range of r. Correlations that cannot hold together
    therefore show at one pair, which the `InputError` names.
    """
    names = list(variables)
    cholesky = np.zeros((len(names), len(names)))
    achieved = np.eye(len(names))
    warnings = []
    for i, second in enumerate(names):
        own_variance = 1.0  # of score i: the part that earlier variables have not explained
        for j, first in enumerate(names[:i]):
            rho = correlations.get(frozenset((first, second)), 0.0)
            implied_r = cholesky[i, :j] @ cholesky[j, :j]
            if rho == 0 and implied_r == 0:
                continue
            leeway = cholesky[j, j] * math.sqrt(own_variance)
            pair = _Pair(first, second, variables[first], variables[second])
            r = pair.r_within(rho, implied_r - leeway, implied_r + leeway)

            achieved_rho = pair.rho_at(r)
            achieved[i, j] = achieved[j, i] = achieved_rho
            if abs(rho) == 1 and abs(achieved_rho - rho) > 2 * _RHO_TOLERANCE:
                warnings.append(findings.unreachable_correlation(first, second, rho, achieved_rho))

            if cholesky[j, j]:
                cholesky[i, j] = (r - implied_r) / cholesky[j, j]
            own_variance -= cholesky[i, j] ** 2
            if not own_variance > _NEGLIGIBLE_VARIANCE:
                own_variance = 0.0
        cholesky[i, i] = math.sqrt(own_variance)
    return Dependence(cholesky, achieved, tuple(warnings))


@dataclass(frozen=True)
class _Pair:
    """Two variables, whose own correlation is rho when that of their normal scores is r."""

    first_name: str
    second_name: str
    first: RandomVariable
    second: RandomVariable

    def rho_at(self, r: float) -> float:
        """rho = sum of a_k b_k r^k, where a and b are the variables' Hermite coefficients."""
        if abs(r) >= 1:
            # The scores are equal or opposite. The quadrature's scores are symmetric about 0, so
            # reversing the values negates the score.
            _, weights = score_quadrature()
            second = _standardised(self.second)[:: round(r)]
            return float(weights @ (_standardised(self.first) * second))
        products = _hermite_coefficients(self.first) * _hermite_coefficients(self.second)
        return float(products @ r ** np.arange(1, _SERIES_TERMS + 1))

    def r_for(self, rho: float) -> float:
        """The r that gives `rho`, by bisection: rho rises with r."""
        if rho in (-1, 0, 1):
            return rho
        least, most = self.rho_at(-1), self.rho_at(1)
        if not least - _RHO_TOLERANCE <= rho <= most + _RHO_TOLERANCE:
            raise InputError(
                f"{self.first_name} and {self.second_name} cannot have rho = {rho:g}: their "
                f"distributions allow {least:.3f} to {most:.3f}; use a value in that range, or 1 "
                "or -1 for perfect dependence",
                "correlations",
            )
        low, high = -1.0, 1.0
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            if self.rho_at(middle) < rho:
                low = middle
            else:
                high = middle
        return (low + high) / 2

    def r_within(self, rho: float, low: float, high: float) -> float:
        """The r that gives `rho`, where the other pairs allow only r from `low` to `high`."""
        r = self.r_for(rho)
        allowed = min(max(r, low), high)
        if allowed != r and abs(self.rho_at(allowed) - self.rho_at(r)) > _RHO_TOLERANCE:
            least, most = f"{self.rho_at(low):.3f}", f"{self.rho_at(high):.3f}"
            span = least if least == most else f"between {least} and {most}"
            unlisted = " (a pair that is not listed has rho = 0)" if rho == 0 else ""
            raise InputError(
                f"{self.first_name} and {self.second_name} cannot have rho = {rho:g}{unlisted} "
                f"together with the other correlations; make it {span}, or weaken the others",
                "correlations",
            )
        return allowed


@lru_cache(maxsize=128)
def _standardised(variable: RandomVariable) -> np.ndarray:
    """(x - mean) / sd at the quadrature's scores."""
    z, weights = score_quadrature()
    values = variable.from_normal(z)
    values -= weights @ values
    return values / math.sqrt(weights @ values**2)


@lru_cache(maxsize=128)
def _hermite_coefficients(variable: RandomVariable) -> np.ndarray:
    """The standardised variable's coefficients on the orthonormal Hermite polynomials 1, 2, ..."""
    z, weights = score_quadrature()
    weighted = weights * _standardised(variable)
    previous, current = np.ones_like(z), z  # the polynomials of degree 0 and 1
    coefficients = np.empty(_SERIES_TERMS)
    for k in range(1, _SERIES_TERMS + 1):
        coefficients[k - 1] = weighted @ current
        following = (z * current - math.sqrt(k) * previous) / math.sqrt(k + 1)
        previous, current = current, following
    return coefficients
