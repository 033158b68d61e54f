"""Choose the surface to analyse: the one that the user gave, or else the critical one."""

from collections.abc import Sequence
from dataclasses import dataclass

from slopecal.kernels.layout import Floats
from slopecal.stability.model.inputs import InputError
from slopecal.stability.search import findings
from slopecal.stability.search.cautions import about_position, is_held_above_crack
from slopecal.stability.search.given import lowest_slide
from slopecal.stability.search.minima import (
    CIRCLES,
    CircleSearch,
    Minimum,
    lay_grids,
    search_circles,
)
from slopecal.stability.search.polylines.search import search_polylines
from slopecal.stability.search.shapes import require_method_for_polylines
from slopecal.stability.slices.findings import shallower_than_crack
from slopecal.stability.slices.section import Section

_FAR_ABOVE = 10.0  # a local minimum this many times the lowest is not a way to fail
# A polyline can follow any circle, so a sound search comes within this factor of the circle's F.
_POLYLINE_TOLERANCE = 1.01


@dataclass(frozen=True)
class ChosenSurface:
    """A given or critical surface.

    Attributes
    ----------
    section : Section
        The slope, seen from the side that the mass slides to.
    shape : ndarray
        A circle (xc, yc, radius, x exit, x entry) or a polyline's vertices, in the section's frame.
    notes : list of str
        Warnings about the choice.
    minima : sequence of Minimum
        The search's local minima, lowest first. Empty for a given surface.
    search : CircleSearch or None
        The search over circles. None for a given surface.
    """

    section: Section
    shape: Floats
    notes: list[str]
    minima: Sequence[Minimum] = ()
    search: CircleSearch | None = None


def locate(
    sections: Sequence[Section],
    values: Floats,
    circle: Sequence[float] | None = None,
    polyline: Sequence[Sequence[float]] | None = None,
    noncircular: bool = False,
) -> ChosenSurface:
    """The given circle or polyline, or else the critical surface for the one sample in `values`."""
    if sum([circle is not None, polyline is not None, noncircular]) > 1:
        raise InputError("give only one of a circle, a polyline and a non-circular search")
    if polyline is not None or noncircular:
        require_method_for_polylines(sections[0].method_name)
    if circle is not None or polyline is not None:
        slide = lowest_slide(sections, values, circle, polyline)
        return ChosenSurface(slide.section, slide.shape, slide.warnings)
    search = search_circles(lay_grids(sections, CIRCLES), values)
    if noncircular:
        return _critical_of_any_shape(search, values)
    return critical(search, search.minima)


def critical(search: CircleSearch, minima: Sequence[Minimum]) -> ChosenSurface:
    """The lowest of some minima, with warnings about where it lies."""
    if not minima:
        raise InputError("nothing drives a slide on any trial circle; check the ground and loads")
    minima = sorted(minima, key=lambda minimum: minimum.factor)
    lowest = minima[0]
    highest_reported = _FAR_ABOVE * max(lowest.factor, 1.0)
    others = [
        minimum
        for minimum in minima[1:]
        if minimum.factor <= highest_reported and not is_held_above_crack(minimum)
    ]
    notes = about_position(lowest)
    slope = lowest.section.slope
    if lowest.family.crack_depth < lowest.section.crack_depth:
        notes.append(shallower_than_crack())
    if slope.line_loads:
        notes.append(findings.bearing_not_assessed(tuple(slope.names("line_loads"))))
    return ChosenSurface(lowest.section, lowest.shape, notes, [lowest, *others], search)


def _critical_of_any_shape(search: CircleSearch, values: Floats) -> ChosenSurface:
    """Go on from a search over circles to polylines, and choose the lowest of either."""
    families = [trials.family for trials in search.trials]
    (polylines,) = search_polylines(families, values, [search.minima])
    chosen = critical(search, search.minima + polylines)
    expected = _POLYLINE_TOLERANCE * chosen.minima[0].factor
    if all(polyline.factor > expected for polyline in polylines):
        chosen.notes.append(findings.no_polyline_as_low())
    return chosen
