"""Remove the slivers from a given polyline: pieces too short to matter, but at an odd angle.

A sliver carries next to no load. But if it dips steeply, its m-alpha is negative, and the whole
surface would have no solution. Drawings and rounding leave them.
"""

import numpy as np

from slopecal.kernels.layout import Floats

#: A share of the surface's length. The search makes no piece this short, except along a fold.
_SLIVER = 0.002
_ODD_ANGLE = np.radians(10.0)  # beyond the inclinations of the pieces on either side


def without_slivers(line: Floats) -> Floats:
    """The line less its slivers. One at an end is cut off, and any other shrinks to a point."""
    shortest = _SLIVER * np.hypot(*np.diff(line, axis=0).T).sum()
    while len(line) > 2:
        vertex = _vertex_to_drop(line, shortest)
        if vertex is None:
            break
        line = np.delete(line, vertex, axis=0)
    return line


def _vertex_to_drop(line: Floats, shortest: float) -> int | None:
    """An end of the shortest sliver, or None if there is no sliver."""
    run, rise = np.diff(line, axis=0).T
    lengths = np.hypot(run, rise)
    angles = np.arctan2(rise, run)
    # Each piece's two neighbours. An end piece has only one, which serves as both.
    neighbours = np.pad(angles, 1, mode="reflect")
    before, after = neighbours[:-2], neighbours[2:]
    is_odd = angles < np.minimum(before, after) - _ODD_ANGLE
    is_odd |= angles > np.maximum(before, after) + _ODD_ANGLE
    slivers = np.flatnonzero(is_odd & (lengths < shortest))
    if not len(slivers):
        return None
    piece = int(slivers[lengths[slivers].argmin()])
    if piece == 0:
        return 0
    # The longer neighbour stays as it is, since it may run along a thin seam.
    is_last = piece == len(lengths) - 1
    return piece + 1 if is_last or lengths[piece - 1] >= lengths[piece + 1] else piece
