"""One cell of a sweep: build its random slope, calibrate it, and give its rows."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from slopecal.calibration.psi.curve import Curve, strength_curve
from slopecal.calibration.psi.design import Design, design_for, searcher
from slopecal.calibration.psi.factoring import has_random_bars, is_angle, is_friction, is_strength
from slopecal.calibration.psi.factors import OK, UNATTAINABLE, Factor, sample_factors
from slopecal.calibration.psi.quadrature import psi_by_quadrature
from slopecal.calibration.psi.separate import split_factor
from slopecal.calibration.sweeps import findings
from slopecal.calibration.sweeps.cautions import about_slope_file
from slopecal.calibration.sweeps.distributions import Point
from slopecal.calibration.sweeps.inputs import cell_slope, curve_key, mean_gamma_h
from slopecal.calibration.sweeps.sweep import Sweep
from slopecal.kernels.layout import Floats, Ints
from slopecal.reliability.slopes.random_slope import RandomSlope, Solver, random_inputs
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.findings import as_clause
from slopecal.stability.model.slope import Slope
from slopecal.stability.other_shapes import look_at_other_shapes
from slopecal.stability.search.shapes import ANY_SHAPE, CIRCLES_ONLY, require_method_for_polylines

#: A row of the factors table, by column.
Row = dict[str, Any]

_ROUNDING_ERROR = 1e-9
#: The row of the kernels' values that holds the simple slope's unit weight, when that is random.
_UNIT_WEIGHT_ROW = 1


def calibrate_cell(
    sweep: Sweep, point: Point, targets: Sequence[float], circles_only: bool = False
) -> list[Row]:
    """A row of the factors table for each target pf. It depends on nothing else in the grid.

    A slope file that is calibrated on circles gets a note where other shapes are lower, unless
    `circles_only` skips that look.
    """
    slope = cell_slope(sweep, point)
    if slope.search.noncircular:
        require_method_for_polylines(sweep.method)
    columns = _cell_columns(sweep, point, slope)
    factors = _calibrate(sweep, point, slope, targets)
    if sweep.slopes:  # whoever reads the stored rows may never have seen the run's warnings
        notes = [as_clause(warning) for warning in about_slope_file(sweep, point)]
        factors = [factor.with_note(*notes) for factor in factors]
    if sweep.slopes and not (circles_only or slope.search.noncircular):
        other = look_at_other_shapes(slope, sweep.method, sweep.slices)
        if other:
            note = findings.lower_on_other_shapes(other.weak)
            factors = [factor.with_note(note) for factor in factors]
    return [columns | factor.times(point["bias"]).columns() for factor in factors]


def _calibrate(sweep: Sweep, point: Point, slope: Slope, targets: Sequence[float]) -> list[Factor]:
    """The factor for each target, before the bias is applied."""
    if _cannot_stand(point):
        reason = findings.cohesionless_face_cannot_stand()
        return [Factor(pf, UNATTAINABLE).with_note(reason) for pf in targets]
    key = curve_key(sweep, point)
    curve = strength_curve(key) if key else None
    design = _design(sweep, slope, curve, point["load_factor"])
    factors = sample_factors(design, targets, sweep.sampler, sweep.samples, sweep.seed)
    if curve and _quadrature_applies(design, point):
        exact = psi_by_quadrature(design, curve, mean_gamma_h(sweep, point), list(targets))
        factors = [
            replace(factor, psi_quadrature=psi or None)
            for factor, psi in zip(factors, exact, strict=True)
        ]
    if sweep.separate_factors or has_random_bars(slope):
        factors = [
            split_factor(design, factor, sweep.separate_factors) if factor.status == OK else factor
            for factor in factors
        ]
    return [factor.with_note(*design.warnings) for factor in factors]


def _cannot_stand(point: Point) -> bool:
    """Whether the simple slope has no cohesion, and F <= 0 at any friction angle.

    The infinite slope has F = (1 - ru / cos^2 beta) tan(phi) / tan(beta).
    """
    if point["lambda_cphi"] != math.inf:
        return False
    return math.cos(math.radians(point["slope"])) ** 2 <= point["ru"] + _ROUNDING_ERROR


def _design(sweep: Sweep, slope: Slope, curve: Curve | None, load_factor: float) -> Design:
    if curve is None:
        any_shape = bool(slope.search.noncircular)
        return design_for(
            slope, sweep.method, sweep.slices, sweep.surface, load_factor, any_shape=any_shape
        )
    model = RandomSlope(slope)
    search = searcher(sweep.method, sweep.slices)
    return Design(model, _curve_solver(curve, model), search, load_factor, any_ratio=True)


def _curve_solver(curve: Curve, model: RandomSlope) -> Solver:
    """A solver for the simple slope that looks F up on its strength curve."""
    cohesion_row = model.parameters.row("soil.cohesion")
    tan_phi_row = model.parameters.row("soil.tan_phi")
    _, height = model.slope.geometry.profile[-1]
    # gamma H as coefficients on the load rows. With a fixed unit weight there is one, a constant.
    coefficients = model.parameters.form("soil.unit_weight") * height

    def solver(values: Floats) -> tuple[Floats, Ints, None]:
        if len(coefficients) == 1:
            gamma_h = coefficients[0]
        else:
            gamma_h = np.maximum(coefficients[_UNIT_WEIGHT_ROW] * values[_UNIT_WEIGHT_ROW], 1e-12)
        factors, status = curve.look_up(values[cohesion_row] / gamma_h, values[tan_phi_row])
        return factors, status, None

    return solver


def _quadrature_applies(design: Design, point: Point) -> bool:
    only_strengths_vary = design.model.joint.dimension > 0 and not point["unit_weight_cov"]
    return only_strengths_vary and 0.0 < design.scale < math.inf


def _cell_columns(sweep: Sweep, point: Point, slope: Slope) -> Row:
    """The columns that all of a cell's rows share."""
    strengths = {
        name: variable
        for name, variable in random_inputs(slope).items()
        if is_strength(name) and float(variable)
    }
    columns = {
        **point,
        "cov": _cov_column(point, strengths.values()),
        "friction_variable": _friction_variable_column(point, strengths),
        "method": sweep.method,
        "samples": sweep.samples,
        "shapes": ANY_SHAPE if slope.search.noncircular else CIRCLES_ONLY,
    }
    columns["slope_angle"] = columns.pop("slope")
    return columns


def _cov_column(point: Point, strengths: Iterable[RandomVariable]) -> float:
    """The grid's `cov`; failing that its `cov_friction`, or the largest COV of any strength."""
    for key in ("cov", "cov_friction"):
        if point[key] is not None:
            return point[key]
    return max((strength.spread / abs(float(strength)) for strength in strengths), default=0.0)


def _friction_variable_column(point: Point, strength_names: Iterable[str]) -> str:
    """The grid's choice if the grid gives friction its COV, and otherwise the slope's own."""
    grid_sets_cov = point["cov"] is not None or point["cov_friction"] is not None
    if grid_sets_cov and point["friction_variable"]:
        return point["friction_variable"]
    frictions = filter(is_friction, strength_names)
    kinds = {"angle" if is_angle(name) else "tan_phi" for name in frictions}
    if len(kinds) > 1:
        return "mixed"
    return "angle" if "angle" in kinds else "tan_phi"
