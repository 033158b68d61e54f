"""Separate factors for c, tan(phi) and reinforcement, from the design point.

Many sets of factors pass the same design. The set taken here is in the proportions of the likeliest
way for the calibrated design to fail, so each factor reflects its strength's own COV and weight.
The soil's two are then scaled together until the factored slope has F = 1 again, so a design made
with them has exactly the pf of one made with the single factor.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from slopecal.calibration.design import Design, scale_to_failure
from slopecal.calibration.factoring import is_angle, is_friction, scale_inputs
from slopecal.calibration.factors import Factor
from slopecal.kernels.layout import Floats, Ints
from slopecal.reliability.estimators import find_design_points, form_estimate
from slopecal.reliability.limit_state import LimitState
from slopecal.stability.parameters import STRENGTH_KEYS, key_of


def _is_cohesion(name: str) -> bool:
    return key_of(name) in STRENGTH_KEYS and not is_friction(name)


def split_factor(design: Design, factor: Factor) -> Factor:
    """`factor` with its separate factors, or with a note of why it has none."""
    psi, joint = factor.psi or 1.0, design.model.joint
    if not joint.dimension:
        return replace(factor, psi_cohesion=psi, psi_friction=psi)
    state = LimitState(lambda inputs: design.respond(inputs, psi), joint, 1.0)
    found = form_estimate(state, find_design_points(state))
    if not found.converged:
        return _without(factor, "FORM found no design point")
    # Every mode that matters has its say, in proportion to its probability.
    weights = np.exp(
        -0.5 * np.array([p.beta**2 - found.design_points[0].beta ** 2 for p in found.design_points])
    )
    ratios = [_ratios(design, psi, point.values) for point in found.design_points]
    shares = [
        {name: weight * share for name, share in point.importance.items()}
        for weight, point in zip(weights, found.design_points, strict=True)
    ]
    kinds = (_is_cohesion, is_friction, lambda name: key_of(name) == "strength")
    cohesion, friction, bars = (_average(kind, ratios, shares) for kind in kinds)

    def at(scale: Floats, _: Ints | None = None) -> Floats:
        return design.factored_factor(cohesion * scale[0] / psi, friction * scale[0] / psi, bars)

    closing = float(scale_to_failure(at, at(np.ones(1)))[0])
    if not 0.0 < closing < np.inf:
        return _without(factor, "the design point has no strength left")
    return replace(
        factor,
        psi_cohesion=cohesion * closing,
        psi_friction=friction * closing,
        psi_reinforcement=bars if design.model.slope.reinforcement else None,
    )


def _without(factor: Factor, reason: str) -> Factor:
    return replace(
        factor, note="; ".join(filter(None, [factor.note, f"no separate factors: {reason}"]))
    )


def _ratios(
    design: Design, psi: float, values: Mapping[str, float | np.ndarray]
) -> dict[str, float]:
    """Each input at the design point over its mean; for an angle, the ratio of the tangents."""
    means = design.model.parameters.means
    both = {n: np.array([np.mean(v), means[n]]) for n, v in values.items() if means.get(n)}
    scaled = scale_inputs(both, means, design.scale / psi) if both else {}
    pairs = {n: np.tan(np.radians(scaled[n])) if is_angle(n) else scaled[n] for n in both}
    return {name: max(float(at / mean), 0.0) for name, (at, mean) in pairs.items()}


def _average(
    kind: Callable[[str], bool], ratios: list[dict[str, float]], shares: list[dict[str, float]]
) -> float:
    """The importance-weighted ratio of one kind of input; 1 if none of that kind is random."""
    pairs = [
        (ratio[name], share.get(name, 0.0) + 1e-12)
        for ratio, share in zip(ratios, shares, strict=True)
        for name in ratio
        if kind(name)
    ]
    return float(np.average([r for r, _ in pairs], weights=[w for _, w in pairs])) if pairs else 1.0
