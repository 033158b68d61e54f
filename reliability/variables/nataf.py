"""The Nataf model: correlation of normal scores that gives the variables the correlation asked."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from slopecal.reliability.variables import findings
from slopecal.reliability.variables.marginals import score_quadrature
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import InputError

_TERMS = 120
#: A rho this near the edge of the possible is moved onto it: room for rounding to three places.
_SLACK = 5e-4


@dataclass(frozen=True)
class Dependence:
    """Scores z = factor @ u, and the correlation matrix of the variables that results."""

    factor: np.ndarray
    correlation: np.ndarray
    warnings: tuple[str, ...]


def nataf(
    variables: Mapping[str, RandomVariable], correlations: Mapping[frozenset[str], float]
) -> Dependence:
    """Factor the scores' correlation matrix by Cholesky's method, one pair at a time.

    The entries before a pair leave it a range, so an impossible matrix shows at a pair that can
    be named. Under perfect dependence a variable has no normal of its own: its column is zero.
    """
    names = list(variables)
    factor, achieved = np.zeros((len(names), len(names))), np.eye(len(names))
    warnings = []
    for i, second in enumerate(names):
        free = 1.0  # the variance of score i that earlier variables have not explained
        for j, first in enumerate(names[:i]):
            rho = correlations.get(frozenset((first, second)), 0.0)
            centre, half = factor[i, :j] @ factor[j, :j], factor[j, j] * math.sqrt(free)
            if rho == 0 and centre == 0:
                continue
            pair = _Pair(first, second, variables[first], variables[second])
            r = pair.within(rho, centre - half, centre + half)
            achieved[i, j] = achieved[j, i] = pair.rho(r)
            if abs(achieved[i, j] - rho) > 2 * _SLACK and abs(rho) == 1:
                warnings.append(
                    findings.unreachable_correlation(first, second, rho, float(achieved[i, j]))
                )
            factor[i, j] = (r - centre) / factor[j, j] if factor[j, j] else 0.0
            free -= factor[i, j] ** 2
            free = free if free > 1e-12 else 0.0
        factor[i, i] = math.sqrt(free)
    return Dependence(factor, achieved, tuple(warnings))


@dataclass(frozen=True)
class _Pair:
    first: str
    second: str
    a: RandomVariable
    b: RandomVariable

    def rho(self, r: float) -> float:
        """The variables' correlation when their scores have `r`: sum of a_k b_k r^k (Mehler)."""
        if abs(r) >= 1:
            _, weights = score_quadrature()
            return float(weights @ (_standardised(self.a) * _standardised(self.b)[:: round(r)]))
        return float((_hermite(self.a) * _hermite(self.b)) @ r ** np.arange(1, _TERMS + 1))

    def score_correlation(self, rho: float) -> float:
        """The `r` that gives `rho`, by bisection: rho rises with r."""
        if rho in (-1, 0, 1):
            return rho
        least, most = self.rho(-1), self.rho(1)
        if not least - _SLACK <= rho <= most + _SLACK:
            raise InputError(
                f"{self.first} and {self.second} cannot have rho = {rho:g}: their distributions "
                f"allow {least:.3f} to {most:.3f}; use a value in that range, or 1 or -1 for "
                "perfect dependence",
                "correlations",
            )
        low, high = -1.0, 1.0
        for _ in range(52):
            middle = (low + high) / 2
            low, high = (middle, high) if self.rho(middle) < rho else (low, middle)
        return (low + high) / 2

    def within(self, rho: float, low: float, high: float) -> float:
        """The `r` that gives `rho`, which the other pairs confine to `low` to `high`."""
        r = self.score_correlation(rho)
        allowed = min(max(r, low), high)
        if allowed != r and abs(self.rho(allowed) - self.rho(r)) > _SLACK:
            least, most = f"{self.rho(low):.3f}", f"{self.rho(high):.3f}"
            span = least if least == most else f"between {least} and {most}"
            unlisted = " (a pair that is not listed has rho = 0)" if rho == 0 else ""
            raise InputError(
                f"{self.first} and {self.second} cannot have rho = {rho:g}{unlisted} together "
                f"with the other correlations; make it {span}, or weaken the others",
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
def _hermite(variable: RandomVariable) -> np.ndarray:
    """The standardised variable's coefficients on orthonormal Hermite polynomials 1, 2, ..."""
    z, weights = score_quadrature()
    weighted = weights * _standardised(variable)
    previous, current = np.ones_like(z), z
    coefficients = np.empty(_TERMS)
    for k in range(1, _TERMS + 1):
        coefficients[k - 1] = weighted @ current
        previous, current = current, (z * current - math.sqrt(k) * previous) / math.sqrt(k + 1)
    return coefficients
