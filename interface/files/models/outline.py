"""From the zones of a section to its ground, its hard stratum and its layers' polygons."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import LineString, Point, Polygon

from slopecal.files.models.draft import Draft, Points, Table
from slopecal.kernels.layout import X, Y
from slopecal.stability.model.consistency.tables import MOST_SECTION_VERTICES
from slopecal.stability.model.geometry import HAIRLINE
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.layer import MOST_LAYERS
from slopecal.stability.model.polygons import polygon_edges, sorted_strips

#: Coordinates are rounded to this many decimals, so that corners that were meant to meet do.
DECIMALS = 6
_ROUNDING = 10.0**-DECIMALS
#: Degrees. An outline that starts or ends more steeply than this is at the side of the model.
_STEEPEST_GROUND_AT_SIDE = 75.0


class Zone(NamedTuple):
    """An area with no holes, and what the model says lies there."""

    shape: Polygon
    owner: Any

    @property
    def corners(self) -> Points:
        return rounded(self.shape.simplify(_ROUNDING).exterior.coords[:-1])


@dataclass(frozen=True)
class Outline:
    """The ground and the base, from left to right, and the zones with the inner ones last."""

    ground: Points
    base: Points
    zones: list[Zone]

    @property
    def geometry(self) -> Table:
        """The ``[geometry]`` table."""
        levels = {y for _, y in self.base}
        return {"ground": self.ground, "base": levels.pop() if len(levels) == 1 else self.base}

    @property
    def span(self) -> tuple[float, float]:
        return self.ground[0][X], self.ground[-1][X]

    def is_on_ground(self, point: tuple[float, float]) -> bool:
        return bool(LineString(self.ground).distance(Point(point)) <= HAIRLINE)

    def cuts_soil(self, start: tuple[float, float], end: tuple[float, float]) -> bool:
        """Whether some length of a straight line is in the soil."""
        line = LineString([start, end])
        return any(zone.shape.intersection(line).length > HAIRLINE for zone in self.zones)

    def within_span(self, start: float, end: float) -> list[float] | None:
        """The part of a range of x that has ground; None if no width of it has."""
        left, right = self.span
        part = [max(min(start, end), left), min(max(start, end), right)]
        return part if part[0] < part[1] else None

    def to_both_edges(self, line: Points) -> Points:
        """A line from left to right, run on level to the sides of the section."""
        left, right = self.span
        before = [(left, line[0][Y])] if line[0][X] > left else []
        after = [(right, line[-1][Y])] if line[-1][X] < right else []
        return [*before, *line, *after]


def rounded(points: Any) -> Points:
    """Points without rounding noise, and without repeats."""
    pairs = [(round(float(x), DECIMALS) + 0.0, round(float(y), DECIMALS) + 0.0) for x, y in points]
    return [point for k, point in enumerate(pairs) if k == 0 or point != pairs[k - 1]]


def left_to_right(line: Points) -> Points:
    return rounded(line if not line or line[0][X] <= line[-1][X] else line[::-1])


def areas_of(shape: Any) -> list[Polygon]:
    """The separate parts of any shape that have an area, with their holes filled."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    areas = [Polygon(part.exterior) for part in parts if isinstance(part, Polygon) and part.area]
    return [area for area in areas if area.area > _ROUNDING * area.length]


def enclosed_by(points: Points) -> Any:
    """The shape inside an outline, which may touch or cross itself."""
    if len(points) > MOST_SECTION_VERTICES:
        raise InputError(f"has an outline of over {MOST_SECTION_VERTICES:,} points; thin it")
    corners = rounded(points)
    return shapely.make_valid(Polygon(corners)) if len(set(corners)) >= 3 else Polygon()


def check_size(zones: Sequence[Zone]) -> None:
    """Refuse a section with no soil, or with more than a slope may have."""
    if not zones:
        raise InputError("has no layers, so there is nothing to import")
    if len(zones) > MOST_LAYERS:
        raise InputError(f"has {len(zones):,} zones, over the limit of {MOST_LAYERS}; merge some")
    if sum(len(zone.shape.exterior.coords) for zone in zones) > MOST_SECTION_VERTICES:
        raise InputError(f"has over {MOST_SECTION_VERTICES:,} corners in its zones; thin them")


def outline_of(zones: Sequence[Zone], draft: Draft) -> Outline:
    """The section that the zones make. Where two overlap, the smaller holds."""
    check_size(zones)
    ground, base = _top_and_bottom(zones)
    zones = _with_voids_filled(list(zones), enclosed_by(ground + base[::-1]), draft)
    ground = _without_sides(ground, draft)
    return Outline(ground, base, sorted(zones, key=lambda zone: -zone.shape.area))


def _top_and_bottom(zones: Sequence[Zone]) -> tuple[Points, Points]:
    pieces = areas_of(shapely.union_all([zone.shape for zone in zones]))
    edges = np.concatenate([polygon_edges(tuple(piece.exterior.coords[:-1])) for piece in pieces])
    x = edges[..., X]
    top: Points = []
    bottom: Points = []
    for strip in sorted_strips(edges, x.min(), x.max(), _ROUNDING):
        if len(strip.edges):
            top += zip((strip.left, strip.right), strip.levels[0], strict=True)
            bottom += zip((strip.left, strip.right), strip.levels[-1], strict=True)
        elif strip.right - strip.left > HAIRLINE:
            raise InputError(
                f"has no soil from x = {strip.left:g} to {strip.right:g}; join the pieces"
            )
    return _straightened(top), _straightened(bottom)


def _straightened(line: Points) -> Points:
    """The line without the points at which it does not bend."""
    return rounded(LineString(line).simplify(3 * _ROUNDING, preserve_topology=False).coords)


def _with_voids_filled(zones: list[Zone], section: Any, draft: Draft) -> list[Zone]:
    """Give each hole, gap and space under an overhang to the zone with most of its rim."""
    voids = areas_of(section.difference(shapely.union_all([zone.shape for zone in zones])))
    for void in voids:
        rim = void.buffer(10 * _ROUNDING, join_style="mitre")
        nearest = max(range(len(zones)), key=lambda k: zones[k].shape.intersection(rim).area)
        grown = zones[nearest].shape.union(rim.intersection(section))
        zones[nearest] = zones[nearest]._replace(shape=max(areas_of(grown), key=shapely.area))
        inside = void.representative_point()
        place = f"({inside.x:.2f}, {inside.y:.2f})"
        if not void.buffer(-HAIRLINE).is_empty:
            draft.leave_out(f"the hole or overhang at {place}, which is filled with soil")
        elif not void.buffer(-10 * _ROUNDING).is_empty:
            draft.adjust(f"a thin gap at {place} is closed")
    return zones


def _without_sides(ground: Points, draft: Draft) -> Points:
    """A side that leans inward is no cliff to be analysed."""
    first, last = 0, len(ground) - 1
    while last - first > 1 and _is_side(ground[first], ground[first + 1]):
        first += 1
    while last - first > 1 and _is_side(ground[last], ground[last - 1]):
        last -= 1
    kept = ground[first : last + 1]
    if kept[0][X] - ground[0][X] + ground[-1][X] - kept[-1][X] > HAIRLINE:
        draft.adjust(
            f"the steep edge of the model is not taken for ground, which runs from "
            f"x = {kept[0][X]:g} to {kept[-1][X]:g}"
        )
    return kept


def _is_side(outer: tuple[float, float], inner: tuple[float, float]) -> bool:
    rise = inner[Y] - outer[Y]
    run = abs(inner[X] - outer[X])
    return math.degrees(math.atan2(rise, run)) > _STEEPEST_GROUND_AT_SIDE
