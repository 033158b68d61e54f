"""One random quantity: its distribution and, if it varies in space, its autocorrelation."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, model_validator

from slopecal.reliability.variables.marginals import Marginal, score_quadrature
from slopecal.stability.model.inputs import Input, InputError, Number, choose, not_bool

DISTRIBUTIONS = ("normal", "lognormal", "uniform", "beta", "gamma")
#: No soil property scatters this much, so a larger COV is taken for a percentage.
LARGEST_COV = 3.0
#: How closely a uniform's redundant keys must agree, as a share of its sd: room for rounding.
_ROUNDING = 0.01


def _endless_is_absent(distance: Any) -> Any:
    return None if isinstance(distance, float) and distance == math.inf else distance


def _distribution(word: Any) -> str:
    return choose(word.strip() if isinstance(word, str) else word, DISTRIBUTIONS, "")


_Distance = Annotated[
    Annotated[float, Field(gt=0, allow_inf_nan=False), BeforeValidator(not_bool)] | None,
    BeforeValidator(_endless_is_absent),
]


class Autocorrelation(Input):
    """Autocorrelation distances of the normal field under a variable, in units of length.

    rho = exp(-|dx| / horizontal - |dy| / vertical - |dz| / longitudinal). Each is half the scale
    of fluctuation. One that is absent (or inf) is endless: no variation in that direction.
    """

    horizontal: _Distance = None
    vertical: _Distance = None
    longitudinal: _Distance = None


class RandomVariable(Input):
    """A distribution, given by its `mean` and either `cov` (sd / |mean|) or `sd`.

    `min` and `max` are the bounds of a beta (0 and 1 unless given) or of a uniform, which needs
    nothing else. They truncate a normal, lognormal or gamma; `mean` and the spread then describe
    the distribution before truncation, and `moments()` gives those after it. A spread of 0 makes
    a constant. `float(variable)` is the stated mean.
    """

    mean: Number | None = None
    cov: Number | None = None
    sd: Number | None = None
    distribution: Annotated[
        Literal["normal", "lognormal", "uniform", "beta", "gamma"], BeforeValidator(_distribution)
    ] = "normal"
    min: Number | None = None
    max: Number | None = None
    autocorrelation: Autocorrelation | None = None

    def __float__(self) -> float:
        return sum(self.bounds) / 2 if self.mean is None else self.mean

    @property
    def spread(self) -> float:
        """The stated standard deviation (before any truncation), however it was given."""
        if self.sd is not None:
            return self.sd
        if self.cov is not None:
            return self.cov * abs(float(self))
        low, high = self.bounds
        return (high - low) / math.sqrt(12)

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and greatest possible values, infinite where there is no bound."""
        if self.distribution == "uniform":
            return self._uniform_bounds()
        low = -math.inf if self.min is None else self.min
        high = math.inf if self.max is None else self.max
        if self.distribution == "beta":
            return 0.0 if self.min is None else low, 1.0 if self.max is None else high
        return low if self.distribution == "normal" else max(low, 0.0), high

    def from_normal(self, z: ArrayLike) -> np.ndarray:
        """The values x = F^-1(Phi(z)) at standard normal scores `z`, as a new array."""
        marginal = Marginal(self.distribution, float(self), self.spread, *self.bounds)
        scores = np.asarray(z, dtype=float)
        return marginal.from_normal(np.atleast_1d(scores)).reshape(scores.shape)

    def moments(self) -> tuple[float, float]:
        """The mean and standard deviation of the values drawn, after any truncation."""
        bounded = self.distribution in ("uniform", "beta")
        if bounded or self.spread == 0 or (self.min is None and self.max is None):
            return float(self), self.spread
        z, weights = score_quadrature()
        values = self.from_normal(z)
        mean = float(weights @ values)
        return mean, math.sqrt(weights @ (values - mean) ** 2)

    def _uniform_bounds(self) -> tuple[float, float]:
        if self.min is not None and self.max is not None:
            return self.min, self.max
        mean = float(self)
        if self.min is not None:
            return self.min, 2 * mean - self.min
        if self.max is not None:
            return 2 * mean - self.max, self.max
        return mean - math.sqrt(3) * self.spread, mean + math.sqrt(3) * self.spread

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_keys()
        self._check_spread()
        self._check_mean()
        if self.distribution == "uniform":
            self._check_uniform()
        if self.distribution == "beta" and self.spread > 0:
            self._check_beta()
        return self

    def _check_keys(self) -> None:
        uniform = self.distribution == "uniform"
        limits = (self.min is not None) + (self.max is not None)
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise InputError(f"must be above min ({self.min:g}); got {self.max:g}", "max")
        if self.mean is None and not (uniform and limits == 2):
            remedy = "add it, or give both min and max" if uniform else "add it"
            raise InputError(f"is missing; {remedy}", "mean")
        if self.cov is not None and self.sd is not None:
            raise InputError("cov and sd both give the spread; keep one of them", "sd")
        if self.cov is None and self.sd is None and not (uniform and limits):
            raise InputError("is missing; add cov or sd, or write a plain number", "cov")

    def _check_spread(self) -> None:
        for key, value in (("cov", self.cov), ("sd", self.sd)):
            if value is not None and value < 0:
                raise InputError(f"must be 0 or more; got {value:g}", key)
        if self.cov is not None and self.cov > LARGEST_COV:
            raise InputError(
                f"is a ratio, not a percentage: for {self.cov:g} % write {self.cov / 100:g} "
                f"(for a COV that really is above {LARGEST_COV:g}, give sd)",
                "cov",
            )

    def _check_mean(self) -> None:
        mean, (low, high) = float(self), self.bounds
        positive = self.distribution in ("lognormal", "gamma")
        if positive and (mean < 0 or (mean == 0 and self.spread > 0)):
            raise InputError(
                f"must be above 0 for a {self.distribution} distribution; got {mean:g}", "mean"
            )
        if not low <= mean <= high or (low == high and self.spread > 0):
            if self.distribution == "beta" and (self.min is None or self.max is None):
                raise InputError(
                    f"{mean:g} is outside the beta distribution's bounds, {low:g} to {high:g}; "
                    "give min and max",
                    "mean",
                )
            raise InputError(f"must lie between min and max; got {mean:g}", "mean")

    def _check_uniform(self) -> None:
        low, high = self.bounds
        middle, sd = (low + high) / 2, (high - low) / math.sqrt(12)
        spread_key = "sd" if self.cov is None else "cov"
        for key, stated, implied in (("mean", float(self), middle), (spread_key, self.spread, sd)):
            if abs(stated - implied) > _ROUNDING * sd + 1e-12 * abs(middle):
                raise InputError(
                    f"a uniform distribution from {low:g} to {high:g} has mean {middle:g} and sd "
                    f"{sd:.4g}; give either min and max, or the mean and its spread",
                    key,
                )

    def _check_beta(self) -> None:
        mean, (low, high) = float(self), self.bounds
        largest = math.sqrt((mean - low) * (high - mean))
        if self.spread >= largest:
            raise InputError(
                f"a beta distribution from {low:g} to {high:g} with mean {mean:g} needs sd below "
                f"{largest:.4g}, not {self.spread:.4g}; lower the spread or widen min and max",
                "sd" if self.cov is None else "cov",
            )
