"""The random slope of one cell of a sweep: its layers, its correlations and its curve."""

from collections.abc import Iterable, Mapping
from itertools import combinations, product
from typing import Any

from slopecal.calibration.psi.curve import CurveKey, simple_slope
from slopecal.calibration.sweeps.distributions import (
    COHESION,
    FRICTION,
    KEYS,
    Point,
    cell_values,
    grid_covs,
)
from slopecal.calibration.sweeps.sweep import Sweep
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.correlation import Correlation
from slopecal.stability.model.layer import Layer
from slopecal.stability.model.quantities import is_uncertain
from slopecal.stability.model.slope import Slope

#: Correlation coefficients, by the names of their two inputs.
_Rhos = dict[tuple[str, str], float]
#: The keys of a layer that make up one property.
_Property = tuple[str, ...]

#: c / (gamma H) + tan(phi) of the simple slope. Any would do, since the calibration rescales it.
_TOTAL_STRENGTH = 0.5


def cell_slope(sweep: Sweep, point: Point) -> Slope:
    """The cell's slope with its random inputs. Only the ratios of its mean strengths matter."""
    slope = sweep.slopes[point["slope_file"]] if sweep.slopes else _simple_slope(sweep, point)
    layers = []
    rhos = {entry.between: entry.rho for entry in slope.correlations}
    replacements: dict[str, list[str]] = {}
    for name, old in zip(slope.names("layers"), slope.layers, strict=True):
        new = _with_grid_covs(old, sweep, point)
        layers.append(new)
        replacements |= _replacements(name, old, new, point)
        if point["correlation"] is not None:
            rhos = _with_strength_correlation(rhos, name, old, new, point["correlation"])
    return slope.replace(layers=layers, correlations=_correlations(rhos, replacements))


def curve_key(sweep: Sweep, point: Point) -> CurveKey | None:
    """The key of the strength curve that gives F for this cell, or None if no curve can.

    A curve serves a simple slope whose loads keep their ratios from sample to sample.
    """
    if sweep.slopes or sweep.surface != "search":
        return None
    ru_varies = point["ru"] and point["ru_cov"]
    surcharge_ratio_varies = point["surcharge"] and point["unit_weight_cov"]
    if ru_varies or surcharge_ratio_varies:
        return None
    return CurveKey(
        angle=point["slope"],
        depth_ratio=point["depth_ratio"],
        ru=point["ru"],
        surcharge_ratio=point["surcharge"] / mean_gamma_h(sweep, point),
        method=sweep.method,
        slices=sweep.slices,
    )


def mean_gamma_h(sweep: Sweep, point: Point) -> float:
    """The simple slope's mean unit weight times its height."""
    return sweep.unit_weight * point["height"]


def _simple_slope(sweep: Sweep, point: Point) -> Slope:
    """The simple slope at the cell's lambda_cphi, before its strengths are made random."""
    cohesion_share = 1.0 / (1.0 + point["lambda_cphi"])
    ru = point["ru"]
    if ru and point["ru_cov"]:
        ru = RandomVariable(mean=ru, cov=point["ru_cov"])
    soil = Layer(
        name="soil",
        unit_weight=sweep.unit_weight,
        cohesion=_TOTAL_STRENGTH * cohesion_share * sweep.unit_weight * point["height"],
        tan_phi=_TOTAL_STRENGTH * (1.0 - cohesion_share),
        ru=ru,
    )
    return simple_slope(
        sweep.units, point["height"], point["slope"], point["depth_ratio"], point["surcharge"], soil
    )


def _with_grid_covs(layer: Layer, sweep: Sweep, point: Point) -> Layer:
    """The layer with the same means, and with the COVs that the grid sets."""
    changes: dict[str, Any] = {}
    for name in grid_covs(point):
        changes |= cell_values(layer, name, sweep.soil, point)
    return layer.replace(**changes)


def _means(layer: Layer, keys: _Property) -> dict[str, float]:
    """The mean of each of these keys that the layer has."""
    return {key: float(getattr(layer, key)) for key in keys if getattr(layer, key) is not None}


def _replacements(layer_name: str, old: Layer, new: Layer, point: Point) -> dict[str, list[str]]:
    """For each input that the grid has replaced, the new inputs that take over its correlations.

    The first positive key of a property stands for all of it. The correlations of its other keys
    are dropped.
    """
    replacements: dict[str, list[str]] = {}
    for property_name in grid_covs(point):
        keys = KEYS[property_name]
        replacements |= {name: [] for name in _input_names(layer_name, keys)}
        old_names = _input_names(layer_name, _positive_keys(old, keys))
        if old_names:
            replacements[old_names[0]] = _input_names(layer_name, _random_keys(new, keys))
    return replacements


def _with_strength_correlation(
    rhos: _Rhos, layer_name: str, old: Layer, new: Layer, rho: float
) -> _Rhos:
    """`rhos` with the grid's correlation of one layer's c and friction, in place of any it had."""
    cohesions = set(_input_names(layer_name, KEYS[COHESION]))
    frictions = set(_input_names(layer_name, KEYS[FRICTION]))
    kept = {
        pair: own_rho
        for pair, own_rho in rhos.items()
        if cohesions.isdisjoint(pair) or frictions.isdisjoint(pair)
    }
    if _random_keys(new, KEYS[COHESION]) and _random_keys(new, KEYS[FRICTION]):
        cohesion = _positive_keys(old, KEYS[COHESION])[0]
        friction = _positive_keys(old, KEYS[FRICTION])[0]
        kept[f"{layer_name}.{cohesion}", f"{layer_name}.{friction}"] = rho
    return kept


def _correlations(rhos: _Rhos, replacements: Mapping[str, list[str]]) -> list[Correlation]:
    """Full correlation within each replaced property, then `rhos` passed on to the new inputs."""
    correlations = [
        Correlation(between=pair, rho=1.0)
        for names in replacements.values()
        for pair in combinations(names, 2)
    ]
    for (first, second), rho in rhos.items():
        if rho:
            pairs = product(replacements.get(first, [first]), replacements.get(second, [second]))
            correlations += [Correlation(between=pair, rho=rho) for pair in pairs]
    return correlations


def _input_names(layer_name: str, keys: Iterable[str]) -> list[str]:
    return [f"{layer_name}.{key}" for key in keys]


def _positive_keys(layer: Layer, keys: _Property) -> list[str]:
    return [key for key, mean in _means(layer, keys).items() if mean > 0.0]


def _random_keys(layer: Layer, keys: _Property) -> list[str]:
    positive = _positive_keys(layer, keys)
    return [key for key in positive if is_uncertain(getattr(layer, key))]
