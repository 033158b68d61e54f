"""psi of a homogeneous slope by quadrature: a check on the sampling that has no noise.

For each friction, the strength curve gives the cohesion c* at which F = 1. So

    pf(psi) = integral of P(c < c* | z) f(z) dz,

where z is the friction's normal score and f is the standard normal density. psi is the root of
pf(psi) = target.
"""

import math
from collections.abc import Callable

import numpy as np

from slopecal.calibration.psi.curve import Curve
from slopecal.calibration.psi.design import Design
from slopecal.calibration.psi.factoring import input_multiplier, is_angle
from slopecal.calibration.psi.of_samples import PsiOfSamples
from slopecal.kernels.layout import Floats
from slopecal.stability.model.quantities import STEEPEST_FRICTION

# The normal scores that are summed over, and the probability of each.
_Z = np.linspace(-8.0, 8.0, 3201)
_WEIGHTS = np.exp(-0.5 * _Z**2) / np.exp(-0.5 * _Z**2).sum()
_LEAST_PSI = 1e-5
_GREATEST_PSI = 100.0


def psi_by_quadrature(
    design: Design, curve: Curve, gamma_h: float, targets: list[float]
) -> list[float]:
    """psi for each target pf, or 0 where no psi reaches it.

    Only c and friction may be random. `gamma_h` is the unit weight times the height.
    """
    if design.model.joint.dimension == 1:
        return _psi_with_one_variable(design, targets)
    pf_at = _pf_as_function_of_psi(design, curve, gamma_h)
    return [_solve_for_psi(pf_at, target) for target in targets]


def _solve_for_psi(pf_at: Callable[[float], float], target: float) -> float:
    from scipy.optimize import brentq

    def excess_pf(log_psi: float) -> float:
        return pf_at(math.exp(log_psi)) - target

    if pf_at(_LEAST_PSI) < target:
        return math.exp(brentq(excess_pf, math.log(_LEAST_PSI), math.log(_GREATEST_PSI), xtol=1e-8))
    return 0.0


def _psi_with_one_variable(design: Design, targets: list[float]) -> list[float]:
    """Weighted quantiles of psi_j, where one normal score decides both strengths.

    psi_j need not rise with that score, so it is sorted.
    """
    psi, _ = PsiOfSamples(design, len(_Z))(design.model.joint.transform(_Z[None]))
    order = np.argsort(psi, kind="stable")
    weights = _WEIGHTS[order]
    probability_below = weights.cumsum() - 0.5 * weights
    return np.interp(targets, probability_below, psi[order]).tolist()


def _pf_as_function_of_psi(
    design: Design, curve: Curve, gamma_h: float
) -> Callable[[float], float]:
    from scipy.special import ndtr

    joint = design.model.joint
    cohesion_name, friction_name = joint.random_names
    cohesions = joint.variables[cohesion_name].from_normal(_Z)
    frictions = np.maximum(joint.variables[friction_name].from_normal(_Z), 0.0)
    mean_friction = float(joint.variables[friction_name])
    rho = joint.normal_correlation[0, 1]
    t_at_failure, n_at_failure = curve.failure_line()

    def pf_at(psi: float) -> float:
        scale = design.scale / psi
        scaled = frictions * input_multiplier(friction_name, mean_friction, scale)
        tan_phi = _tangent(scaled) if is_angle(friction_name) else scaled
        # c*, divided by the scale so that it compares with the cohesions as they were given.
        needed: Floats = np.interp(tan_phi, t_at_failure, n_at_failure) * gamma_h / scale
        needed_score = np.where(needed > 0.0, np.interp(needed, cohesions, _Z), -np.inf)
        pf_given_z = ndtr((needed_score - rho * _Z) / math.sqrt(1.0 - rho**2))
        return float(_WEIGHTS @ pf_given_z)

    return pf_at


def _tangent(angles: Floats) -> Floats:
    return np.tan(np.radians(np.minimum(angles, STEEPEST_FRICTION)))
