"""Integrate a fragility curve over a hazard curve.

With H(v) the probability that a year's largest value exceeds v,

    annual pf = integral of pf(v) |dH(v)| + pf(top) H(top),

over the values that both curves cover, up to `top`. So higher values count as `top`, and lower ones
do not count. The warnings bound what either could add, on the premise that pf rises with the value.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.hazards import findings
from slopecal.reliability.hazards.fragility import Fragility
from slopecal.reliability.hazards.hazard import Hazard
from slopecal.stability.model.inputs import InputError

#: A doubt matters if it could change the annual pf by more than this share.
_NOTABLE = 0.1
#: Sampling is too rough if the interval reaches this far above the annual pf, as a share of it.
_ROUGH = 0.5
#: Between two values, beta is not known well enough if it changes by more than this.
_GREATEST_STEP_IN_BETA = 3.0
_STEPS = 50  # between each two values of either curve


@dataclass(frozen=True)
class AnnualFailure:
    """The probability of failure in a year.

    Attributes
    ----------
    pf : float or None
        None if too few values have a pf.
    interval : (float, float) or None
        The same integral over the ends of each value's 95 % interval. None without sampling.
    warnings : tuple of str
        What the integral leaves out, or cannot resolve.
    values, fragility, cumulative : tuple of float
        Close values over the range that was integrated, pf at each, and the integral up to each.
    """

    pf: float | None
    interval: tuple[float, float] | None
    warnings: tuple[str, ...]
    values: tuple[float, ...] = ()
    fragility: tuple[float, ...] = ()
    cumulative: tuple[float, ...] = ()


def check_overlap(hazard: Hazard, values: Iterable[float]) -> None:
    """Refuse values that span no part of the hazard."""
    low, high = _shared_range(hazard, list(values))
    if low >= high:
        raise InputError(
            f"must span some of the hazard, which runs from {min(hazard.values):g} to "
            f"{max(hazard.values):g}; give two or more, in the same units and from the same datum",
            "values",
        )


def integrate(hazard: Hazard, estimates: Mapping[float, Estimate]) -> AnnualFailure:
    """The annual pf, from an estimate of pf at each of some values."""
    usable = {value: own for value, own in estimates.items() if own.pf is not None}
    missing = sorted(estimates.keys() - usable.keys())
    warnings: list[str] = [findings.fragility_unconverged(missing)] if missing else []
    low, high = _shared_range(hazard, list(usable))
    if low >= high:
        return AnnualFailure(None, None, tuple(warnings))

    integral = _Integral(hazard, Fragility.of(usable), low, high)
    curve = integral.curve
    least, greatest = (integral.with_beta(beta) for beta in (curve.greatest_beta, curve.least_beta))
    warnings += [*_about_range(integral, hazard), *_about_resolution(integral, greatest)]
    return AnnualFailure(
        pf=integral.annual_pf,
        interval=(least, greatest) if any(own.pf_interval for own in usable.values()) else None,
        warnings=tuple(warnings),
        values=tuple(integral.values.tolist()),
        fragility=tuple(integral.pf.tolist()),
        cumulative=tuple(integral.up_to_each(integral.pf).tolist()),
    )


def _shared_range(hazard: Hazard, values: list[float]) -> tuple[float, float]:
    low = max(min(values, default=np.inf), min(hazard.values))
    return low, min(max(values, default=-np.inf), max(hazard.values))


class _Integral:
    """Both curves at close values from `low` to `high`."""

    def __init__(self, hazard: Hazard, curve: Fragility, low: float, high: float) -> None:
        corners = np.unique(np.clip(np.r_[hazard.values, curve.values], low, high))
        steps = np.linspace(corners[:-1], corners[1:], _STEPS, endpoint=False, axis=1)
        self.curve = curve
        self.values = np.r_[steps.ravel(), high]
        self.exceedance = hazard.exceedance(self.values)
        self.pf = curve.pf(self.values)
        self.annual_pf = self.of(self.pf)

    def up_to_each(self, pf: Floats) -> Floats:
        """The integral as far as each value, by the trapezoidal rule."""
        return np.r_[0.0, np.cumsum(-np.diff(self.exceedance) * 0.5 * (pf[:-1] + pf[1:]))]

    def of(self, pf: Floats) -> float:
        """The annual pf, with this pf at the values."""
        return float(self.up_to_each(pf)[-1] + pf[-1] * self.exceedance[-1])

    def with_beta(self, beta: Floats) -> float:
        """The annual pf, with another beta at the values that were studied."""
        return self.of(self.curve.pf(self.values, beta))


def _about_range(integral: _Integral, hazard: Hazard) -> Iterator[str]:
    """Warn of the years beyond either end, and of a fragility that does not rise."""
    low, high = integral.values[[0, -1]]
    pf_low, pf_high = integral.pf[[0, -1]]
    notable = _NOTABLE * integral.annual_pf
    below = float(pf_low * (1.0 - integral.exceedance[0]))
    if below > notable:
        yield findings.hazard_below_values(float(low), below, bool(low == min(hazard.values)))
    above = float((1.0 - pf_high) * integral.exceedance[-1])
    if above > notable:
        yield findings.hazard_above_values(float(high), above, bool(high == max(hazard.values)))
    if pf_high < (1.0 - _NOTABLE) * pf_low:
        yield findings.fragility_falls()


def _about_resolution(integral: _Integral, greatest: float) -> Iterator[str]:
    """Warn of too few samples or too few values. `greatest` is the top of the interval."""
    curve, annual_pf = integral.curve, integral.annual_pf
    at_bound = integral.with_beta(np.where(curve.none_failed, curve.least_beta, curve.beta))
    if curve.none_failed.all() or at_bound > (1.0 + _NOTABLE) * annual_pf:
        yield findings.fragility_no_failures(curve.values[curve.none_failed].tolist(), at_bound)
    elif greatest > (1.0 + _ROUGH) * annual_pf:
        yield findings.fragility_imprecise(greatest)

    smooth = integral.of(curve.smooth_pf(integral.values))
    parts = np.diff(np.interp(curve.values, integral.values, integral.up_to_each(integral.pf)))
    leaps = np.abs(np.diff(curve.beta)) > _GREATEST_STEP_IN_BETA
    is_bent = abs(smooth - annual_pf) > _NOTABLE * annual_pf
    if len(curve.values) < 3 or is_bent or parts[leaps].sum() > _NOTABLE * annual_pf:
        widest = int(parts.argmax())
        yield findings.fragility_coarse(*curve.values[widest : widest + 2].tolist())
