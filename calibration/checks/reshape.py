"""The same slope, steeper or higher.

The faces are stretched about the toe, and the whole drawing with them: layers, water, loads and
search limits. What lies below the toe keeps its depth; benches, the crest and the ground behind it
keep their width. Reinforcement keeps its number, length and strength.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.model.geometry import Geometry
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.reinforcement import Reinforcement
from slopecal.stability.model.slope import Slope

Points = tuple[tuple[float, float], ...]
_FACE = 1 / 3  # of the ground's mean inclination, weighted by rise; gentler ground is not a face


@dataclass(frozen=True, eq=False)
class Face:
    """The sloping parts of the ground, as rows of (x left, x right).

    `toe` is their lowest point, `height` their whole rise, and `angle` that of the highest one.
    """

    spans: Floats
    toe: tuple[float, float]
    height: float
    angle: float

    @classmethod
    def of(cls, slope: Slope) -> Self:
        ground = np.array(slope.geometry.profile)
        run, rise = np.abs(np.diff(ground, axis=0)).T
        if not rise.any():
            raise InputError("is level, so it has no height or steepness", "geometry.ground")
        angle = np.degrees(np.arctan2(rise, run))
        steep = np.flatnonzero(angle >= _FACE * np.average(angle, weights=rise))
        ends = ground[np.r_[steep, steep + 1]]
        x, y = ends[ends[:, 1].argmin()].tolist()
        spans = np.c_[ground[steep, 0], ground[steep + 1, 0]]
        return cls(spans, (x, y), float(np.ptp(ends[:, 1])), _main_angle(ground, steep))


def _main_angle(ground: Floats, steep: np.ndarray) -> float:
    """From foot to top of the highest unbroken face, however many points it was surveyed by."""
    step = np.diff(ground, axis=0)[steep]
    breaks = np.flatnonzero((np.diff(steep) > 1) | (step[1:, 1] * step[:-1, 1] < 0.0)) + 1
    faces = (np.abs(face.sum(axis=0)) for face in np.split(step, breaks))
    run, rise = max(faces, key=lambda face: (round(face[1], 6), -face[0]))  # of equals, the steeper
    return math.degrees(math.atan2(rise, run))


class _Stretch:
    """A map of the plane that is piecewise linear in x and in y, and keeps the toe in place."""

    def __init__(self, face: Face, widths: Floats, taller: float) -> None:
        self._x, self.taller = face.spans.ravel(), taller
        gained = widths - np.diff(face.spans)[:, 0]
        self._shift = np.c_[gained.cumsum() - gained, gained.cumsum()].ravel()
        self._shift -= self._shift[np.flatnonzero(self._x == face.toe[0])[0]]
        self._y = (face.toe[1], face.toe[1] + face.height)

    def x(self, x: float) -> float:
        return round(float(x + np.interp(x, self._x, self._shift)), 9)

    def y(self, y: float) -> float:
        low, high = self._y
        return round(y + (self.taller - 1.0) * (min(max(y, low), high) - low), 9)

    def line(self, points: Points) -> Points:
        """With a point wherever the map bends the line."""
        dense = [points[0]]
        for a, b in pairwise(points):
            knots = ((0, self._x), (1, self._y if self.taller != 1.0 else ()))
            shares = {(k - a[i]) / (b[i] - a[i]) for i, ks in knots if a[i] != b[i] for k in ks}
            inner = sorted(share for share in shares if 1e-9 < share < 1.0 - 1e-9)
            dense += [*((a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])) for t in inner), b]
        return tuple((self.x(x), self.y(y)) for x, y in dense)


def reshaped(slope: Slope, *, angle: float | None = None, height: float | None = None) -> Slope:
    """The slope with another `Face.angle` (degrees), or another `Face.height`."""
    face, old = Face.of(slope), slope.geometry
    angle, height = angle or face.angle, height or face.height
    taller, widths = height / face.height, np.diff(face.spans)[:, 0]
    if old.ground is None:
        geometry = old.replace(height=height, slope=angle)
        stretch = _Stretch(face, np.array([geometry.profile[2][0]]), taller)
    else:
        if face.angle == 90.0 and angle != face.angle:
            raise InputError(
                "has a vertical face, which cannot be stretched; draw it with a batter",
                "geometry.ground",
            )
        wider = math.tan(math.radians(face.angle)) / math.tan(math.radians(angle))
        stretch = _Stretch(face, widths * wider * taller, taller)
        ground = [(stretch.x(x), stretch.y(y)) for x, y in old.ground]
        geometry = Geometry(ground=ground, base=old.base)
    return slope.replace(geometry=geometry, **_carried(slope, stretch, geometry))


def _carried(slope: Slope, stretch: _Stretch, geometry: Geometry) -> dict[str, Any]:
    before, after = slope.geometry.profile, geometry.profile

    def span(x: tuple[float, ...]) -> tuple[float, ...]:
        """What reached an end of the ground still does."""
        moved = [stretch.x(value) for value in x]
        if x[0] <= before[0][0]:
            moved[0] = min(moved[0], after[0][0])
        if x[-1] >= before[-1][0]:
            moved[-1] = max(moved[-1], after[-1][0])
        return tuple(moved)

    def line(points: Points | float) -> Points | float:
        if not isinstance(points, tuple):
            return stretch.y(points)
        moved, (left, right) = stretch.line(points), span((points[0][0], points[-1][0]))
        return ((left, moved[0][1]), *moved, (right, moved[-1][1]))

    def entry(table: Any, **rules: Any) -> Any:
        given = {key: value for key in rules if (value := getattr(table, key)) is not None}
        return table.replace(**{key: rules[key](value) for key, value in given.items()})

    return {
        "layers": [entry(layer, top=line, cohesion_datum=line) for layer in slope.layers],
        "water": entry(slope.water, piezometric_line=line),
        "surcharges": [entry(load, x=span) for load in slope.surcharges],
        "line_loads": [entry(load, x=stretch.x) for load in slope.line_loads],
        "search": entry(slope.search, entry=span, exit=span),
        "reinforcement": [_bar(bar, slope, stretch) for bar in slope.reinforcement],
    }


def _bar(bar: Reinforcement, slope: Slope, stretch: _Stretch) -> Reinforcement:
    """It moves with the end that is nearer the ground."""
    ground = np.array(slope.geometry.profile)
    ends = [bar.start] if bar.end is None else [bar.start, bar.end]
    x, y = min(ends, key=lambda end: abs(np.interp(end[0], *ground.T) - end[1]))
    moved = [(a + stretch.x(x) - x, b + stretch.y(y) - y) for a, b in ends]
    changes: dict[str, Any] = dict(zip(("start", "end"), moved, strict=False))
    if bar.spacing is not None:
        changes["spacing"] = np.multiply(bar.spacing, stretch.taller).tolist()
    return bar.replace(**changes)
