"""The same slope, steeper or higher.

The faces are stretched about the toe, and the whole drawing with them: layers, water, loads and
search limits. What lies below the toe keeps its depth; benches, the crest and the ground behind it
keep their width. Reinforcement keeps its number, length and strength. An impenetrable polygon, such
as a wall, may move but not change its shape.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from slopecal.calibration.checks.face import Face
from slopecal.kernels.layout import Floats
from slopecal.stability.model.geometry import Geometry, Points, hairline, x_range
from slopecal.stability.model.inputs import Input, InputError
from slopecal.stability.model.layer import Layer
from slopecal.stability.model.piles import Piles
from slopecal.stability.model.reinforcement import Reinforcement
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.soils import soils_of
from slopecal.stability.model.strata import has_polygons

Point = tuple[float, float]

#: Coordinates are rounded, so that points that coincided still do.
_DECIMALS = 9
#: A kink within this fraction of a segment's end needs no point of its own.
_AT_END = 1e-9


def reshaped(slope: Slope, *, angle: float | None = None, height: float | None = None) -> Slope:
    """The slope with another `Face.angle` (degrees), or another `Face.height`."""
    _refuse_scattered_points(slope)
    face = Face.of(slope)
    angle = angle or face.angle
    height = height or face.height
    height_ratio = height / face.height
    if slope.geometry.ground is None and not has_polygons(slope.layers):
        geometry = slope.geometry.replace(height=height, slope=angle)
        # A simple slope's profile runs: left end, toe (at x = 0), crest, right end.
        crest_x, _ = geometry.profile[2]
        stretch = _Stretch(face, np.array([crest_x]), height_ratio)
    else:
        if face.angle == 90.0 and angle != face.angle:
            raise InputError(
                "has a vertical face, which cannot be stretched; draw it with a batter",
                "geometry.ground",
            )
        flattening = math.tan(math.radians(face.angle)) / math.tan(math.radians(angle))
        stretch = _Stretch(face, face.widths * flattening * height_ratio, height_ratio)
        geometry = _stretched_geometry(slope, stretch)
    return _redrawn(slope, stretch, geometry)


def _refuse_scattered_points(slope: Slope) -> None:
    """Pore pressures and past stresses at points come from the slope's own shape."""
    problem = "holds only for the slope as it is drawn, so no other angle or height can be tried"
    if slope.water.pore_pressures:
        raise InputError(f"{problem}; use a piezometric line for that", "water.pore_pressures")
    for soil in soils_of(slope):
        if soil.strength.shansep and soil.strength.shansep.past_stress:
            table = f"layers[{soil.layer + 1}]{soil.name.removeprefix(soil.layer_name)}"
            raise InputError(f"{problem}; use pop or ocr for that", f"{table}.shansep.past_stress")


class _Stretch:
    """A map of the plane that is piecewise linear in x and in y, and leaves the toe where it is.

    It gives the face's segments `new_widths`, and multiplies its height by `height_ratio`.
    """

    def __init__(self, face: Face, new_widths: Floats, height_ratio: float) -> None:
        self.height_ratio = height_ratio
        self._bottom = face.toe_y
        self._top = face.toe_y + face.height
        self._x_kinks = face.spans.ravel()
        widening = new_widths - face.widths
        right_shifts = widening.cumsum()
        left_shifts = right_shifts - widening
        shifts = np.column_stack([left_shifts, right_shifts]).ravel()
        toe = np.flatnonzero(self._x_kinks == face.toe_x)[0]
        self._x_shifts = shifts - shifts[toe]

    def x(self, x: float) -> float:
        return round(float(x + np.interp(x, self._x_kinks, self._x_shifts)), _DECIMALS)

    def y(self, y: float) -> float:
        above_toe = min(max(y, self._bottom), self._top) - self._bottom
        return round(y + (self.height_ratio - 1.0) * above_toe, _DECIMALS)

    def line(self, points: Points) -> Points:
        """The image of a polyline, with a point added wherever the map bends it."""
        refined = [points[0]]
        for start, end in pairwise(points):
            refined += [*self._kinks_between(start, end), end]
        return tuple((self.x(x), self.y(y)) for x, y in refined)

    def _kinks_between(self, start: Point, end: Point) -> list[Point]:
        x0, y0 = start
        x1, y1 = end
        fractions = _fractions(self._x_kinks, x0, x1)
        if self.height_ratio != 1.0:
            fractions |= _fractions((self._bottom, self._top), y0, y1)
        return [(x0 + t * (x1 - x0), y0 + t * (y1 - y0)) for t in sorted(fractions)]


def _fractions(values: Iterable[float], start: float, end: float) -> set[float]:
    """How far from `start` (0) to `end` (1) each of the values between them lies."""
    if start == end:
        return set()
    fractions = ((value - start) / (end - start) for value in values)
    return {fraction for fraction in fractions if _AT_END < fraction < 1.0 - _AT_END}


def _stretched_geometry(slope: Slope, stretch: _Stretch) -> Geometry:
    ground, base = slope.geometry.profile, slope.geometry.base
    # Outlines that follow the ground still do, if it bends where they bend.
    if isinstance(base, tuple):
        return Geometry(ground=stretch.line(ground), base=stretch.line(base))
    if has_polygons(slope.layers):
        return Geometry(ground=stretch.line(ground), base=slope.geometry.floor)
    return Geometry(
        ground=[(stretch.x(x), stretch.y(y)) for x, y in ground], base=slope.geometry.floor
    )


def _stretched_polygons(slope: Slope, stretch: _Stretch) -> Iterator[Layer]:
    """The layers, with any polygons stretched."""
    named_layers = zip(slope.names("layers"), slope.layers, strict=True)
    for number, (name, layer) in enumerate(named_layers, 1):
        if layer.polygon is None:
            yield layer
            continue
        moves = [(stretch.x(x) - x, stretch.y(y) - y) for x, y in layer.polygon]
        if layer.impenetrable and np.ptp(moves, axis=0).max() > hairline(slope.geometry):
            raise InputError(
                f"{name} is impenetrable, and would have to stretch with the face; redraw the "
                "slope by hand, or give bedrock by its top",
                f"layers[{number}].polygon",
            )
        yield layer.replace(polygon=stretch.line((*layer.polygon, layer.polygon[0])))


def _redrawn(slope: Slope, stretch: _Stretch, geometry: Geometry) -> Slope:
    """The slope on its new `geometry`, with everything else that has a position moved to suit."""
    old_left, old_right = x_range(slope.geometry.profile)
    new_left, new_right = x_range(geometry.profile)

    def move_span(span: tuple[float, ...]) -> tuple[float, ...]:
        """A range of x. If it reached an end of the ground, it still does."""
        moved = [stretch.x(x) for x in span]
        if span[0] <= old_left:
            moved[0] = min(moved[0], new_left)
        if span[-1] >= old_right:
            moved[-1] = max(moved[-1], new_right)
        return tuple(moved)

    def move_line(line: Points | float) -> Points | float:
        """A level, or a polyline, which is continued level to the ends of its span."""
        if not isinstance(line, tuple):
            return stretch.y(line)
        moved = stretch.line(line)
        left, right = move_span(x_range(line))
        _, left_y = moved[0]
        _, right_y = moved[-1]
        return ((left, left_y), *moved, (right, right_y))

    water = _moved(slope.water, move_line, "piezometric_line")
    if slope.water.lines:
        lines = [_moved(line, move_line, "points", "at") for line in slope.water.lines]
        water = water.replace(lines=lines)
    return slope.replace(
        geometry=geometry,
        layers=[
            _moved(layer, move_line, "top", "cohesion_datum")
            for layer in _stretched_polygons(slope, stretch)
        ],
        water=water,
        drawdown=slope.drawdown and _moved(slope.drawdown, move_line, "piezometric_line"),
        surcharges=[_moved(load, move_span, "x") for load in slope.surcharges],
        line_loads=[_moved(load, stretch.x, "x") for load in slope.line_loads],
        search=_moved(slope.search, move_span, "entry", "exit"),
        reinforcement=[_moved_bar(bar, slope, stretch) for bar in slope.reinforcement],
        piles=[_moved_piles(piles, stretch) for piles in slope.piles],
    )


def _moved(table: Input, move: Callable[[Any], Any], *keys: str) -> Input:
    """A copy of `table`, with `move` applied to those of `keys` that have a value."""
    given = [key for key in keys if getattr(table, key) is not None]
    return table.replace(**{key: move(getattr(table, key)) for key in given})


def _moved_bar(bar: Reinforcement, slope: Slope, stretch: _Stretch) -> Reinforcement:
    """Reinforcement moves rigidly, with whichever of its ends is nearer the ground."""
    ground_x, ground_y = np.array(slope.geometry.profile).T

    def cover(point: Point) -> float:
        x, y = point
        return abs(np.interp(x, ground_x, ground_y) - y)

    ends = {"start": bar.start}
    if bar.end is not None:
        ends["end"] = bar.end
    head_x, head_y = min(ends.values(), key=cover)
    changes: dict[str, Any] = {
        key: (x + stretch.x(head_x) - head_x, y + stretch.y(head_y) - head_y)
        for key, (x, y) in ends.items()
    }
    if bar.spacing is not None:
        changes["spacing"] = np.multiply(bar.spacing, stretch.height_ratio).tolist()
    return bar.replace(**changes)


def _moved_piles(piles: Piles, stretch: _Stretch) -> Piles:
    """A row of piles moves rigidly, with its head."""
    (x, y), (tip_x, tip_y) = piles.top, piles.bottom
    new_x, new_y = stretch.x(x), stretch.y(y)
    return piles.replace(top=(new_x, new_y), bottom=(tip_x + new_x - x, tip_y + new_y - y))
