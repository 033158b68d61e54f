"""Choose how a given surface slides: to which side, as which mass, and in which soil.

Wherever there is a choice, the lowest F is taken. So a surface that a search reports gives the same
F when it is given back.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats, X
from slopecal.stability.model.inputs import InputError
from slopecal.stability.search.cautions import greatest_depth
from slopecal.stability.search.refine import nan_as_inf
from slopecal.stability.slices import findings
from slopecal.stability.slices.fitting import fit_circle, fit_polyline
from slopecal.stability.slices.fitting.boundaries import on_weaker_sides, rounding_of
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.surfaces import to_user

_NOTABLE_CHANGE = 1e-3  # share of F
_NEAR_LIMIT = 0.01  # share of a surface's width, or of its depth


class Slide(NamedTuple):
    """One way for a given surface to slide. F is infinite if undriven, and NaN if unsolved."""

    section: Section
    shape: Floats
    warnings: list[str]
    factor: float


def lowest_slide(
    sections: Sequence[Section],
    values: Floats,
    circle: Sequence[float] | None,
    polyline: Sequence[Sequence[float]] | None,
) -> Slide:
    """Fit the surface to the ground from each side, and keep the slide of lowest F."""
    slides: list[Slide] = []
    errors = []
    for section in sections:
        try:
            if circle is None:
                slides.append(_polyline_slide(section, polyline, values))
            else:
                slides += [_solved(section, *fit, values) for fit in fit_circle(section, circle)]
        except InputError as error:
            errors.append(error)
    # An unsolved surface is kept, so that it can be reported.
    driven = [slide for slide in slides if slide.factor != np.inf]
    if driven:
        preferred = [slide for slide in driven if _is_within_limits(slide)] or driven
        return preferred[nan_as_inf(np.array([slide.factor for slide in preferred])).argmin()]
    if errors:
        raise errors[0]
    raise InputError(
        "nothing drives its mass, so it has no factor of safety; move it onto the slope",
        "polyline" if circle is None else "circle",
    )


def _solved(section: Section, shape: Floats, warnings: list[str], values: Floats) -> Slide:
    factor = section.solve(section.cut(shape[None]), values).factor[0, 0]
    return Slide(section, shape, warnings, float(factor))


def _polyline_slide(section: Section, given: object, values: Floats) -> Slide:
    """The polyline as given, or on the weaker side of the boundaries that it follows."""
    as_given = _solved(section, *fit_polyline(section, given), values)
    line, layers = on_weaker_sides(section, as_given.shape, values, rounding_of(given))
    if not layers:
        return as_given
    moved = _solved(section, line, [*as_given.warnings], values)
    # The weaker soil may lie beyond a sheet of reinforcement, which would then be cut.
    if moved.factor >= as_given.factor:
        return as_given
    if not moved.factor > (1.0 - _NOTABLE_CHANGE) * as_given.factor:
        names = tuple(section.parameters.layers[layer] for layer in layers)
        moved.warnings.append(findings.polyline_on_boundary(names, as_given.factor))
    return moved


def _is_within_limits(slide: Slide) -> bool:
    """Whether a search within the slope's [search] limits could have reported this slide."""
    slope = slide.section.slope
    limits = slope.search
    surface = to_user(slide.shape, slide.section.side)
    slack = _NEAR_LIMIT * abs(surface.entry[X] - surface.exit[X])
    for limit, end in ((limits.exit, surface.exit), (limits.entry, surface.entry)):
        if limit and not min(limit) - slack <= end[X] <= max(limit) + slack:
            return False
    if not limits.min_depth:
        return True
    depth = greatest_depth(np.array(slope.geometry.profile), surface.points)
    return depth >= (1.0 - _NEAR_LIMIT) * limits.min_depth
