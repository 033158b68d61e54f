"""Slopes drawn point by point, for the tests of the searches."""

from slopecal import Slope

SOIL = {"cohesion": 10, "friction_angle": 25}
PROGRESSIVE = {"residual_factor": "progressive"}
CLAY_GROUND = [[-60, 0], [0, 0], [62, 25], [130, 25]]
#: Near the critical circle of `softening_clay`.
CLAY_CIRCLE = (15.4, 64.8, 66.6)


def drawn(ground, base=-10, **more):
    layers = [{"unit_weight": 20, **SOIL}]
    return Slope(
        **{"units": "si", "geometry": {"ground": ground, "base": base}, "layers": layers} | more
    )


def softening_clay(ground=CLAY_GROUND, tables=None, **soil):
    strengths = {"cohesion": 30, "friction_angle": 20}
    strengths |= {"residual_cohesion": 10, "residual_friction_angle": 12}
    given = {
        "geometry": {"ground": ground, "base": -25},
        "layers": [{"name": "clay", "unit_weight": 20.8} | strengths | soil],
        "search": {"circles": 600},
    }
    return Slope(units="si", softening=PROGRESSIVE, **given | (tables or {}))


def warns(found, text):
    return any(text in warning for warning in found.warnings)
