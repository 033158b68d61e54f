"""psi of a homogeneous slope by quadrature: a check on the sampling that has no noise.

For each friction, the curve gives the cohesion c* at which F = 1, and so

    pf(psi) = integral of P(c < c* | z) phi(z) dz

over the friction's normal score z. psi is the root of pf(psi) = target.
"""

import math
from collections.abc import Callable

import numpy as np

from slopecal.calibration.psi.curve import Curve
from slopecal.calibration.psi.design import Design
from slopecal.calibration.psi.factoring import multiplier
from slopecal.kernels.layout import Floats
from slopecal.stability.model.quantities import STEEPEST_FRICTION

_Z = np.linspace(-8.0, 8.0, 3201)
_WEIGHT = np.exp(-0.5 * _Z**2) / np.exp(-0.5 * _Z**2).sum()
_LEAST_PSI, _GREATEST_PSI = 1e-5, 100.0


def psi_by_quadrature(
    design: Design, curve: Curve, stress: float, targets: list[float]
) -> list[float]:
    """psi for each target; 0 where none reaches it. `stress` is gamma H."""
    from scipy.optimize import brentq

    if design.model.joint.dimension == 1:
        return _along_a_line(design, targets)
    pf = _pf_of_psi(design, curve, stress)
    return [
        math.exp(
            brentq(
                lambda x, p=p: pf(math.exp(x)) - p,
                math.log(_LEAST_PSI),
                math.log(_GREATEST_PSI),
                xtol=1e-8,
            )
        )
        if pf(_LEAST_PSI) < p
        else 0.0
        for p in targets
    ]


def _along_a_line(design: Design, targets: list[float]) -> list[float]:
    """With one normal behind both strengths, psi_j is a function of it, perhaps not monotone."""
    psi = design.sample_factors(design.model.joint.transform(_Z[None]), math.inf)[0]
    order = np.argsort(psi, kind="stable")
    weight = _WEIGHT[order]
    return np.interp(targets, weight.cumsum() - 0.5 * weight, psi[order]).tolist()


def _pf_of_psi(design: Design, curve: Curve, stress: float) -> Callable[[float], float]:
    from scipy.special import ndtr

    joint = design.model.joint
    friction = joint.random_names[1]
    c, drawn = (joint.variables[name].from_normal(_Z) for name in joint.random_names)
    rho, (limit_t, limit_n) = joint.normal_correlation[0, 1], curve.limit()

    def pf(psi: float) -> float:
        scale = design.scale / psi
        t = np.maximum(drawn, 0.0) * multiplier(friction, float(joint.variables[friction]), scale)
        if friction.endswith("angle"):
            t = np.tan(np.radians(np.minimum(t, STEEPEST_FRICTION)))
        needed: Floats = np.interp(t, limit_t, limit_n) * stress / scale
        score = np.where(needed > 0.0, np.interp(needed, c, _Z), -np.inf)
        return float(_WEIGHT @ ndtr((score - rho * _Z) / math.sqrt(1.0 - rho**2)))

    return pf
