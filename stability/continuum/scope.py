"""Which keys of a slope file a strength reduction takes. It refuses any other, by name."""

from collections.abc import Iterator

from slopecal.stability.model.inputs import Input, InputError
from slopecal.stability.model.slope import Slope, is_progressive

#: By table, the keys that are modelled, or that have no bearing on the mechanics.
TAKEN = {
    "Slope": "title units geometry layers water surcharges line_loads seismic correlations "
    "model_error softening search embankment",
    "Geometry": "ground base height slope depth",
    "Layer": "name top polygon impenetrable unit_weight saturated_unit_weight cohesion "
    "friction_angle tan_phi cohesion_gradient cohesion_datum above_water strength_factor ru water "
    "suction_angle max_suction residual_cohesion residual_friction_angle residual_tan_phi "
    "residual_cohesion_gradient",
    "Strength": "cohesion friction_angle tan_phi",
    "Water": "piezometric_line unit_weight phreatic rise pore_pressures lines",
    "WaterLine": "name points rise phreatic at",
    "Surcharge": "name x pressure consolidation action",
    "LineLoad": "name x force angle action",
    "Seismic": "kh kv",
    "Softening": "residual_factor",
}
_BY_SLICES = "use a method of slices"
_STRAIGHT = "fit a cohesion and a friction angle to it, or use a method of slices"
#: The keys that are refused, with what to do about each.
REFUSED = {
    "tension_crack": "a crack belongs to a slip surface; remove it, or use a method of slices",
    "shansep": "give the strength as a cohesion with a gradient, or use a method of slices",
    **dict.fromkeys(("envelope", "power_curve", "hoek_brown"), _STRAIGHT),
    **dict.fromkeys(("reinforcement", "piles", "drawdown", "undrained_envelope"), _BY_SLICES),
}


def check_scope(slope: Slope) -> None:
    """Raise an `InputError` at the first key that a strength reduction would have to ignore."""
    for path, key in _keys_not_taken(slope, ""):
        remedy = REFUSED.get(key, _BY_SLICES)
        raise InputError(f"is not modelled by strength reduction: {remedy}", path)
    if is_progressive(slope):
        raise InputError(
            'cannot be "progressive" in a strength reduction; give a number',
            "softening.residual_factor",
        )


def _keys_not_taken(table: Input, prefix: str) -> Iterator[tuple[str, str]]:
    """The path and the name of each key that is in use but is not in `TAKEN`."""
    for key, field in type(table).model_fields.items():
        value = getattr(table, key)
        if key not in TAKEN[type(table).__name__].split():
            if value != field.default:
                yield prefix + key, key
        elif type(value).__name__ in TAKEN:
            yield from _keys_not_taken(value, f"{prefix}{key}.")
        elif isinstance(value, tuple) and value and type(value[0]).__name__ in TAKEN:
            for number, entry in enumerate(value, 1):
                yield from _keys_not_taken(entry, f"{prefix}{key}[{number}].")
