"""Settle on the surface to analyse: the given one, or else the critical one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats
from slopecal.stability.model.inputs import InputError
from slopecal.stability.search import findings
from slopecal.stability.search.cautions import about_position
from slopecal.stability.search.minima import (
    CIRCLES,
    CircleSearch,
    Minimum,
    lay_grids,
    search_circles,
)
from slopecal.stability.search.polylines import search_polylines
from slopecal.stability.slices.fitting import fit_circle, fit_polyline
from slopecal.stability.slices.section import Section

_FAR_ABOVE = 10.0  # a local minimum this many times the lowest is no way to fail


@dataclass(frozen=True)
class ChosenSurface:
    """A given or critical surface in its section, with what the user should know of the choice."""

    section: Section
    shape: Floats
    notes: list[str]
    minima: Sequence[Minimum] = ()
    found: CircleSearch | None = None


def locate(
    sections: Sequence[Section],
    values: Floats,
    circle: Sequence[float] | None = None,
    polyline: Sequence[Sequence[float]] | None = None,
    noncircular: bool = False,
) -> ChosenSurface:
    """The given surface, or else the critical one for the sample in `values`."""
    if (circle is not None) + (polyline is not None) + noncircular > 1:
        raise InputError("give only one of a circle, a polyline and a non-circular search")
    needs_circle = sections[0].method in (layout.BISHOP, layout.ORDINARY)
    if needs_circle and (polyline is not None or noncircular):
        raise InputError(
            "bishop and ordinary take moments about a centre, so they need a circle; for a "
            "polyline use spencer, morgenstern-price or janbu",
            "method",
        )
    if circle is not None or polyline is not None:
        return _given(sections, values, circle, polyline)
    found = search_circles(lay_grids(sections, CIRCLES), values)
    polylines = search_polylines(found, values) if noncircular else []
    located = critical(found, found.minima + polylines)
    if noncircular and all(m.factor > 1.01 * located.minima[0].factor for m in polylines):
        located.notes.append(findings.no_polyline_as_low())
    return located


def critical(found: CircleSearch, minima: Sequence[Minimum]) -> ChosenSurface:
    """The lowest of a search's minima."""
    if not minima:
        raise InputError("nothing drives a slide on any trial circle; check the ground and loads")
    minima = sorted(minima, key=lambda m: m.factor)
    minima = [m for m in minima if m.factor <= _FAR_ABOVE * max(minima[0].factor, 1.0)]
    return ChosenSurface(
        minima[0].section, minima[0].shape, about_position(minima[0]), minima, found
    )


def _given(
    sections: Sequence[Section],
    values: Floats,
    circle: Sequence[float] | None,
    polyline: Sequence[Sequence[float]] | None,
) -> ChosenSurface:
    """Fit the surface to each facing, and keep the one that it would slide to."""
    fits, errors = [], []
    for section in sections:
        try:
            shape, notes = (
                fit_polyline(section, polyline) if circle is None else fit_circle(section, circle)
            )
        except InputError as error:
            errors.append(error)
            continue
        factor = section.solve(section.cut(shape[None]), values).factor[0, 0]
        if factor != np.inf:
            fits.append((np.fmin(factor, np.inf), ChosenSurface(section, shape, notes)))
    if fits:
        return min(fits, key=lambda fit: fit[0])[1]
    if errors:
        raise errors[0]
    raise InputError(
        "nothing drives its mass, so it has no factor of safety; move it onto the slope",
        "polyline" if circle is None else "circle",
    )
