"""Slip surfaces as users see them, and as the arrays that a `Section` slices.

As an array, a circle is the row (xc, yc, radius, x of the exit, x of the entry), and a polyline has
shape (points, 2). Either is called a `shape`, and is in its section's frame, with the exit on the
left. `Circle` and `Polyline` are in the user's coordinates.
"""

from dataclasses import dataclass

import numpy as np

from slopecal.kernels.geometry.edges import RADIUS, XC, YC
from slopecal.kernels.layout import Floats, X
from slopecal.stability.slices.arrays import CENTRE, CENTRE_AND_RADIUS, ENDS

_MOST_VERTICES_SHOWN = 30


@dataclass(frozen=True)
class Circle:
    """A circular slip surface, as a result reports it.

    Attributes
    ----------
    xc, yc : float
        The centre, in m or ft.
    radius : float
        The radius, in m or ft.
    exit : (float, float)
        The (x, y) of the end that the mass slides towards, in m or ft.
    entry : (float, float)
        The (x, y) of the other end, in m or ft. With a tension crack, it is the foot of the crack.
    """

    xc: float
    yc: float
    radius: float
    exit: tuple[float, float]
    entry: tuple[float, float]

    @property
    def points(self) -> Floats:
        """(x, y) points along the arc, from left to right."""
        x_exit, _ = self.exit
        x_entry, _ = self.entry
        return arc_points(np.array([self.xc, self.yc, self.radius, x_exit, x_entry]))


@dataclass(frozen=True, repr=False)
class Polyline:
    """A slip surface of straight pieces, as a result reports it.

    Attributes
    ----------
    vertices : tuple of (float, float)
        The (x, y) of each vertex, in m or ft, from `exit` to `entry`.
    """

    vertices: tuple[tuple[float, float], ...]

    @property
    def exit(self) -> tuple[float, float]:
        """The end that the mass slides towards."""
        return self.vertices[0]

    @property
    def entry(self) -> tuple[float, float]:
        """The other end. With a tension crack, it is the foot of the crack."""
        return self.vertices[-1]

    @property
    def points(self) -> Floats:
        """The vertices, from left to right."""
        return np.array(sorted(self.vertices))

    def __repr__(self) -> str:
        if len(self.vertices) <= _MOST_VERTICES_SHOWN:
            return f"Polyline(vertices={self.vertices})"
        return f"Polyline({len(self.vertices):,} vertices from {self.exit} to {self.entry})"


Surface = Circle | Polyline


def in_brief(surface: Surface) -> str:
    """A surface in a few words."""
    ends = f"from x = {surface.exit[X]:z.2f} to {surface.entry[X]:z.2f}"
    if isinstance(surface, Circle):
        centre = f"({surface.xc:z.2f}, {surface.yc:z.2f})"
        return f"circle {ends}, centre {centre}, radius {surface.radius:.2f}"
    return f"polyline {ends}, {len(surface.vertices)} vertices"


def arc_level(circle: Floats, x: Floats) -> Floats:
    """The y of a circle's lower half at each x, or of its centre beyond its reach."""
    return circle[YC] - np.sqrt(np.maximum(circle[RADIUS] ** 2 - (x - circle[XC]) ** 2, 0.0))


def arc_points(circle: Floats, count: int = 61) -> Floats:
    """Evenly spaced (x, y) points between a circle's two ends, from left to right."""
    sines = (np.sort(circle[ENDS]) - circle[XC]) / circle[RADIUS]
    first, last = np.arcsin(np.clip(sines, -1.0, 1.0))
    angle = np.linspace(first, last, count)  # from straight down
    return circle[CENTRE] + circle[RADIUS] * np.c_[np.sin(angle), -np.cos(angle)]


def mirror_circles(circles: Floats, side: int) -> Floats:
    """Rows of circles, from a section's frame to the user's."""
    return circles * [side, 1, 1, side, side]


def to_user(shape: Floats, side: int) -> Surface:
    """One of a section's circles or polylines, in the user's coordinates."""
    if shape.ndim == 2:
        return Polyline(_user_points(shape, side))
    xc, yc, radius = map(float, shape[CENTRE_AND_RADIUS])
    ends = np.c_[shape[ENDS], arc_level(shape, shape[ENDS])]
    return Circle(side * xc, yc, radius, *_user_points(ends, side))


def _user_points(points: Floats, side: int) -> tuple[tuple[float, float], ...]:
    # Adding zero turns a mirrored -0.0 into 0.0.
    return tuple((side * x + 0.0, y) for x, y in points.tolist())
