"""A second look, after a search over circles, for a slip surface of another shape that is lower.

On layered ground a slide follows the weak layer, and circles can overstate F by a quarter. So every
job that searches circles takes this look, at the means and with each uncertain layer weak.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.quantities import is_uncertain
from slopecal.stability.model.slope import Slope, has_support
from slopecal.stability.model.soils import strength_inputs
from slopecal.stability.model.water import reference_lines
from slopecal.stability.model.weak_cases import weak_cases, weak_inputs
from slopecal.stability.search import findings
from slopecal.stability.search.bearing import about_bearing
from slopecal.stability.search.cautions import about_polyline
from slopecal.stability.search.minima import Minimum, lay_grids, search_circles
from slopecal.stability.search.polylines.search import QUICK, search_polylines
from slopecal.stability.search.shapes import method_for_polylines
from slopecal.stability.slices.forces import solve_surface
from slopecal.stability.slices.section import both_sides
from slopecal.stability.slices.surfaces import Surface, to_user

#: Other shapes matter where they lower F by more than this share.
NOTABLE_DROP = 0.03
_CIRCLES = 1000  # enough to start from: the minima are refined
_MOST_WEAK_CASES = 4  # keeps the look under a second


@dataclass(frozen=True)
class OtherShapes:
    """What the look found, where a non-circular surface is more than 3 % below the circles.

    Attributes
    ----------
    factor_of_safety : float
        The lowest F of any shape at the means.
    surface : Polyline
        The surface that shows why other shapes matter: the lowest at the means or, if it is only
        with a layer weak that they do, the lowest then.
    weak : tuple of str
        The layers that were weak for `surface`. Empty if it is that of the means.
    surface_factor : float
        F on `surface`, with those layers weak.
    method : str
        The method of slices that gave these: Spencer's, in place of one that needs a circle.
    warnings : tuple of str
        One that says all this, and any about how far the surface can be trusted.
    """

    factor_of_safety: float
    surface: Surface
    weak: tuple[str, ...]
    surface_factor: float
    method: str
    warnings: tuple[str, ...]


def look_at_other_shapes(
    slope: Slope, method: str, slices: int | None = None, circle_factor: float | None = None
) -> OtherShapes | None:
    """What a search of any shape finds, or None if circles will do.

    `circle_factor` is the circles' lowest F at the means, if that is already known.
    """
    if is_one_uniform_soil(slope):
        return None
    method = method_for_polylines(method)
    # The copy is not checked: a slope whose strengths were factored may be outside the limits.
    slope = slope.model_copy(update={"search": slope.search.replace(circles=None)})
    weak_value = {name: value for own in weak_inputs(slope).values() for name, value in own.items()}
    parameters = Parameters(slope, weak_value, only_at=weak_value)
    grids = lay_grids(both_sides(parameters, method, slices), _CIRCLES)
    families = [family for family, _ in grids]

    mean = parameters.values()
    cases, weak_values = weak_cases(parameters, _MOST_WEAK_CASES)
    values = np.c_[mean, weak_values]
    circles = [search_circles(grids, column[:, None]).minima for column in values.T]
    polylines = search_polylines(families, mean, circles[:1])
    starts = [[*polylines[0][:1], *own] for own in circles[1:]]
    polylines += search_polylines(families, weak_values, starts, QUICK)

    on_circles = [_lowest(minima) for minima in circles]
    if circle_factor is not None:
        on_circles[0] = circle_factor
    drops = [_drop(*pair) for pair in zip(on_circles, map(_lowest, polylines), strict=True)]
    if max(drops) <= NOTABLE_DROP:
        return None
    case = 0 if drops[0] > NOTABLE_DROP else int(np.argmax(drops))
    at_means = min(_lowest(polylines[0]), _lowest(circles[0]))
    weak = cases[case - 1] if case else []
    return _describe(polylines[case][0], values[:, [case]], on_circles[case], weak, at_means)


def is_one_uniform_soil(slope: Slope) -> bool:
    """Whether the ground is of one soil, as strong at every depth, and has no bars or piles.

    A slide there is close to a circle. Polylines can give a lower F, but they owe it to tension
    between the slices, and it is below the true collapse load. A bearing failure is close to
    neither shape, and `about_bearing` warns of it.
    """
    first = slope.layers[0]
    if has_support(slope) or first.cohesion_gradient or first.residual_cohesion_gradient:
        return False
    if isinstance(slope.geometry.base, tuple):  # a slide may follow it
        return False
    if reference_lines(slope.water):  # a head from below can lift one level of it
        return False
    if first.shansep or first.above_water:
        return False
    if len(slope.layers) == 1:
        return True
    # Two uncertain layers with the same statistics still differ in every sample.
    inputs = dict(first) | strength_inputs("", first)
    is_fixed = not any(map(is_uncertain, inputs.values()))
    soils = [layer.model_dump(exclude={"name", "top", "polygon"}) for layer in slope.layers]
    return is_fixed and all(soil == soils[0] for soil in soils)


def _lowest(minima: Sequence[Minimum]) -> float:
    return minima[0].factor if minima else np.inf


def _drop(on_circles: float, on_polylines: float) -> float:
    """The share by which polylines lower F."""
    if not on_polylines < on_circles:
        return 0.0
    return 1.0 - on_polylines / on_circles


def _describe(
    polyline: Minimum, values: Floats, circle_factor: float, weak: Sequence[str], at_means: float
) -> OtherShapes:
    section = polyline.section
    method = section.method_name
    if weak:
        warning = findings.noncircular_lower_when_weak(
            tuple(weak), polyline.factor, circle_factor, method
        )
    else:
        warning = findings.noncircular_lower(polyline.factor, circle_factor, method)
    doubts = about_polyline(solve_surface(section, polyline.shape, values), section)
    doubts += about_bearing([polyline], values)
    surface = to_user(polyline.shape, section.side)
    return OtherShapes(at_means, surface, tuple(weak), polyline.factor, method, (warning, *doubts))
