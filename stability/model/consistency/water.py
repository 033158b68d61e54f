"""Checks of a slope's water against its other tables. Each raises an `InputError`."""

from collections.abc import Sequence

import numpy as np

from slopecal.stability.model.geometry import Geometry, beyond_the_ground, x_range
from slopecal.stability.model.inputs import InputError, suggest
from slopecal.stability.model.layer import Layer, has_ru, mean_strength
from slopecal.stability.model.quantities import is_uncertain
from slopecal.stability.model.water import DRY, Water, rises


def check_water(geometry: Geometry, layers: Sequence[Layer], water: Water) -> None:
    """Refuse water that misses the section, an unknown line, and keys that do not go together."""
    _check_places(geometry, water)
    names = [*(line.name for line in water.lines or ()), DRY]
    for number, layer in enumerate(layers, 1):
        try:
            _check_source(layer, names)
            if layer.suction_angle is not None:
                _check_suction(layer, water)
        except InputError as error:
            raise error.within(f"layers[{number}]") from None


def check_water_with_strengths(
    layers: Sequence[Layer], water: Water, has_drawdown: bool, is_progressive: bool
) -> None:
    """Refuse the strengths that cannot follow suction, or a water level that is random."""
    for number, layer in enumerate(layers, 1):
        if layer.suction_angle is not None and has_drawdown:
            raise InputError(
                "cannot go with [drawdown], whose stages are for saturated soil; remove it",
                f"layers[{number}].suction_angle",
            )
        if layer.above_water and is_uncertain(water.rise):
            raise InputError(
                "cannot go with a random water.rise; give the layer one strength, or vary a fixed "
                "rise in a study",
                f"layers[{number}].above_water",
            )
    for name, rise in rises(water).items():
        if is_progressive and is_uncertain(rise):
            raise InputError(
                'cannot be random with residual_factor = "progressive"; give that as a number, or '
                "vary a fixed rise in a study",
                name,
            )


def _check_places(geometry: Geometry, water: Water) -> None:
    left, right = x_range(geometry.profile)
    ranges = {
        f"water.lines[{number}].{key}": x_range(getattr(line, key))
        for number, line in enumerate(water.lines or (), 1)
        for key in ("points", "at")
        if getattr(line, key)
    }
    if water.pore_pressures:
        x, y, _ = np.array(water.pore_pressures).T
        ranges["water.pore_pressures"] = x.min(), x.max()
        top = max(level for _, level in geometry.profile)
        if y.max() <= geometry.floor or y.min() >= top:
            raise InputError(
                f"runs from y = {y.min():g} to {y.max():g}, and the soil from {geometry.floor:g} "
                f"to {top:g}; give it in the slope's coordinates",
                "water.pore_pressures",
            )
    for key, (start, end) in ranges.items():
        if end <= left or start >= right:
            raise beyond_the_ground(geometry, key)


def _check_source(layer: Layer, names: Sequence[str]) -> None:
    if layer.water is None:
        return
    if layer.water not in names:
        problem = f"{layer.water!r} is not one of [[water.lines]]; {suggest(layer.water, names)}"
        raise InputError(problem, "water")
    if has_ru(layer):
        raise InputError("cannot go with ru, which also sets the pore pressure; keep one", "water")


def _check_suction(layer: Layer, water: Water) -> None:
    if layer.above_water:
        raise InputError(
            "cannot go with above_water, which also gives the strength there; keep one",
            "suction_angle",
        )
    _, tan_phi, _ = mean_strength(layer)
    if not tan_phi:
        raise InputError(
            "needs a friction_angle or tan_phi above 0; include suction in any other strength",
            "suction_angle",
        )
    for key in ("suction_angle", "friction_angle", "tan_phi"):
        spatial = getattr(getattr(layer, key), "autocorrelation", None)
        if spatial and (spatial.horizontal or spatial.vertical):
            raise InputError(
                f"cannot go with a random field of {key}; remove its autocorrelation",
                "suction_angle",
            )
    if is_uncertain(layer.max_suction) and any(map(is_uncertain, rises(water).values())):
        raise InputError("cannot be random together with a rise; fix one of them", "max_suction")
