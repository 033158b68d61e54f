"""Slip surfaces in the user's coordinates."""

from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats


@dataclass(frozen=True)
class Circle:
    """A slip circle. `exit` is the end that the mass slides towards, and `entry` the other."""

    xc: float
    yc: float
    radius: float
    exit: tuple[float, float]
    entry: tuple[float, float]

    @property
    def points(self) -> Floats:
        """Points along the arc, from left to right."""
        return arc_points(np.array([self.xc, self.yc, self.radius, self.exit[0], self.entry[0]]))


@dataclass(frozen=True)
class Polyline:
    """A slip surface of straight pieces, with `vertices` from `exit` to `entry`."""

    vertices: tuple[tuple[float, float], ...]

    @property
    def exit(self) -> tuple[float, float]:
        return self.vertices[0]

    @property
    def entry(self) -> tuple[float, float]:
        return self.vertices[-1]

    @property
    def points(self) -> Floats:
        """The vertices, from left to right."""
        return np.array(sorted(self.vertices))


Surface = Circle | Polyline


def arc_level(circle: Floats, x: Floats) -> Floats:
    return circle[1] - np.sqrt(np.maximum(circle[2] ** 2 - (x - circle[0]) ** 2, 0.0))


def arc_points(circle: Floats, count: int = 61) -> Floats:
    """Evenly spaced points along the arc (xc, yc, radius, x, x), from left to right."""
    ends = (np.sort(circle[3:5]) - circle[0]) / circle[2]
    first, last = np.arcsin(np.clip(ends, -1.0, 1.0))
    angle = np.linspace(first, last, count)
    return circle[:2] + circle[2] * np.c_[np.sin(angle), -np.cos(angle)]


def mirror_circles(circles: Floats, side: int) -> Floats:
    """Rows of (xc, yc, radius, x exit, x entry), from a section's frame to the user's."""
    return circles * [side, 1, 1, side, side]


def to_user(shape: Floats, side: int) -> Surface:
    """One of a section's circles or polylines, in the user's coordinates."""
    points = shape if shape.ndim == 2 else np.c_[shape[3:], arc_level(shape, shape[3:])]
    pairs = tuple((side * x + 0.0, y) for x, y in points.tolist())
    if shape.ndim == 2:
        return Polyline(pairs)
    return Circle(side * float(shape[0]), float(shape[1]), float(shape[2]), *pairs)
