"""The statistics of one soil property, and the COV to design with."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from slopecal.calibration.site.distributions import Fit, choose_distribution, fit_distributions
from slopecal.calibration.site.properties import PROPERTIES, dimension
from slopecal.stability.model.inputs import Input, InputError, Number, choose
from slopecal.stability.results import Result, SummaryRow, shown

#: Values whose range is within this share of their mean are equal but for rounding.
_ROUNDING = 1e-12
#: Beyond any soil property, in any unit.
_TOO_LARGE = 1e12
#: Below this x, Gamma^2 is taken from its series, since the closed form loses its digits.
_SERIES_BELOW = 1e-5


class DesignBasis(Input):
    """What a design COV allows for, beside the scatter and the number of samples.

    Parameters
    ----------
    averaging_length : float, optional
        The length L over which a slip surface averages the soil, in m or ft: usually its vertical
        extent in the stratum. By default there is no averaging.
    autocorrelation : float, optional
        The distance a in the correlation exp(-distance / a), in the same direction and unit. It
        is half the scale of fluctuation. Give it together with `averaging_length`.
    model_cov : float, default 0
        The COV of true over measured strength, which neither averages out nor falls with more
        tests. It does not apply to unit weight.

    Notes
    -----
    For n samples whose COV is V::

        V_design^2 = Gamma^2 V^2 + V^2 / n + model_cov^2
        Gamma^2 = 2 (x - 1 + exp(-x)) / x^2,  x = L / a

    Gamma^2 is Vanmarcke's variance function.

    Examples
    --------
    >>> from slopecal import DesignBasis
    >>> basis = DesignBasis(averaging_length=6, autocorrelation=1, model_cov=0.1)
    >>> round(basis.design_cov(0.3, n=16), 3)
    0.202
    """

    averaging_length: Annotated[Number, Field(ge=0, le=1e6)] | None = None
    autocorrelation: Annotated[Number, Field(ge=1e-6, le=1e6)] | None = None
    model_cov: Annotated[Number, Field(ge=0)] = 0.0

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if (self.averaging_length is None) != (self.autocorrelation is None):
            raise InputError("give averaging_length and autocorrelation together, or neither")
        if self.model_cov > 1:
            remedy = f"for {self.model_cov:g} % write {self.model_cov / 100:g}"
            raise InputError(f"is a ratio, not a percentage: {remedy}", "model_cov")
        return self

    @property
    def variance_reduction(self) -> float:
        """Gamma^2: the variance of the average along the surface, over that at a point."""
        x = (self.averaging_length or 0.0) / (self.autocorrelation or 1.0)
        if x < _SERIES_BELOW:
            return 1 - x / 3
        return 2 * (x + math.expm1(-x)) / x**2

    def design_cov(self, cov: float, n: int, strength: bool = True) -> float:
        """V_design for `n` samples with this `cov`. Only a `strength` has the model error."""
        return math.sqrt(self.covariance(cov, cov, 1.0, n, strength))

    def covariance(self, a: float, b: float, rho: float, n: int, strength: bool = True) -> float:
        """The covariance of two design values, each divided by its mean.

        `a` and `b` are the COVs of the two properties over `n` samples, and `rho` is their
        correlation. Two strengths share one model error.
        """
        model_variance = self.model_cov**2 if strength else 0.0
        return rho * a * b * (self.variance_reduction + 1 / n) + model_variance


@dataclass(frozen=True, repr=False)
class Statistics(Result):
    """The statistics of one property. A measure that the data cannot give is None.

    Attributes
    ----------
    property : str
        Its name, such as "su".
    n : int
        The number of samples.
    mean, sd : float
        In the unit of the values. The variance is divided by n - 1.
    cov, cov_of_mean, design_cov : float
        sd / mean; that over sqrt(n); and the COV to design with (see `DesignBasis`).
    distribution, chosen_because : str
        "normal" or "lognormal", and why.
    p_value : float
        Of the Shapiro-Wilk test of that distribution.
    fits : tuple of Fit
        How well each distribution fits.
    values : tuple of float
        One for each sample.
    """

    property: str
    n: int
    mean: float
    sd: float | None
    cov: float | None
    cov_of_mean: float | None
    design_cov: float | None
    distribution: str
    chosen_because: str
    p_value: float | None
    fits: tuple[Fit, ...]
    values: tuple[float, ...]

    def _summary(self) -> Iterator[SummaryRow]:
        yield "Property", self.property
        yield "Samples", str(self.n)
        yield "Mean", shown(self.mean, ".4g")
        yield "COV", shown(self.cov)
        yield "Design COV", shown(self.design_cov)
        yield "Distribution", f"{self.distribution} ({self.chosen_because})"


def site_statistics(
    values: Iterable[float], property: str, design: DesignBasis | None = None
) -> Statistics:
    """The mean, COV, design COV and distribution of one soil property.

    Parameters
    ----------
    values : iterable of float
        One for each sample, 0 or more, in any one unit.
    property : str
        "cohesion", "friction_angle", "su" or "unit_weight", or a variant such as
        "residual_friction_angle". It decides the customary distribution, and whether the model
        error applies.
    design : DesignBasis, optional
        The averaging and the model error that the design COV allows for; by default neither.

    Returns
    -------
    Statistics
        With `n`, `mean`, `sd`, `cov`, `cov_of_mean`, `design_cov`, `distribution`,
        `chosen_because`, `p_value`, `fits` and `values`.

    Raises
    ------
    InputError
        If the property is not known, or a value is negative or not a finite number.

    Notes
    -----
    The customary distribution is lognormal for cohesion and su, and normal for friction and unit
    weight (Loehr, Finley & Huaco 2005, section 6.4). Eight or more samples can overrule it.

    Examples
    --------
    >>> from slopecal import site_statistics
    >>> su = site_statistics([42, 55, 38, 61, 47], "su")
    >>> su.mean, round(su.cov, 3), round(su.design_cov, 3), su.distribution
    (48.6, 0.193, 0.212, 'lognormal')
    """
    property = choose(property, PROPERTIES, "property")
    x = _as_array(values)
    n = len(x)
    mean = float(x.mean())
    # Equal values must give an sd of exactly zero, which a rounded mean would spoil.
    scatters = bool(np.ptp(x) > _ROUNDING * mean)
    sd = cov = cov_of_mean = design_cov = None
    if n > 1:
        sd = float(x.std(ddof=1)) if scatters else 0.0
    if sd is not None and mean > 0:
        cov = sd / mean
        cov_of_mean = cov / math.sqrt(n)
        is_strength = dimension(property) != "weight"
        design_cov = (design or DesignBasis()).design_cov(cov, n, is_strength)
    fits = fit_distributions(x) if scatters else ()
    distribution, reason = choose_distribution(x, property, fits)
    return Statistics(
        property=property,
        n=n,
        mean=mean,
        sd=sd,
        cov=cov,
        cov_of_mean=cov_of_mean,
        design_cov=design_cov,
        distribution=distribution,
        chosen_because=reason,
        p_value=next((fit.p_value for fit in fits if fit.distribution == distribution), None),
        fits=fits,
        values=tuple(x.tolist()),
    )


def _as_array(values: Iterable[float]) -> np.ndarray:
    """The values, if they are one or more finite numbers and none is negative."""
    try:
        x = np.array([] if isinstance(values, str) else list(values), dtype=float)
    except (TypeError, ValueError):
        x = np.empty(0)
    if x.ndim != 1 or not x.size:
        raise InputError("must be a list of one or more numbers", "values")
    is_valid = (x >= 0) & (x < _TOO_LARGE)
    if not is_valid.all():
        first = is_valid.argmin()
        problem = f"must be a finite number, 0 or more; got {x[first]:g}"
        raise InputError(problem, f"values[{first + 1}]")
    return x
