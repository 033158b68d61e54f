"""Separate factors for c, tan(phi) and reinforcement, from the design point.

Many sets of factors pass the same design. The set taken here is in the proportions of the likeliest
way for the calibrated design to fail, so each factor reflects its strength's own COV and weight.
The soil's two are then scaled together until the factored slope has F = 1 again, so a design made
with them has exactly the pf of one made with the single factor.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from slopecal.calibration.psi.design import Design
from slopecal.calibration.psi.factoring import (
    has_random_bars,
    is_angle,
    is_friction,
    is_strength,
    scale_inputs,
)
from slopecal.calibration.psi.factors import Factor
from slopecal.reliability.estimators.dispatch import find_design_points, form_estimate
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.stability.model.parameters import key_of

Named = dict[str, float]
_NO_PART = 0.01  # of the variance


def _is_cohesion(name: str) -> bool:
    return is_strength(name) and not is_friction(name)


def _is_bar(name: str) -> bool:
    return key_of(name) == "strength"


def split_factor(
    design: Design, factor: Factor, soil_apart: bool = True, bars: float | None = None
) -> Factor:
    """`factor` with its separate factors, or with a note of why it has none.

    Without `soil_apart`, c and tan(phi) share one. `bars` fixes that of the reinforcement. A
    strength that the slope does not have gets none.
    """
    psi, model = factor.psi or 1.0, design.model
    cohesion = friction = 1.0
    if model.joint.dimension and (soil_apart or bars is None):
        ratios, shares = _design_points(design, psi)
        if not ratios:
            return _noted(factor, "no separate factors: FORM found no design point")
        if soil_apart:
            cohesion, friction = (_average(k, ratios, shares) for k in (_is_cohesion, is_friction))
        if bars is None and has_random_bars(model.slope):
            bars = _average(_is_bar, ratios, shares)
            if sum(v for share in shares for n, v in share.items() if _is_bar(n)) < _NO_PART:
                factor = _noted(
                    factor,
                    "the likeliest failure hardly depends on the reinforcement's strength, so its "
                    "factor does not hold for weaker reinforcement",
                )
    if min(cohesion, friction, 1.0 if bars is None else bars) <= 0.0:
        return _noted(factor, "no separate factors: a strength is zero at the design point")
    closing = design.closing(cohesion / psi, friction / psi, bars or 1.0)
    if not 0.0 < closing < np.inf:
        return _noted(factor, "no separate factors: none on the soil brings F to 1")
    present = [name for name, mean in model.parameters.means.items() if mean]
    return replace(
        factor,
        psi_cohesion=cohesion * closing if any(map(_is_cohesion, present)) else None,
        psi_friction=friction * closing if any(map(is_friction, present)) else None,
        psi_reinforcement=(bars or 1.0) if model.slope.reinforcement else None,
    )


def _design_points(design: Design, psi: float) -> tuple[list[Named], list[Named]]:
    """The ratios at each design point, and its importances weighted by its probability."""
    state = LimitState(lambda inputs: design.respond(inputs, psi), design.model.joint, 1.0)
    found = form_estimate(state, find_design_points(state))
    points = found.design_points if found.converged else ()
    weights = [np.exp(0.5 * (points[0].beta ** 2 - point.beta**2)) for point in points]
    shares = [
        {name: weight * share for name, share in point.importance.items()}
        for weight, point in zip(weights, points, strict=True)
    ]
    return [_ratios(design, psi, point.values) for point in points], shares


def _noted(factor: Factor, note: str) -> Factor:
    return replace(factor, note="; ".join(filter(None, [factor.note, note])))


def _where_it_fails(value: float | np.ndarray) -> float:
    """A field's value where the design point moves it most; most of its cells play no part."""
    cells = np.atleast_1d(value)
    return float(np.average(cells, weights=(cells - cells.max()) ** 2 + 1e-300))


def _ratios(design: Design, psi: float, values: Mapping[str, float | np.ndarray]) -> Named:
    """Each input at the design point over its mean; for an angle, the ratio of the tangents."""
    means = design.model.parameters.means
    both = {n: np.array([_where_it_fails(v), means[n]]) for n, v in values.items() if means.get(n)}
    scaled = scale_inputs(both, means, design.scale / psi) if both else {}
    pairs = {n: np.tan(np.radians(scaled[n])) if is_angle(n) else scaled[n] for n in both}
    return {name: max(float(at / mean), 0.0) for name, (at, mean) in pairs.items()}


def _average(kind: Callable[[str], bool], ratios: list[Named], shares: list[Named]) -> float:
    """The importance-weighted ratio of one kind of input; 1 if none of that kind is random."""
    pairs = [
        (ratio[name], share.get(name, 0.0) + 1e-12)
        for ratio, share in zip(ratios, shares, strict=True)
        for name in ratio
        if kind(name)
    ]
    return float(np.average([r for r, _ in pairs], weights=[w for _, w in pairs])) if pairs else 1.0
