"""How trial polylines, and the ground that bounds them, are stored.

A *bed* is a line that a slide may follow: the hard stratum, a boundary between layers, or a layer
of reinforcement, each lifted by a hair so that it lies in the soil above. A vertex of a trial may
be *on* a bed. It then moves only along it, and between two neighbouring vertices on one bed the
surface follows that bed, however it is folded. So a surface stays within the thinnest seam.
"""

from typing import NamedTuple

import numpy as np

from slopecal.kernels.geometry.edges import segment_at
from slopecal.kernels.jit import inner
from slopecal.kernels.layout import Floats, Ints, X, Y


class Trials(NamedTuple):
    """Trial polylines, each from its exit to its entry.

    Attributes
    ----------
    vertices : (trials, MOST_VERTICES, VERTEX_COLUMNS) float
        Each trial's vertices, followed by unused rows.
    counts : (trials,) int
        How many vertices each has.
    """

    vertices: Floats
    counts: Ints


MOST_VERTICES = 24

# Columns of a vertex. The first two are X and Y.
ALONG = 2  # of the two ends: the distance along the ground, from which X and Y follow
BED = 3  # the number of the bed that it is on, or FREE
VERTEX_COLUMNS = 4

FREE = -1
HARD_STRATUM = 0  # the first bed


class Terrain(NamedTuple):
    """What bounds and guides the trials of one section.

    Attributes
    ----------
    ground : (points, 2) float
        The ground, from left to right.
    distance : (points,) float
        The distance along the ground to each of those points.
    features : float array
        The distances, in order, at which F has a kink as an end passes: the toe, an outcrop, etc.
    beds : (points, 2) float
        The beds, end to end, each with x rising.
    first_of_bed : (beds + 1,) int
        Bed b is ``beds[first_of_bed[b]:first_of_bed[b + 1]]``.
    end_limits : (2, 2) float
        The least and the greatest distance of the exit, and then those of the entry.
    crack_depth : float
        The entry is this far below the ground.
    least_depth, least_width : float
        A trial must be at least this deep somewhere, and this wide.
    greatest_depth : float
        It must nowhere be deeper than this, which may be infinite.
    tolerance : float
        Lengths below this are rounding error.
    """

    ground: Floats
    distance: Floats
    features: Floats
    beds: Floats
    first_of_bed: Ints
    end_limits: Floats
    crack_depth: float
    least_depth: float
    least_width: float
    greatest_depth: float
    tolerance: float


def blank_trials(count: int) -> Trials:
    """Room for this many trials, with every vertex free."""
    vertices = np.zeros((count, MOST_VERTICES, VERTEX_COLUMNS))
    vertices[:, :, BED] = FREE
    return Trials(vertices, np.zeros(count, np.int64))


@inner
def level_of(line: Floats, x: float) -> float:
    """A polyline's y at x. It is level beyond its ends."""
    k = segment_at(line[:, X], x)
    width = line[k + 1, X] - line[k, X]
    share = min(max((x - line[k, X]) / width, 0.0), 1.0) if width > 0.0 else 1.0
    return line[k, Y] + share * (line[k + 1, Y] - line[k, Y])


@inner
def rows_of(terrain: Terrain, bed: int) -> slice:
    """The rows of `Terrain.beds` that hold one bed."""
    return slice(terrain.first_of_bed[bed], terrain.first_of_bed[bed + 1])


@inner
def copy_vertices(source: Floats, count: int, target: Floats) -> None:
    for k in range(count):
        for column in range(VERTEX_COLUMNS):
            target[k, column] = source[k, column]
