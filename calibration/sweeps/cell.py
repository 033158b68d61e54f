"""One cell of a sweep: build its random slope, calibrate it, and give its rows."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from slopecal.calibration.psi.curve import Curve, strength_curve
from slopecal.calibration.psi.design import Design, design_for, searcher
from slopecal.calibration.psi.factoring import has_random_bars, is_angle, is_friction
from slopecal.calibration.psi.factors import OK, UNATTAINABLE, Factor, sample_factors
from slopecal.calibration.psi.quadrature import psi_by_quadrature
from slopecal.calibration.psi.separate import split_factor
from slopecal.calibration.sweeps.inputs import Point, cell_slope
from slopecal.calibration.sweeps.sweep import Sweep
from slopecal.kernels.layout import Floats, Ints
from slopecal.reliability.slopes.random_slope import RandomSlope, Solver, random_inputs
from slopecal.stability.model.parameters import STRENGTH_KEYS, key_of
from slopecal.stability.model.slope import Slope

Row = dict[str, Any]


def calibrate_cell(sweep: Sweep, point: Point, targets: Sequence[float]) -> list[Row]:
    """A row of the factors table for each target. It depends on nothing else in the grid."""
    slope = cell_slope(sweep, point)
    shared = {**point, **_spread(slope, point), "method": sweep.method, "samples": sweep.samples}
    shared["slope_angle"] = shared.pop("slope")
    return [shared | asdict(f.times(point["bias"])) for f in _factors(sweep, point, slope, targets)]


def _spread(slope: Slope, point: Point) -> Row:
    """The `cov` and `friction_variable` columns, where the grid does not set them."""
    strengths = {
        n: v for n, v in random_inputs(slope).items() if key_of(n) in STRENGTH_KEYS and float(v)
    }
    largest = max((v.spread / abs(float(v)) for v in strengths.values()), default=0.0)
    given = next((point[key] for key in ("cov", "cov_friction") if point[key] is not None), largest)
    kinds = {"angle" if is_angle(name) else "tan_phi" for name in strengths if is_friction(name)}
    own = "mixed" if len(kinds) > 1 else next(iter(kinds), "tan_phi")
    keeps_own = point["cov"] is point["cov_friction"] is None
    return {
        "cov": given,
        "friction_variable": own if keeps_own else point["friction_variable"] or own,
    }


def _factors(sweep: Sweep, point: Point, slope: Slope, targets: Sequence[float]) -> list[Factor]:
    if _cannot_stand(point):
        why = "without cohesion, a face this steep or wet stands at no friction angle"
        return [Factor(pf, UNATTAINABLE, note=why) for pf in targets]
    simple, load = curve_arguments(sweep, point), point["load_factor"]
    curve = strength_curve(*simple) if simple else None
    if curve:
        model, search = RandomSlope(slope), searcher(sweep.method, sweep.slices)
        design = Design(model, _by_curve(curve, model), search, load, any_ratio=True)
    else:
        design = design_for(slope, sweep.method, sweep.slices, sweep.surface, load)
    factors = sample_factors(design, targets, sweep.sampler, sweep.samples, sweep.seed)
    strengths_alone = curve and design.model.joint.dimension and not point["unit_weight_cov"]
    if curve and strengths_alone and 0.0 < design.scale < math.inf:
        stress = sweep.unit_weight * point["height"]
        exact = psi_by_quadrature(design, curve, stress, list(targets))
        factors = [
            replace(f, psi_quadrature=q or None) for f, q in zip(factors, exact, strict=True)
        ]
    if sweep.separate_factors or has_random_bars(slope):
        factors = [
            split_factor(design, f, sweep.separate_factors) if f.status == OK else f
            for f in factors
        ]
    return [replace(f, note="; ".join(filter(None, [f.note, *design.warnings]))) for f in factors]


def _cannot_stand(point: Point) -> bool:
    """The infinite slope has F = (1 - ru / cos^2 beta) tan(phi) / tan(beta)."""
    if point["lambda_cphi"] != math.inf:
        return False
    return math.cos(math.radians(point["slope"])) ** 2 <= point["ru"] + 1e-9


def curve_arguments(sweep: Sweep, point: Point) -> tuple[Any, ...] | None:
    """The look-up serves a simple slope whose loads keep their ratios from sample to sample."""
    if sweep.slopes or sweep.surface != "search":
        return None
    if (point["ru"] and point["ru_cov"]) or (point["surcharge"] and point["unit_weight_cov"]):
        return None
    surcharge = point["surcharge"] / (sweep.unit_weight * point["height"])
    return point["slope"], point["depth_ratio"], point["ru"], surcharge, sweep.method, sweep.slices


def _by_curve(curve: Curve, model: RandomSlope) -> Solver:
    c, t = model.parameters.row("soil.cohesion"), model.parameters.row("soil.tan_phi")
    weight = model.parameters.form("soil.unit_weight") * model.slope.geometry.profile[-1][1]

    def solver(values: Floats) -> tuple[Floats, Ints, None]:
        stress = weight[0] if len(weight) == 1 else np.maximum(weight[1] * values[1], 1e-12)
        return *curve.look_up(values[c] / stress, values[t]), None

    return solver
