"""A quantity that is given at scattered points, and is linear over their triangulation."""

import functools
from typing import Any

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.model.inputs import InputError

#: Each point is (x, y, value).
ScatteredPoints = tuple[tuple[float, float, float], ...]
MOST_POINTS = 100_000
PLACE, VALUE = slice(0, 2), 2  # the columns of an array of such points

_LARGEST = 1e12
_THINNEST = 1e-6  # of the points' length: any narrower, they are in a line
_SAME_VALUE = 1e-3  # of the values' range: a repeated point may differ by this much, in rounding
_OUTLINE_STEPS = 4000  # across the points' extent, at which their outline is sampled


def check_scattered(given: Any, symbol: str) -> ScatteredPoints:
    """Check that points span an area, with one value each. `symbol` names the value in errors."""
    if not hasattr(given, "__len__") or isinstance(given, str | dict):
        raise InputError(f"must be a list of [x, y, {symbol}] points; got {given!r:.60}")
    if len(given) > MOST_POINTS:
        raise InputError(f"has {len(given):,} points; thin them to at most {MOST_POINTS:,}")
    rows = given.tolist() if isinstance(given, np.ndarray) else given
    for number, row in enumerate(rows, 1):
        if not _is_point(row):
            raise InputError(
                f"point {number} must be three finite numbers, [x, y, {symbol}]; got {row!r:.60}"
            )
    points = np.array(rows, float).reshape(-1, 3)
    _check_area(points[:, PLACE])
    _check_repeats(points, symbol)
    return tuple((x, y, value) for x, y, value in points.tolist())


def _is_point(row: Any) -> bool:
    if not isinstance(row, list | tuple | np.ndarray) or len(row) != 3:
        return False
    return all(
        isinstance(item, int | float | np.integer | np.floating)
        and type(item) is not bool
        and abs(float(item)) < _LARGEST
        for item in row
    )


def _check_area(places: Floats) -> None:
    if len(places) >= 3:
        length, width = np.linalg.svd(places - places.mean(axis=0), compute_uv=False)
        if width > _THINNEST * length:
            return
    raise InputError("needs at least three points that are not in one straight line")


def _check_repeats(points: Floats, symbol: str) -> None:
    ordered = points[np.lexsort(points.T[::-1])]
    steps = np.diff(ordered, axis=0)
    is_repeat = ~steps[:, PLACE].any(axis=1)
    clashes = np.flatnonzero(is_repeat & (steps[:, VALUE] > _SAME_VALUE * np.ptp(points[:, VALUE])))
    if len(clashes):
        x, y, low = ordered[clashes[0]]
        high = ordered[clashes[0] + 1, VALUE]
        raise InputError(
            f"has both {symbol} = {low:g} and {high:g} at ({x:g}, {y:g}); keep one stage or time, "
            "and move the two sides of a wall a little apart"
        )


class Triangulation:
    """Delaunay's triangles through some points, which cover their convex hull.

    Attributes
    ----------
    points : ndarray, shape (points, 3)
        Each distinct point, sorted, so that the order in which they were given does not matter.
    triangles : ndarray, shape (triangles, 3)
        The numbers of each triangle's corners.
    extent : float
        The longer side of the box around the points.
    """

    def __init__(self, points: ScatteredPoints) -> None:
        from scipy.spatial import Delaunay  # slow to import, and seldom needed

        given = np.unique(np.array(points), axis=0)
        self.points = given[np.r_[True, np.diff(given[:, PLACE], axis=0).any(axis=1)]]
        self.extent = float(np.ptp(self.points[:, PLACE], axis=0).max())
        self._origin = self.points[:, PLACE].mean(axis=0)  # map coordinates would lose digits
        self._mesh = Delaunay(self.points[:, PLACE] - self._origin)
        self.triangles = self._mesh.simplices

        # In a triangle the value is that of its last corner, plus a gradient times the way from it.
        corner_values = self.points[self.triangles, VALUE]
        gains = corner_values[:, :2] - corner_values[:, 2:]
        self._gradient = np.einsum("tc,tcd->td", gains, self._mesh.transform[:, :2])
        self._at_origin = corner_values[:, 2] - (self._gradient * self._mesh.transform[:, 2]).sum(1)

    def within(self, places: Floats) -> Floats:
        """The value at each (x, y), or NaN outside the triangles."""
        moved = places - self._origin
        triangle = self._mesh.find_simplex(moved)
        gain = np.einsum("pd,pd->p", self._gradient[triangle], moved)
        return np.where(triangle >= 0, self._at_origin[triangle] + gain, np.nan)

    def nearest_on_outline(self, places: Floats) -> Floats:
        """The (x, y, value) of the point of the triangles' outline that is nearest each (x, y)."""
        outline, tree = self._outline
        _, nearest = tree.query(places)
        return outline[nearest]

    @functools.cached_property
    def _outline(self) -> tuple[Floats, Any]:
        """Closely spaced points all round the triangles, and a tree in which to find them."""
        from scipy.spatial import KDTree

        sides = []
        for start, end in self.points[self._mesh.convex_hull]:
            steps = np.hypot(*(end - start)[PLACE]) / self.extent * _OUTLINE_STEPS
            sides.append(np.linspace(start, end, int(steps) + 2))
        outline = np.concatenate(sides)
        return outline, KDTree(outline[:, PLACE], compact_nodes=True, balanced_tree=False)


@functools.lru_cache(maxsize=4)
def triangulated(points: ScatteredPoints) -> Triangulation:
    """The triangulation of some points, which is made once for all the sections that use it."""
    return Triangulation(points)
