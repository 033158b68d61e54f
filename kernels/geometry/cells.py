"""Add an edge wherever a slip surface passes from one cell of a random field to the next.

A base takes the strength of the cell at its middle. If it ran through several, F would jump a
little as the surface moved, and a search would home in on the lucky surfaces: by 0.6 % of F with
120 slices, on the `clay_field` example. With each base in one cell there are no jumps.
"""

import math

from slopecal.kernels.geometry.edges import RADIUS, XC, YC, insert_break
from slopecal.kernels.jit import inlined, kernel
from slopecal.kernels.layout import (
    GRID_DX,
    GRID_DY,
    GRID_NX,
    GRID_NY,
    GRID_X0,
    GRID_Y0,
    Floats,
    Ints,
    X,
    Y,
)

#: A surface that crosses more of a grid's lines than this, along x or y, is cut at only some.
MOST_LINES = 200


@inlined
def _level_at(circle: Floats, left: Floats, right: Floats, x: float) -> float:
    """y of the surface at x, between two of its edges."""
    if circle[RADIUS] == math.inf:
        return left[Y] + (right[Y] - left[Y]) * (x - left[X]) / (right[X] - left[X])
    return circle[YC] - math.sqrt(max(circle[RADIUS] ** 2 - (x - circle[XC]) ** 2, 0.0))


@inlined
def _lines_between(
    low: float, high: float, start: float, spacing: float, end: float
) -> tuple[int, int]:
    """The range of k for which start + k spacing is above `low`, and up to `high` and `end`."""
    first = math.floor((low - start) / spacing) + 1
    last = math.floor((min(high, end) - start) / spacing)
    return max(first, 0), last + 1


@inlined
def _add_crossings(
    grid: Floats,
    spacing: Floats,
    circle: Floats,
    left: Floats,
    right: Floats,
    tolerance: float,
    breaks: Floats,
    count: int,
) -> int:
    """Add to `breaks` each x at which one base crosses a grid's lines. Returns their new count."""
    low, high = min(left[Y], right[Y]), max(left[Y], right[Y])
    is_circle = circle[RADIUS] < math.inf
    if is_circle and left[X] < circle[XC] < right[X]:
        # An edge at the lowest point keeps the bases under a line that the arc only dips through.
        low = circle[YC] - circle[RADIUS]
        count = insert_break(breaks, count, circle[XC], right[X], tolerance)
    x0, y0 = grid[GRID_X0], grid[GRID_Y0]
    x_end, y_end = x0 + grid[GRID_NX] * grid[GRID_DX], y0 + grid[GRID_NY] * grid[GRID_DY]
    if right[X] < x0 or left[X] > x_end or high < y0 or low > y_end:
        return count

    first, stop = _lines_between(left[X], right[X], x0, spacing[X], x_end)
    for k in range(first, stop):
        count = insert_break(breaks, count, x0 + k * spacing[X], right[X], tolerance)
    first, stop = _lines_between(low, high, y0, spacing[Y], y_end)
    for k in range(first, stop):
        y = y0 + k * spacing[Y]
        if is_circle:
            half_chord = math.sqrt(max(circle[RADIUS] ** 2 - (circle[YC] - y) ** 2, 0.0))
            count = insert_break(breaks, count, circle[XC] - half_chord, right[X], tolerance)
            x = circle[XC] + half_chord
        else:
            x = left[X] + (right[X] - left[X]) * (y - left[Y]) / (right[Y] - left[Y])
        count = insert_break(breaks, count, x, right[X], tolerance)
    return count


@inlined
def _set_spacings(grids: Floats, edges: Floats, spacings: Floats) -> None:
    """How far apart, along x and y, the lines of each grid are at which this surface is cut."""
    width = edges[-1, X] - edges[0, X]
    climb = 0.0  # down and up
    for edge in range(len(edges) - 1):
        climb += abs(edges[edge + 1, Y] - edges[edge, Y])
    for k in range(len(grids)):
        dx, dy = grids[k, GRID_DX], grids[k, GRID_DY]
        across = min(width / dx, grids[k, GRID_NX])
        up_and_down = min(climb / dy, 2.0 * grids[k, GRID_NY])
        spacings[k, X] = dx * (1 + int(across / MOST_LINES))
        spacings[k, Y] = dy * (1 + int(up_and_down / MOST_LINES))


@kernel
def cut_at_cells(
    grids: Floats,
    circles: Floats,
    first: Ints,
    edges: Floats,
    tolerance: float,
    spacings: Floats,
    breaks: Floats,
    new_first: Ints,
    new_edges: Floats,
) -> None:
    """Copy some surfaces' edges, with more at the sides of the cells.

    Parameters
    ----------
    grids : (grids, GRID_COLUMNS) float
        The cells of the fields, in the section's frame.
    circles : (surfaces, CIRCLE_COLUMNS) float
        The slip circles. A polyline's row has an infinite radius.
    first, edges : ndarray
        As `circle_edges` or `polyline_edges` left them.
    tolerance : float
        No slice is made narrower than this.
    spacings, breaks : float
        Scratch space: of shape (grids, 2), and long enough for the crossings of one base.
    new_first, new_edges : ndarray
        Receive the result. If `new_edges` is too short, `new_first` still says how many there are.
    """
    new_first[0] = 0
    added = 0
    for surface in range(len(circles)):
        circle = circles[surface]
        own = edges[first[surface] + surface : first[surface + 1] + surface + 1]
        _set_spacings(grids, own, spacings)
        for edge in range(len(own)):
            left, right = own[edge], own[min(edge + 1, len(own) - 1)]
            breaks[0] = left[X]
            count = 1
            for k in range(len(grids) if edge + 1 < len(own) else 0):
                count = _add_crossings(
                    grids[k], spacings[k], circle, left, right, tolerance, breaks, count
                )
            for k in range(count if added + count <= len(new_edges) else 0):
                new_edges[added + k, X] = breaks[k]
                new_edges[added + k, Y] = (
                    _level_at(circle, left, right, breaks[k]) if k else left[Y]
                )
            added += count
        new_first[surface + 1] = added - surface - 1
