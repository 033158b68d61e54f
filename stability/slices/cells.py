"""The cells of a section's random fields, at whose sides its surfaces are sliced."""

import numpy as np

from slopecal.kernels.geometry.cells import MOST_LINES, cut_at_cells
from slopecal.kernels.layout import (
    GRID_COLUMNS,
    GRID_DX,
    GRID_DY,
    GRID_NX,
    GRID_NY,
    GRID_X0,
    TOLERANCE,
    Floats,
    Ints,
    Strips,
)

_NARROWEST = 1e-3  # share of a cell's shorter side: a narrower slice would change nothing
_SPARE_BREAKS = 8  # for the ends of a base, an arc's lowest point, and rounding


class Cells:
    """The grids of the fields, in the frame of a section that slides to this `side`.

    Attributes
    ----------
    usual_edges : int
        About how many edges they add to a surface that crosses the whole of them.
    """

    def __init__(self, strips: Strips, side: int) -> None:
        grids = np.unique(strips.grids.reshape(-1, GRID_COLUMNS), axis=0)
        grids = grids[grids[:, GRID_NX] > 0.0]
        if side < 0:
            grids[:, GRID_X0] = -(grids[:, GRID_X0] + grids[:, GRID_NX] * grids[:, GRID_DX])
        self._grids = grids
        shortest_side = grids[:, [GRID_DX, GRID_DY]].min(initial=np.inf)
        self._tolerance = float(max(_NARROWEST * shortest_side, strips.constants[TOLERANCE]))
        lines = grids[:, [GRID_NX, GRID_NY]] * [1, 2]  # a surface goes down, and up again
        self.usual_edges = int(np.minimum(lines, MOST_LINES).sum())

    def cut(self, first: Ints, edges: Floats, circles: Floats) -> tuple[Ints, Floats]:
        """The surfaces' first slices and their edges, with those at the cells' sides added."""
        spacings = np.empty((len(self._grids), 2))
        # One base may cross every line along x, and every line along y twice.
        breaks = np.empty(len(self._grids) * (3 * MOST_LINES + _SPARE_BREAKS) + _SPARE_BREAKS)
        new_first = np.empty_like(first)
        room = len(edges) + len(circles) * self.usual_edges
        while True:
            new_edges = np.empty((room, 2))
            scratch = self._tolerance, spacings, breaks
            cut_at_cells(self._grids, circles, first, edges, *scratch, new_first, new_edges)
            needed = new_first[-1] + len(circles)
            if needed <= room:
                return new_first, new_edges[:needed]
            room = needed
