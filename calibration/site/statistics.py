"""The statistics of one soil property, and the COV to design with."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from slopecal.stability.model.inputs import Input, InputError, Number, choose

MAIN_PROPERTIES = ("cohesion", "friction_angle", "su", "unit_weight")
PROPERTIES = (
    *MAIN_PROPERTIES,
    "friction_angle_no_cohesion",
    "residual_cohesion",
    "residual_friction_angle",
    "residual_friction_angle_no_cohesion",
    "total_cohesion",
    "total_friction_angle",
    "total_friction_angle_no_cohesion",
    "remoulded_su",
    "saturated_unit_weight",
    "dry_unit_weight",
)
SIGNIFICANCE = 0.05
#: With fewer samples the data cannot tell the two distributions apart.
FEWEST_TO_CHOOSE = 8
#: The log-likelihood by which the data must favour a distribution to overrule the customary one.
_EVIDENCE = 1.0


def dimension(property: str) -> str:
    """Whether a property is an "angle", a "weight" or a "stress"."""
    return "angle" if "angle" in property else "weight" if "weight" in property else "stress"


class DesignBasis(Input):
    """What a design COV allows for, beside the scatter and the number of samples.

    A slip surface averages the soil over `averaging_length`, along which the correlation is
    exp(-distance / `autocorrelation`); that distance is half the scale of fluctuation.
    `model_cov` is the COV of true over measured strength, which neither averages out nor falls
    with more tests.
    """

    averaging_length: Annotated[Number, Field(ge=0, le=1e6)] | None = None
    autocorrelation: Annotated[Number, Field(ge=1e-6, le=1e6)] | None = None
    model_cov: Annotated[Number, Field(ge=0)] = 0.0

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.averaging_length is None) != (self.autocorrelation is None):
            raise InputError("give averaging_length and autocorrelation together, or neither")
        if self.model_cov > 1:
            ratio = f"for {self.model_cov:g} % write {self.model_cov / 100:g}"
            raise InputError(f"is a ratio, not a percentage: {ratio}", "model_cov")
        return self

    @property
    def variance_reduction(self) -> float:
        """Vanmarcke's Gamma^2 = 2 (x - 1 + exp(-x)) / x^2, where x = length / distance."""
        x = (self.averaging_length or 0.0) / (self.autocorrelation or 1.0)
        return 1 - x / 3 if x < 1e-5 else 2 * (x + math.expm1(-x)) / x**2

    def design_cov(self, cov: float, n: int, strength: bool = True) -> float:
        """sqrt(Gamma^2 cov^2 + cov^2 / n + model_cov^2), the last only for a strength."""
        return math.sqrt(self.covariance(cov, cov, 1.0, n, strength))

    def covariance(self, a: float, b: float, rho: float, n: int, strength: bool = True) -> float:
        """Of two design values over their means, from their COVs. They share one model error."""
        return rho * a * b * (self.variance_reduction + 1 / n) + strength * self.model_cov**2


@dataclass(frozen=True)
class Fit:
    """How well a distribution fits: Shapiro and Wilk's W and p, of the values or their logs."""

    distribution: str
    log_likelihood: float
    shapiro_w: float
    p_value: float


@dataclass(frozen=True)
class Statistics:
    """Of one value a sample. `sd` divides by n - 1; a measure that the data lack is None."""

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


def site_statistics(
    values: Iterable[float], property: str, design: DesignBasis | None = None
) -> Statistics:
    """The statistics of `values`, one for each sample, of a property such as "su"."""
    property = choose(property, PROPERTIES, "property")
    x = _checked(values)
    n, mean = len(x), float(x.mean())
    # Equal values must give exactly zero, which a rounded mean would spoil.
    scatters = bool(np.ptp(x) > 1e-12 * mean)
    sd = None if n < 2 else float(x.std(ddof=1)) * scatters
    cov = cov_of_mean = design_cov = None
    if sd is not None and mean > 0:
        cov, strength = sd / mean, dimension(property) != "weight"
        cov_of_mean = cov / math.sqrt(n)
        design_cov = (design or DesignBasis()).design_cov(cov, n, strength)
    fits = _fits(x) if n >= 3 and scatters else ()
    distribution, reason = _choose(x, property, fits)
    p_value = next((fit.p_value for fit in fits if fit.distribution == distribution), None)
    moments = (n, mean, sd, cov, cov_of_mean, design_cov)
    return Statistics(property, *moments, distribution, reason, p_value, fits, tuple(x.tolist()))


def _checked(values: Iterable[float]) -> np.ndarray:
    try:
        x = np.array(None if isinstance(values, str) else list(values), dtype=float)
    except (TypeError, ValueError):
        x = np.empty(0)
    if x.ndim != 1 or not x.size:
        raise InputError("must be a list of one or more numbers", "values")
    if (bad := np.flatnonzero(~((x >= 0) & (x < 1e12)))).size:
        problem = f"must be a finite number, 0 or more; got {x[bad[0]]:g}"
        raise InputError(problem, f"values[{bad[0] + 1}]")
    return x


def _fits(x: np.ndarray) -> tuple[Fit, ...]:
    if x.min() == 0:
        return (_fit("normal", x, 0.0),)
    logs = np.log(x)
    return _fit("normal", x, 0.0), _fit("lognormal", logs, -float(logs.sum()))


def _fit(distribution: str, y: np.ndarray, log_jacobian: float) -> Fit:
    from scipy.stats import shapiro

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*N > 5000")  # p is then approximate
        w, p = shapiro(y)
    likelihood = -len(y) / 2 * (math.log(2 * math.pi * y.var()) + 1) + log_jacobian
    return Fit(distribution, likelihood, float(w), float(p))


def _choose(x: np.ndarray, property: str, fits: tuple[Fit, ...]) -> tuple[str, str]:
    """The customary type is that of Loehr, Finley & Huaco (2005), section 6.4."""
    if x.min() == 0:
        return "normal", "a value of 0 rules out a lognormal"
    customary = "lognormal" if dimension(property) == "stress" else "normal"
    if len(x) >= FEWEST_TO_CHOOSE and fits:
        worse, better = sorted(fits, key=lambda fit: fit.log_likelihood)
        if better.log_likelihood - worse.log_likelihood > _EVIDENCE:
            return better.distribution, "the data favour it"
    return customary, "customary, and the data do not decide"
