"""Separate factors for c, tan(phi) and reinforcement, from FORM's design point.

Many sets of factors pass the same design. The set chosen here is in the proportions of the
likeliest way for the calibrated design to fail, so each factor reflects its strength's own COV and
importance. The soil's two are then scaled together until the factored slope has F = 1 again. A
design made with them therefore has exactly the pf of one made with the single factor.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slopecal.calibration.psi import findings
from slopecal.calibration.psi.design import Design
from slopecal.calibration.psi.factoring import (
    has_random_bars,
    is_angle,
    is_bar_strength,
    is_cohesion,
    is_friction,
    scale_inputs,
    support_strengths,
)
from slopecal.calibration.psi.factors import Factor
from slopecal.reliability.estimators.dispatch import find_design_points, form_estimate

#: Reinforcement with less than this share of the variance plays no real part in the failure.
_NEGLIGIBLE_IMPORTANCE = 0.01
#: Added to each weight, so that inputs of no importance still have an average.
_LEAST_WEIGHT = 1e-12


class _LikelyFailure(NamedTuple):
    """One design point of the calibrated design. Both fields are by the name of the input."""

    #: Its value there over its mean. For an angle, the ratio of the tangents.
    ratios: dict[str, float]
    #: Its share of the variance, times the point's probability density over the first point's.
    importances: dict[str, float]


def split_factor(
    design: Design, factor: Factor, soil_apart: bool = True, bars: float | None = None
) -> Factor:
    """`factor` with its separate factors, or with a note of why it has none.

    A kind of strength that the slope does not have gets no factor.

    Parameters
    ----------
    design : Design
        The design that was calibrated.
    factor : Factor
        Its single factor.
    soil_apart : bool
        Whether c and tan(phi) each get a factor. If not, they share one.
    bars : float, optional
        The factor on reinforcement, if it is given and not to be calibrated.
    """
    psi = factor.psi or 1.0
    cohesion = friction = 1.0
    if design.model.joint.dimension and (soil_apart or bars is None):
        failures = _likely_failures(design, psi)
        if not failures:
            return factor.with_note(findings.separate_factors_no_design_point())
        if soil_apart:
            cohesion = _average_ratio(failures, is_cohesion)
            friction = _average_ratio(failures, is_friction)
        if bars is None and has_random_bars(design.model.slope):
            bars = _average_ratio(failures, is_bar_strength)
            if _total_importance(failures, is_bar_strength) < _NEGLIGIBLE_IMPORTANCE:
                factor = factor.with_note(findings.reinforcement_factor_not_governing())
    return _scaled_to_limit(design, factor, cohesion, friction, 1.0 if bars is None else bars)


def _scaled_to_limit(
    design: Design, factor: Factor, cohesion: float, friction: float, reinforcement: float
) -> Factor:
    """`factor` with these separate factors, once the soil's two are scaled to give F = 1."""
    if min(cohesion, friction, reinforcement) <= 0.0:
        return factor.with_note(findings.separate_factors_zero_strength())
    psi = factor.psi or 1.0
    multiplier = design.multiplier_to_limit(cohesion / psi, friction / psi, reinforcement)
    if not 0.0 < multiplier < np.inf:
        return factor.with_note(findings.separate_factors_no_solution())
    present = [name for name, mean in design.model.parameters.means.items() if mean]
    return replace(
        factor,
        psi_cohesion=cohesion * multiplier if any(map(is_cohesion, present)) else None,
        psi_friction=friction * multiplier if any(map(is_friction, present)) else None,
        psi_reinforcement=reinforcement if support_strengths(design.model.slope) else None,
    )


def _likely_failures(design: Design, psi: float) -> list[_LikelyFailure]:
    """The design points of the design made with `psi`. There are none if FORM does not converge."""
    state = design.model.failure_of(lambda inputs: design.respond(inputs, psi))
    form = form_estimate(state, find_design_points(state))
    if not form.converged:
        return []
    failures = []
    for point in form.design_points:
        relative_density = np.exp(0.5 * (form.design_points[0].beta ** 2 - point.beta**2))
        importances = {name: relative_density * share for name, share in point.importance.items()}
        failures.append(_LikelyFailure(_ratios_to_means(design, psi, point.values), importances))
    return failures


def _ratios_to_means(
    design: Design, psi: float, values: Mapping[str, float | np.ndarray]
) -> dict[str, float]:
    """Each input at a design point over its mean. For an angle, the ratio of the tangents."""
    means = design.model.parameters.means
    # The design point and the means are scaled together, as if they were two samples.
    pairs = {
        name: np.array([_value_in_failure_zone(value), means[name]])
        for name, value in values.items()
        if means.get(name)
    }
    if not pairs:
        return {}
    scaled = scale_inputs(pairs, means, design.scale / psi)
    ratios = {}
    for name in pairs:
        at_failure, mean = np.tan(np.radians(scaled[name])) if is_angle(name) else scaled[name]
        ratios[name] = max(float(at_failure / mean), 0.0)
    return ratios


def _value_in_failure_zone(value: float | np.ndarray) -> float:
    """One value for an input that may be a random field.

    Most cells of a field play no part in the failure, so the average favours those that the
    design point lowers most.
    """
    cells = np.atleast_1d(value)
    return float(np.average(cells, weights=(cells - cells.max()) ** 2 + 1e-300))


def _average_ratio(failures: list[_LikelyFailure], is_of_kind: Callable[[str], bool]) -> float:
    """The importance-weighted ratio of one kind of input, or 1 if none of that kind is random."""
    ratios = []
    weights = []
    for failure in failures:
        for name in filter(is_of_kind, failure.ratios):
            ratios.append(failure.ratios[name])
            weights.append(failure.importances.get(name, 0.0) + _LEAST_WEIGHT)
    return float(np.average(ratios, weights=weights)) if ratios else 1.0


def _total_importance(failures: list[_LikelyFailure], is_of_kind: Callable[[str], bool]) -> float:
    return sum(
        importance
        for failure in failures
        for name, importance in failure.importances.items()
        if is_of_kind(name)
    )
