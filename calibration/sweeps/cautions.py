"""Warnings about a sweep that is allowed, but is more often a mistake."""

import math
import warnings
from collections.abc import Iterator

from slopecal.calibration.sweeps import findings
from slopecal.calibration.sweeps.distributions import (
    COHESION,
    FRICTION,
    KEYS,
    Point,
    grid_covs,
    replaced_distributions,
)
from slopecal.calibration.sweeps.inputs import cell_slope
from slopecal.calibration.sweeps.sweep import Sweep, SweepSoil
from slopecal.stability.findings import reworded, without_repeats
from slopecal.stability.model.inputs import InputError, InputWarning
from slopecal.stability.model.layer import Layer
from slopecal.stability.model.quantities import is_uncertain
from slopecal.stability.model.slope import Slope
from slopecal.stability.slices.cautions import input_cautions

_FLATTEST_USUAL_ANGLE = 5.0  # in degrees; a smaller number was probably meant as a ratio
_LIGHTEST_USUAL_PCF = 30.0  # a smaller unit weight was probably meant in kN/m3
_COV_AXES = ("cov", "cov_cohesion", "cov_friction", "unit_weight_cov", "ru_cov")

#: A key of the sweep file that has no effect, and the reason.
_Unused = tuple[str, str]


def warn_about(sweep: Sweep) -> None:
    """Raise each of a sweep's cautions as an `InputWarning`, at the caller of our caller."""
    for caution in cautions(sweep):
        warnings.warn(caution, InputWarning, stacklevel=3)


def cautions(sweep: Sweep) -> list[str]:
    """The warnings about a sweep's own keys, and then about each of its slope files."""
    unused = _unused_with_files(sweep) if sweep.slopes else _unused_on_simple_slope(sweep)
    found = [*_about_units(sweep), *(findings.sweep_key_unused(*pair) for pair in unused)]
    for file in sweep.slopes:
        about_file = about_slope_file(sweep, _widest_cell(sweep) | {"slope_file": file})
        found += [reworded(warning, f"{file}: {warning}") for warning in about_file]
    return list(without_repeats(found))


def about_slope_file(sweep: Sweep, point: Point) -> Iterator[str]:
    """The warnings about a cell's slope file, as the grid leaves it."""
    slope = sweep.slopes[point["slope_file"]]
    yield from input_cautions(_slope_of(sweep, point))
    yield from replaced_distributions(slope, sweep.soil, point)
    if slope.embankment:
        yield findings.sweep_of_one_section()


def _slope_of(sweep: Sweep, point: Point) -> Slope:
    """The cell's slope or, if it cannot be made, the file's. The cell itself reports that fault."""
    try:
        return cell_slope(sweep, point)
    except InputError:
        return sweep.slopes[point["slope_file"]]


def _widest_cell(sweep: Sweep) -> dict[str, object]:
    """The cell with the greatest value on every axis, in which the most inputs are random."""
    return {axis: max(values) for axis, values in sweep.axes().items()}


def _about_units(sweep: Sweep) -> Iterator[str]:
    flat_angles = [angle for angle in sweep.grid.slope or () if angle <= _FLATTEST_USUAL_ANGLE]
    if flat_angles:
        yield findings.sweep_slope_in_degrees(flat_angles[0])
    for key in _COV_AXES:
        largest_cov = max(getattr(sweep.grid, key) or (0.0,))
        if largest_cov >= 1.0:
            yield findings.sweep_cov_not_percent(key, largest_cov)
    if sweep.units == "us" and sweep.unit_weight < _LIGHTEST_USUAL_PCF and not sweep.slopes:
        yield findings.sweep_unit_weight_in_pcf(sweep.unit_weight)


def _unused_on_simple_slope(sweep: Sweep) -> Iterator[_Unused]:
    """The keys that depart from their defaults, and yet change no cell."""
    grid, soil, usual = sweep.grid, sweep.soil, SweepSoil()
    ratios = grid.lambda_cphi or ()
    need_cohesion = {
        "grid.cov_cohesion": grid.cov_cohesion and grid.cov,
        "soil.cohesion": soil.cohesion != usual.cohesion,
    }
    if not any(grid.surcharge):  # the F of an infinite slope depends on neither weight nor depth
        need_cohesion |= {
            "grid.unit_weight_cov": any(grid.unit_weight_cov or ()),
            "grid.load_factor": grid.load_factor != (1.0,),
            "grid.depth_ratio": any(grid.depth_ratio),
        }
    need_friction = {
        "grid.cov_friction": grid.cov_friction and grid.cov,
        "grid.friction_variable": "angle" in (grid.friction_variable or ()),
        "grid.ru": any(grid.ru),
        "soil.friction": soil.friction != usual.friction,
    }
    if all(ratio == math.inf for ratio in ratios):
        reason = "with lambda_cphi = inf the soil has no cohesion"
        yield from ((key, reason) for key, is_set in need_cohesion.items() if is_set)
    if not any(ratios):
        reason = "with lambda_cphi = 0 the soil has no friction"
        yield from ((key, reason) for key, is_set in need_friction.items() if is_set)
    if any(grid.ru_cov) and not any(grid.ru):
        yield "grid.ru_cov", "ru is 0"
    covs = grid_covs(_widest_cell(sweep))
    has_both = any(0.0 < ratio < math.inf for ratio in ratios)
    if any(grid.correlation or ()) and not (has_both and covs[COHESION] and covs[FRICTION]):
        yield "grid.correlation", "no cell has both a random cohesion and a random friction"


def _unused_with_files(sweep: Sweep) -> Iterator[_Unused]:
    grid = sweep.grid
    if sweep.soil.unit_weight is not None:
        yield "soil.unit_weight", "each slope file has its own"
    if any(slope.units != sweep.units for slope in sweep.slopes.values()):
        yield "units", "each slope file is read in its own, which differ from these"
    widest = _widest_cell(sweep)
    slopes = [_slope_of(sweep, widest | {"slope_file": file}) for file in sweep.slopes]
    layers = [layer for slope in slopes for layer in slope.layers]
    for name in (COHESION, FRICTION):
        keys = {f"soil.{name}": name in sweep.soil.model_fields_set}
        keys[f"grid.cov_{name}"] = bool(getattr(grid, f"cov_{name}"))
        keys["grid.friction_variable"] = name == FRICTION and bool(grid.friction_variable)
        if name not in grid_covs(widest):
            reason = f"the grid gives the {name} no COV"
        elif not any(_has(layer, name) for layer in layers):
            reason = f"no layer has {name}"
        else:
            continue
        yield from ((key, reason) for key, is_set in keys.items() if is_set)
    has_both = any(_is_random(layer, COHESION) and _is_random(layer, FRICTION) for layer in layers)
    if any(grid.correlation or ()) and not has_both:
        yield "grid.correlation", "no layer has both a random cohesion and a random friction"


def _has(layer: Layer, name: str) -> bool:
    return any(float(getattr(layer, key) or 0.0) for key in KEYS[name])


def _is_random(layer: Layer, name: str) -> bool:
    return any(is_uncertain(getattr(layer, key)) for key in KEYS[name])
