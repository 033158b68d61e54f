"""The names of the soil properties that a site's statistics cover."""

#: Those that a layer of a slope file needs: peak effective strength, su and unit weight.
MAIN_PROPERTIES = ("cohesion", "friction_angle", "su", "unit_weight")
#: All of them, in the order that results are listed in.
PROPERTIES = (
    *MAIN_PROPERTIES,
    "friction_angle_no_cohesion",
    "residual_cohesion",
    "residual_friction_angle",
    "residual_friction_angle_no_cohesion",
    "total_cohesion",
    "total_friction_angle",
    "total_friction_angle_no_cohesion",
    "remoulded_su",
    "remoulded_unit_weight",
    "saturated_unit_weight",
    "dry_unit_weight",
)
#: Each kind of strength, and what its properties' names start with.
STRENGTH_PREFIXES = {"peak": "", "residual": "residual_", "total": "total_"}


def dimension(property: str) -> str:
    """Whether a property is an "angle", a "weight" (a unit weight) or a "stress"."""
    if "angle" in property:
        return "angle"
    if "weight" in property:
        return "weight"
    return "stress"


def is_point_stress(name: str) -> bool:
    """Whether this is the normal or shear stress of a point on a failure envelope."""
    return name.endswith("_stress")
