"""What a result shows of the critical mass: its shape, its design point, and curves of beta."""

import math
from collections.abc import Sequence

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.embankments.circle_search import Grids
from slopecal.reliability.embankments.design_points import DesignSearch
from slopecal.reliability.embankments.mass_form import Design, MassForm
from slopecal.reliability.embankments.random_embankment import Mass, RandomEmbankment
from slopecal.reliability.embankments.result import CriticalMass, DistancePoint, WidthPoint
from slopecal.reliability.estimators.design_search import design_point
from slopecal.reliability.estimators.estimate import DesignPoint
from slopecal.stability.slices.surfaces import Circle, to_user
from slopecal.stability.three_d.ends import mass_depth

_WIDTH_MULTIPLES = 2.0 ** (np.arange(-4, 7) / 2)  # from 1/4 to 8 times the critical width
_DISTANCES_BEYOND = 3.0  # past the mass, a field is within 5 % of recovery at this many distances
_MOST_POINTS_BEYOND = 200


def describe_mass(model: RandomEmbankment, mass: Mass) -> CriticalMass:
    """A mass in the user's frame, with its depth and its F at the means."""
    circle = mass.circle
    depth = float(mass_depth(circle.section, circle.shape[None])[0])
    surface = to_user(circle.shape, circle.section.side)
    assert isinstance(surface, Circle)
    return CriticalMass(surface, mass.width, mass.end_length, depth, model.factor_at_means(mass))


def design_profile(
    model: RandomEmbankment, design: Design
) -> tuple[Floats, dict[str, float | Floats]]:
    """Positions from the middle of a mass, and the inputs at its design point, by name.

    The fields run on past the mass, to show how they recover. Empty if FORM did not converge.
    """
    if not design.point.converged:
        return np.empty(0), {}
    width = design.mass.width
    spacing = model.spacing_across(width)
    room = 0.5 * (model.embankment.length - width)
    beyond = min(int(min(_DISTANCES_BEYOND * model.distance, room) / spacing), _MOST_POINTS_BEYOND)
    point = design_point(model.limit_state(design.mass, beyond))
    if not point.converged:
        point = design.point
        beyond = 0
    steps = np.arange(-beyond, model.points_across(width) + beyond, dtype=float)
    return spacing * steps - 0.5 * width, inputs_at(model, point)


def inputs_at(model: RandomEmbankment, point: DesignPoint) -> dict[str, float | Floats]:
    """The inputs at a design point by name, within their physical limits."""
    one_sample = {name: np.array(value)[..., None] for name, value in point.values.items()}
    clipped, _ = model.plane.within_limits(one_sample)
    return {
        name: value[:, 0] if value.ndim == 2 else float(value[0]) for name, value in clipped.items()
    }


def width_curve(
    form: MassForm, critical: Design, widths: Sequence[float] | None = None
) -> tuple[WidthPoint, ...]:
    """F and beta on the critical circle at these widths; by default, around the critical one."""
    if widths is None:
        least = form.model.least_width(critical.mass.circle)
        around = critical.mass.width * _WIDTH_MULTIPLES
        widths = np.unique(np.clip(around, least, form.model.embankment.length)).tolist()
    return tuple(_at_width(form, critical, width) for width in widths)


def _at_width(form: MassForm, critical: Design, width: float) -> WidthPoint:
    model = form.model
    circle = critical.mass.circle
    if not model.masses.planar and width < model.least_width(circle):  # no room for its ends
        return WidthPoint(width, math.nan, None)
    is_critical = width == critical.mass.width
    design = critical if is_critical else form.at(circle, width, near=critical)
    # Sparse control points are warned of where the mass is critical or the spacing is the user's.
    trusted = model.resolves(width) or is_critical or model.embankment.spacing
    beta = design.beta if design.point.converged and trusted else None
    return WidthPoint(width, model.factor_at_means(design.mass), beta)


def at_distance(
    model: RandomEmbankment, grids: Grids, modes: Sequence[Design], distance: float
) -> DistancePoint:
    """Search again with every field at another autocorrelation distance, from the known modes."""
    model = model.with_distance(distance)
    search = DesignSearch(model, grids)
    critical = search.modes([mode.mass.circle for mode in modes])[0]
    width = critical.mass.width
    if not critical.point.converged or not model.resolves(width):
        return DistancePoint(distance, None, None, ())
    return DistancePoint(distance, width, critical.beta, width_curve(search.form, critical))


def ellipsoidal_beta(
    model: RandomEmbankment, grids: Grids, modes: Sequence[Design]
) -> float | None:
    """The lowest beta with ellipsoidal ends, from the known modes.

    None if FORM does not converge, or if the embankment is too short for such ends.
    """
    model = model.with_ellipsoidal_ends()
    circles = [mode.mass.circle for mode in modes]
    if min(map(model.least_width, circles)) > model.embankment.length:
        return None
    critical = DesignSearch(model, grids).modes(circles)[0]
    return critical.beta if critical.point.converged else None
