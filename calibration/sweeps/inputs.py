"""The random slope of one cell of a sweep.

A COV on the grid belongs to a whole property of a layer. So c, its gradient and their residual
values rise and fall together, as do the peak and residual friction, and the two unit weights.
"""

import math
from collections.abc import Mapping
from itertools import combinations, product
from typing import Any

from slopecal.calibration.psi.curve import simple_slope
from slopecal.calibration.sweeps.sweep import Sweep
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.correlation import Correlation
from slopecal.stability.model.layer import Layer, mean_strength
from slopecal.stability.model.slope import Slope

Point = Mapping[str, Any]
_COHESION = ("cohesion", "cohesion_gradient", "residual_cohesion", "residual_cohesion_gradient")
_WEIGHT = ("unit_weight", "saturated_unit_weight")
_FRICTION = ("tan_phi", "friction_angle", "residual_tan_phi", "residual_friction_angle")


def cell_slope(sweep: Sweep, point: Point) -> Slope:
    """The cell's slope with its random inputs. Only the ratios of its mean strengths matter."""
    slope = sweep.slopes[point["slope_file"]] if sweep.slopes else _simple(sweep, point)
    layers, pairs = [], {entry.between: entry.rho for entry in slope.correlations}
    #: What each input that was replaced has become: the first of a group stands for all of it.
    became: dict[str, list[str]] = {}
    for name, old in zip(slope.names("layers"), slope.layers, strict=True):
        layer = old.replace(**_weights(old, point), **_strengths(old, sweep, point))
        layers.append(layer)
        for keys, cov in zip((_COHESION, _FRICTION, _WEIGHT), _covs(point), strict=True):
            if cov is not None:
                became |= {f"{name}.{key}": [] for key in keys}
                group = [f"{name}.{key}" for key in _random(layer, keys)]
                became |= {f"{name}.{key}": group for key in _present(old, keys)[:1]}
        if point["correlation"] is not None:
            own = [[f"{name}.{key}" for key in keys] for keys in (_COHESION, _FRICTION)]
            pairs = {p: r for p, r in pairs.items() if not all(set(p) & set(o) for o in own)}
            if _random(layer, _COHESION) and _random(layer, _FRICTION):
                c, t = (_present(old, keys)[0] for keys in (_COHESION, _FRICTION))
                pairs[f"{name}.{c}", f"{name}.{t}"] = point["correlation"]
    return slope.replace(layers=layers, correlations=_correlations(pairs, became))


def _correlations(
    pairs: Mapping[tuple[str, str], float], became: Mapping[str, list[str]]
) -> list[Correlation]:
    within = [(pair, 1.0) for group in became.values() for pair in combinations(group, 2)]
    across = [
        (pair, rho)
        for (a, b), rho in pairs.items()
        for pair in product(became.get(a, [a]), became.get(b, [b]))
    ]
    return [Correlation(between=pair, rho=rho) for pair, rho in within + across if rho]


def _present(layer: Layer, keys: tuple[str, ...]) -> list[str]:
    return [key for key in keys if float(getattr(layer, key) or 0.0) > 0.0]


def _random(layer: Layer, keys: tuple[str, ...]) -> list[str]:
    return [key for key in _present(layer, keys) if getattr(getattr(layer, key), "spread", 0.0)]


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


def _covs(point: Point) -> tuple[float | None, ...]:
    """Those of cohesion, friction and unit weight. None leaves a slope file's own."""
    own = (point[key] for key in ("cov_cohesion", "cov_friction"))
    return *(point["cov"] if cov is None else cov for cov in own), point["unit_weight_cov"]


def _scattered(
    layer: Layer, keys: tuple[str, ...], means: Mapping[str, float], cov: float, distribution: str
) -> dict[str, Any]:
    """New values for `means`, with any autocorrelation that the layer's `keys` had.

    A strength that falls with depth keeps its fixed gradient.
    """
    spatial = [a for key in keys if (a := getattr(getattr(layer, key), "autocorrelation", None))]
    shape = {"distribution": distribution, "autocorrelation": next(iter(spatial), None)}
    return {
        key: RandomVariable(mean=mean, cov=cov, **shape) if cov and mean > 0.0 else mean
        for key, mean in means.items()
    }


def _means(layer: Layer, keys: tuple[str, ...]) -> dict[str, float]:
    return {key: float(value) for key in keys if (value := getattr(layer, key)) is not None}


def _weights(layer: Layer, point: Point) -> dict[str, Any]:
    cov = point["unit_weight_cov"]
    return {} if cov is None else _scattered(layer, _WEIGHT, _means(layer, _WEIGHT), cov, "normal")


def _strengths(layer: Layer, sweep: Sweep, point: Point) -> dict[str, Any]:
    (cov_c, cov_f, _), changes = _covs(point), dict[str, Any]()
    if cov_c is not None:
        means = _means(layer, _COHESION)
        changes |= _scattered(layer, _COHESION, means, cov_c, sweep.soil.cohesion)
    if cov_f is not None:
        prefixes = ["residual_" * key.startswith("residual_") for key in _means(layer, _FRICTION)]
        tans = {prefix: mean_strength(layer, prefix)[1] for prefix in prefixes}
        if point["friction_variable"] == "angle":
            means = {f"{p}friction_angle": math.degrees(math.atan(t)) for p, t in tans.items()}
        else:
            means = {f"{p}tan_phi": t for p, t in tans.items()}
        changes |= dict.fromkeys(_FRICTION)
        changes |= _scattered(layer, _FRICTION, means, cov_f, sweep.soil.friction)
    return changes
