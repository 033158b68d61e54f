"""One random quantity: its distribution and, if it varies in space, its autocorrelation."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, model_validator

from slopecal.reliability.variables.marginals import Marginal, score_quadrature
from slopecal.stability.model.inputs import Input, InputError, Number, choose, not_bool

DISTRIBUTIONS = ("normal", "lognormal", "uniform", "beta", "gamma", "gumbel")
_POSITIVE_DISTRIBUTIONS = ("lognormal", "gamma")
#: No soil property scatters this much, so a larger COV is taken for a percentage.
LARGEST_COV = 3.0
#: How closely a uniform's redundant keys must agree, as a share of its sd: room for rounding.
_UNIFORM_TOLERANCE = 0.01


def _infinite_as_none(distance: Any) -> Any:
    return None if isinstance(distance, float) and distance == math.inf else distance


def _checked_distribution(word: Any) -> str:
    return choose(word.strip() if isinstance(word, str) else word, DISTRIBUTIONS, "")


_Distance = Annotated[
    Annotated[float, Field(gt=0, allow_inf_nan=False), BeforeValidator(not_bool)] | None,
    BeforeValidator(_infinite_as_none),
]


class Autocorrelation(Input):
    """How quickly a random field varies in space.

    A distance that is absent, or infinite, means that the field does not vary in that direction.

    Parameters
    ----------
    horizontal : float, optional
        The autocorrelation distance across the section, in the slope's unit of length (m or ft).
    vertical : float, optional
        The autocorrelation distance with depth, in the same unit.
    longitudinal : float, optional
        The autocorrelation distance along a long embankment, in the same unit. An analysis of one
        section does not use it.

    Raises
    ------
    InputError
        If a distance is not above 0.

    Notes
    -----
    The normal scores at two points have the correlation::

        rho = exp(-|dx| / horizontal - |dy| / vertical - |dz| / longitudinal)

    Each distance is half of the scale of fluctuation (Vanmarcke 1977).
    """

    horizontal: _Distance = None
    vertical: _Distance = None
    longitudinal: _Distance = None


class RandomVariable(Input):
    """An uncertain input: a distribution, given by its mean and its spread.

    ``float(variable)`` is the stated mean. A deterministic analysis uses that, or `nominal`.

    Parameters
    ----------
    mean : float
        The mean, in the input's own unit. A uniform with both `min` and `max` needs none.
    cov : float, optional
        The coefficient of variation, sd / abs(mean): 0.2 for 20 %, and at most 3. Give either this
        or `sd`. A spread of 0 makes a constant.
    sd : float, optional
        The standard deviation, in the input's own unit.
    distribution : {"normal", "lognormal", "uniform", "beta", "gamma", "gumbel"}, default "normal"
        The shape. The mean and spread are those of the variable, never of its logarithm. A
        Gumbel is that of the largest value, as of a year's floods.
    min, max : float, optional
        The bounds of a beta (0 and 1 unless given) or of a uniform, in the input's own unit. They
        truncate any other. The mean and spread then describe the distribution
        before truncation, and `moments` gives those after it.
    autocorrelation : Autocorrelation or dict, optional
        Makes a strength a random field, which varies from point to point. Without it, a sample has
        one value throughout its layer.
    nominal : float, optional
        The value for design, such as a characteristic strength or a 100-year flood. `analyze` and
        the factored F of `check_design` use it in place of the mean. It changes no sample.

    Raises
    ------
    InputError
        If a key is missing, or no distribution of this shape has these values.

    Examples
    --------
    >>> from slopecal import RandomVariable
    >>> cohesion = RandomVariable(mean=10, cov=0.3, distribution="lognormal")
    >>> cohesion.spread
    3.0
    >>> print(cohesion.from_normal([-1.645, 0, 1.645]).round(1))  # 5 %, median and 95 %
    [ 5.9  9.6 15.5]

    Truncation changes the mean and the sd:

    >>> mean, sd = RandomVariable(mean=1, sd=1, min=0).moments()
    >>> round(mean, 3), round(sd, 3)
    (1.288, 0.794)
    """

    mean: Number | None = None
    cov: Number | None = None
    sd: Number | None = None
    distribution: Annotated[
        Literal["normal", "lognormal", "uniform", "beta", "gamma", "gumbel"],
        BeforeValidator(_checked_distribution),
    ] = "normal"
    min: Number | None = None
    max: Number | None = None
    autocorrelation: Autocorrelation | None = None
    nominal: Number | None = None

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
        if self.distribution == "beta":
            return self._stated_bounds(0.0, 1.0)
        low, high = self._stated_bounds(-math.inf, math.inf)
        if self.distribution in _POSITIVE_DISTRIBUTIONS:
            low = max(low, 0.0)
        return low, high

    def from_normal(self, z: ArrayLike) -> np.ndarray:
        """The values at some standard normal scores.

        Parameters
        ----------
        z : array_like
            The scores: 0 is the median, and -1.645 is the value that 5 % of samples lie below.

        Returns
        -------
        ndarray
            x = F^-1(Phi(z)), where F is the distribution function: a new array, shaped like `z`.
        """
        scores = np.asarray(z, dtype=float)
        return marginal_of(self).from_normal(np.atleast_1d(scores)).reshape(scores.shape)

    def moments(self) -> tuple[float, float]:
        """The mean and standard deviation of the values drawn, after any truncation."""
        has_bound = self.min is not None or self.max is not None
        truncated = has_bound and self.distribution not in ("uniform", "beta")
        if not truncated or self.spread == 0:
            return float(self), self.spread
        z, weights = score_quadrature()
        values = self.from_normal(z)
        mean = float(weights @ values)
        return mean, math.sqrt(weights @ (values - mean) ** 2)

    def _stated_bounds(self, default_low: float, default_high: float) -> tuple[float, float]:
        low = default_low if self.min is None else self.min
        high = default_high if self.max is None else self.max
        return low, high

    def _uniform_bounds(self) -> tuple[float, float]:
        """A uniform is symmetric, so its mean with one bound, or with its spread, fixes both."""
        if self.min is not None and self.max is not None:
            return self.min, self.max
        mean = float(self)
        if self.min is not None:
            return self.min, 2 * mean - self.min
        if self.max is not None:
            return 2 * mean - self.max, self.max
        half_width = math.sqrt(3) * self.spread
        return mean - half_width, mean + half_width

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
        bounds_given = [bound for bound in (self.min, self.max) if bound is not None]
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise InputError(f"must be above min ({self.min:g}); got {self.max:g}", "max")
        if self.mean is None and not (uniform and len(bounds_given) == 2):
            remedy = "add it, or give both min and max" if uniform else "add it"
            raise InputError(f"is missing; {remedy}", "mean")
        if self.cov is not None and self.sd is not None:
            raise InputError("cov and sd both give the spread; keep one of them", "sd")
        if self.cov is None and self.sd is None and not (uniform and bounds_given):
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
        mean = float(self)
        low, high = self.bounds
        positive = self.distribution in _POSITIVE_DISTRIBUTIONS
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
        """A uniform may be given more keys than it needs, if they agree."""
        low, high = self.bounds
        middle = (low + high) / 2
        sd = (high - low) / math.sqrt(12)
        float_error = 1e-12 * abs(middle)
        comparisons = (("mean", float(self), middle), (self._spread_key(), self.spread, sd))
        for key, stated, implied in comparisons:
            if abs(stated - implied) > _UNIFORM_TOLERANCE * sd + float_error:
                raise InputError(
                    f"a uniform distribution from {low:g} to {high:g} has mean {middle:g} and sd "
                    f"{sd:.4g}; give either min and max, or the mean and its spread",
                    key,
                )

    def _check_beta(self) -> None:
        mean = float(self)
        low, high = self.bounds
        largest_sd = math.sqrt((mean - low) * (high - mean))
        if self.spread >= largest_sd:
            raise InputError(
                f"a beta distribution from {low:g} to {high:g} with mean {mean:g} needs sd below "
                f"{largest_sd:.4g}, not {self.spread:.4g}; lower the spread or widen min and max",
                self._spread_key(),
            )

    def _spread_key(self) -> str:
        """The key to blame for a fault in the spread."""
        return "sd" if self.cov is None else "cov"


def marginal_of(variable: RandomVariable) -> Marginal:
    """The variable's distribution at one point."""
    return Marginal(variable.distribution, float(variable), variable.spread, *variable.bounds)
