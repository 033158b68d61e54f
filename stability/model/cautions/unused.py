"""Warnings about keys that have no effect, as far as the tables alone can show it."""

from collections.abc import Iterator

import numpy as np

from slopecal.kernels.layout import Floats, X, Y
from slopecal.stability.model import findings
from slopecal.stability.model.bars import lay_bars
from slopecal.stability.model.geometry import stratum_line, x_range
from slopecal.stability.model.layer import Layer, has_plain_strength, mean_strength
from slopecal.stability.model.lines import lowest_at
from slopecal.stability.model.nominal import nominal_of
from slopecal.stability.model.parameters import named_inputs
from slopecal.stability.model.quantities import is_uncertain
from slopecal.stability.model.reinforcement import Reinforcement
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.strata import has_polygons
from slopecal.stability.model.water import has_groundwater

#: A key that has no effect, and the reason.
_Unused = tuple[str, str]


def unused_keys(slope: Slope) -> list[str]:
    """A warning for each key that can change no result."""
    unused = [
        *_of_layers(slope),
        *_of_water_and_loads(slope),
        *_of_reinforcement(slope),
        *_of_piles(slope),
        *_of_random_inputs(slope),
    ]
    has_k0 = slope.embankment and slope.embankment.k0 is not None
    if has_k0 and not any(map(_has_friction, slope.layers)):
        unused.append(("embankment.k0", "no soil has friction"))
    return [findings.key_unused(key, reason) for key, reason in unused]


def _of_layers(slope: Slope) -> Iterator[_Unused]:
    names = slope.names("layers")
    first = slope.layers[0]
    top_is_datum = first.cohesion_gradient is not None and first.cohesion_datum is None
    if first.top is not None and not top_is_datum and not has_polygons(slope.layers):
        yield f"{names[0]}.top", "the first layer starts at the ground"
    for name, layer in zip(names, slope.layers, strict=True):
        if layer.impenetrable and (any(mean_strength(layer)) or not has_plain_strength(layer)):
            yield f"{name}'s strength", "the layer is impenetrable"
        if layer.cohesion_datum is not None and layer.cohesion_gradient is None:
            yield f"{name}.cohesion_datum", "the layer has no cohesion_gradient"
        if float(layer.ru or 0.0) and not _has_friction(layer):
            yield f"{name}.ru", "the layer has no friction for pore pressure to reduce"


def _has_friction(layer: Layer) -> bool:
    """Whether the layer's strength can depend on effective stress."""
    if not has_plain_strength(layer):
        return True
    _, tan_phi, _ = mean_strength(layer)
    return tan_phi > 0.0 or is_uncertain(layer.tan_phi) or is_uncertain(layer.friction_angle)


def _of_water_and_loads(slope: Slope) -> Iterator[_Unused]:
    crack_water = slope.tension_crack and slope.tension_crack.water_depth
    if slope.water.unit_weight and not (has_groundwater(slope.water) or crack_water):
        yield "water.unit_weight", "there is no piezometric line, and no water in a crack"
    left, right = x_range(slope.geometry.profile)
    for name, surcharge in zip(slope.names("surcharges"), slope.surcharges, strict=True):
        start, end = surcharge.x
        if end <= left or start >= right:
            yield name, f"it lies beyond the ground, which runs from {left:g} to {right:g}"


def _of_reinforcement(slope: Slope) -> Iterator[_Unused]:
    bars = lay_bars(slope)
    stratum = stratum_line(slope.geometry)
    names = slope.names("reinforcement")
    for index, (name, entry) in enumerate(zip(names, slope.reinforcement, strict=True)):
        yield from _of_stack(name, entry)
        own = [bar.ends for bar in bars if bar.entry == index]
        buried = sum(_is_below(ends, stratum) for ends in own)
        if buried:
            part = name if buried == len(own) else f"{name}, in {buried} of its {len(own)} layers,"
            yield part, "it lies below the hard stratum, where no surface passes"


def _is_below(ends: Floats, line: Floats) -> bool:
    """Whether all of a bar is below a line."""
    ends = ends[np.argsort(ends[:, X])]
    x = line[:, X].clip(*ends[:, X])
    points = np.r_[ends, np.c_[x, np.interp(x, *ends.T)]]
    return bool(np.all(points[:, Y] < lowest_at(line, points[:, X].clip(*line[[0, -1], X]))))


def _of_stack(name: str, entry: Reinforcement) -> Iterator[_Unused]:
    for key in ("strength", "interaction"):
        value = getattr(entry, key)
        if value is not None and not float(value) and not is_uncertain(value):
            yield name, f"its {key} is 0, so it carries no force"
    if entry.count == 1 and entry.spacing is not None:
        yield f"{name}.spacing", "count is 1"
    if entry.count == 2 and isinstance(entry.spacing, tuple):
        yield f"{name}.spacing's second value", "two layers have one gap"


def _of_piles(slope: Slope) -> Iterator[_Unused]:
    for name, piles in zip(slope.names("piles"), slope.piles, strict=True):
        if piles.shear is not None and not float(piles.shear) and not is_uncertain(piles.shear):
            yield name, "its shear is 0, so it carries no force"
        if piles.top[Y] <= slope.geometry.floor:
            yield name, "it lies below the hard stratum, where no surface passes"


def _of_random_inputs(slope: Slope) -> Iterator[_Unused]:
    if nominal_of(slope.model_error) is not None:
        yield "model_error.nominal", "a deterministic analysis has no model error"
    inputs = {**named_inputs(slope), "model_error": slope.model_error}
    for name, value in inputs.items():
        spatial = getattr(value, "autocorrelation", None)
        if spatial is None:
            continue
        if not is_uncertain(value):
            yield f"{name}.autocorrelation", "the input has no spread"
        elif not (spatial.horizontal or spatial.vertical or spatial.longitudinal):
            yield f"{name}.autocorrelation", "it has no finite distance"
        elif spatial.longitudinal and slope.embankment is None:
            yield f"{name}.autocorrelation.longitudinal", "there is no [embankment]"
    for number, entry in enumerate(slope.correlations, 1):
        constants = [name for name in entry.between if not is_uncertain(inputs.get(name))]
        if constants and entry.rho:
            yield f"correlations[{number}]", f"{constants[0]} is not random"
