"""One cell of a sweep: build its random slope, calibrate it, and give its rows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from slopecal.calibration.curve import Curve, simple_slope, strength_curve
from slopecal.calibration.design import Design
from slopecal.calibration.factoring import is_angle, is_friction
from slopecal.calibration.factors import OK, UNATTAINABLE, Factor, sample_factors
from slopecal.calibration.quadrature import psi_by_quadrature
from slopecal.calibration.separate import split_factor
from slopecal.calibration.sweep import Sweep
from slopecal.kernels.layout import Floats, Ints
from slopecal.reliability.random_slope import RandomSlope, Solver, random_inputs
from slopecal.reliability.slope_search import SlopeSearch
from slopecal.reliability.variables import RandomVariable
from slopecal.stability.analysis import locate
from slopecal.stability.model import Correlation, Layer, Slope
from slopecal.stability.parameters import STRENGTH_KEYS, key_of

Point = Mapping[str, Any]
Row = dict[str, Any]


def calibrate_cell(sweep: Sweep, point: Point, targets: Sequence[float]) -> list[Row]:
    """A row of the factors table for each target. It depends on nothing else in the grid."""
    slope = cell_slope(sweep, point)
    shared = {**point, **_spread(slope, point), "method": sweep.method, "samples": sweep.samples}
    shared["slope_angle"] = shared.pop("slope")
    return [shared | asdict(f.times(point["bias"])) for f in _factors(sweep, point, slope, targets)]


def cell_slope(sweep: Sweep, point: Point) -> Slope:
    """The cell's slope with its random inputs. Only the ratios of its mean strengths matter."""
    slope = sweep.slopes[point["slope_file"]] if sweep.slopes else _simple(sweep, point)
    names = slope.names("layers")
    layers = [_uncertain(layer, sweep, point) for layer in slope.layers]
    pairs, rho = [], point["correlation"]
    for entry in slope.correlations:  # a layer's friction may have changed its name
        pairs.append(entry.replace(between=[_renamed(n, names, layers) for n in entry.between]))
    if rho is not None:
        for name, layer in zip(names, layers, strict=True):
            between = (f"{name}.cohesion", _renamed(f"{name}.tan_phi", names, layers))
            pairs = [pair for pair in pairs if set(pair.between) != set(between)]
            if rho and all(isinstance(getattr(layer, key_of(n)), RandomVariable) for n in between):
                pairs.append(Correlation(between=between, rho=rho))
    return slope.replace(layers=layers, correlations=pairs)


def _simple(sweep: Sweep, point: Point) -> Slope:
    share, ru = 1.0 / (1.0 + point["lambda_cphi"]), point["ru"]
    soil = Layer(
        name="soil",
        unit_weight=sweep.unit_weight,
        cohesion=0.5 * share * sweep.unit_weight * point["height"],
        tan_phi=0.5 * (1.0 - share),
        ru=RandomVariable(mean=ru, cov=point["ru_cov"]) if ru and point["ru_cov"] else ru,
    )
    height, angle, depth, load = (point[k] for k in ("height", "slope", "depth_ratio", "surcharge"))
    return simple_slope(sweep.units, height, angle, depth, load, soil)


def _renamed(name: str, names: list[str], layers: list[Layer]) -> str:
    owner, _, key = name.rpartition(".")
    if key not in ("tan_phi", "friction_angle") or owner not in names:
        return name
    return (
        f"{owner}.{'friction_angle' if layers[names.index(owner)].tan_phi is None else 'tan_phi'}"
    )


def _with_cov(old: Any, mean: float, cov: float | None, distribution: str) -> Any:
    """`old` with another COV, keeping any autocorrelation. No COV leaves it as it is."""
    if cov is None or not mean:
        return old if cov is None else 0.0
    spatial = getattr(old, "autocorrelation", None)
    return RandomVariable(mean=mean, cov=cov, distribution=distribution, autocorrelation=spatial)


def _uncertain(layer: Layer, sweep: Sweep, point: Point) -> Layer:
    cov_c, cov_f = (
        point["cov"] if point[k] is None else point[k] for k in ("cov_cohesion", "cov_friction")
    )
    changes = {
        "cohesion": _with_cov(layer.cohesion, float(layer.cohesion), cov_c, sweep.soil.cohesion)
    }
    for key in ("unit_weight", "saturated_unit_weight"):
        if (old := getattr(layer, key)) is not None:
            changes[key] = _with_cov(old, float(old), point["unit_weight_cov"], "normal")
    if cov_f is not None:
        old = layer.friction_angle if layer.tan_phi is None else layer.tan_phi
        tan = (
            float(old or 0)
            if layer.tan_phi is not None
            else math.tan(math.radians(float(old or 0)))
        )
        by_angle = point["friction_variable"] == "angle"
        new = _with_cov(
            old, math.degrees(math.atan(tan)) if by_angle else tan, cov_f, sweep.soil.friction
        )
        changes |= {
            "friction_angle": new if by_angle else None,
            "tan_phi": None if by_angle else new,
        }
    return layer.replace(**changes)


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
    model = RandomSlope(slope)
    curve = _curve(sweep, point, model)
    stress = sweep.unit_weight * (point["height"] or 0.0)
    solver, cautions = (_by_curve(curve, model, stress), []) if curve else solver_for(model, sweep)
    design = Design(model, solver, sweep.method, sweep.slices, point["load_factor"])
    factors = sample_factors(design, targets, sweep.sampler, sweep.samples, sweep.seed)
    if curve and model.joint.dimension and 0.0 < design.scale < math.inf:
        exact = psi_by_quadrature(design, curve, stress, list(targets))
        factors = [
            replace(f, psi_quadrature=q or None) for f, q in zip(factors, exact, strict=True)
        ]
    if sweep.separate_factors:
        factors = [split_factor(design, f) if f.status == OK else f for f in factors]
    cautions += model.joint.warnings
    return [replace(f, note="; ".join(filter(None, [f.note, *cautions]))) for f in factors]


def _cannot_stand(point: Point) -> bool:
    """The infinite slope has F = (1 - ru / cos^2 beta) tan(phi) / tan(beta)."""
    if point["lambda_cphi"] != math.inf:
        return False
    return math.cos(math.radians(point["slope"])) ** 2 <= point["ru"] + 1e-9


def _curve(sweep: Sweep, point: Point, model: RandomSlope) -> Curve | None:
    """The look-up serves a simple slope on which only the strengths vary."""
    if sweep.slopes or sweep.surface != "search" or len(model.parameters.products) > 1:
        return None
    surcharge = point["surcharge"] / (sweep.unit_weight * point["height"])
    return strength_curve(
        point["slope"], point["depth_ratio"], point["ru"], surcharge, sweep.method, sweep.slices
    )


def _by_curve(curve: Curve, model: RandomSlope, stress: float) -> Solver:
    c, t = model.parameters.row("soil.cohesion"), model.parameters.row("soil.tan_phi")

    def solver(values: Floats) -> tuple[Floats, Ints, None]:
        return *curve.look_up(values[c] / stress, values[t]), None

    return solver


def solver_for(model: RandomSlope, sweep: Sweep) -> tuple[Solver, list[str]]:
    """A search for every sample, or the critical surface alone; and any warnings about it."""
    sections = model.sections(sweep.method, sweep.slices)
    if sweep.surface == "search" and model.joint.dimension:
        search = SlopeSearch(model, sections, lower_tail=True)
        return search, [warning.rstrip(".") for warning in search.warnings()]
    located = locate(sections, model.mean)
    return model.on_surface(located.section, located.shape), []
