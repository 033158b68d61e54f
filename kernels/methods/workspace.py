"""The solvers' scratch space. Kernels allocate nothing, so Python makes it and passes it in."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from slopecal.kernels.layout import LANES, Floats, Ints, Slices

# Rows of exactly LANES numbers would lie a power of two apart, and compete for the same few
# positions in the processor's cache.
_PADDING = 8
_CACHE_LINE = 64  # bytes

_FLOAT_FIELDS = (
    # Every method.
    "factor",  # F: the current trial, and at the end the answer
    "ratio",  # lambda, likewise; only the rigorous methods set it
    "drive",  # D, the driving moment over the radius or the driving force, less active ties
    "start_factor",  # if positive, the F from which to start, in place of the surface's
    "start_ratio",  # and the lambda, unless it is NaN
    # `simplified` and `terms`, which solve g(F) = resistance - D = 0.
    "resistance",  # g + D at the trial F; in `ordinary`, the quadratic's coefficient a
    "decline",  # -dg/dF; in `ordinary`, the quadratic's coefficient b
    "curvature",  # half of the second derivative of g
    "floor",  # the F at and below which some m-alpha is not positive
    "low",  # the root is known to lie above this F; `bracketing` uses it too
    "high",  # and below this one
    # `rigorous` and `residuals`.
    "simplified",  # Bishop's F on a circle, or Janbu's on a polyline: the start
    "couple",  # the surface's COUPLE, with that of the active ties
    "last_factor",  # the last trial F at which every m-alpha was positive
    "last_ratio",  # the lambda of that trial
    "m_alpha",  # positive if every m-alpha is, at the current trial; only its sign counts
    "force",  # the force residual: the interslice force left past the last slice
    "force_df",  # its derivative by F
    "force_dl",  # its derivative by lambda
    "moment",  # the moment residual
    "moment_df",  # its derivative by F
    "moment_dl",  # its derivative by lambda
    # `bracketing`. An angle is that of the interslice force, atan(lambda), in radians.
    "unbalanced",  # the moment residual at the F that balances the forces; NaN if none does
    "moment_above",  # `unbalanced` at the last angle that was tried above the starting angle
    "moment_below",  # and at the last one below it
    "near_angle",  # the end of the bracket that is nearer to the starting angle
    "far_angle",  # its other end
    "near_moment",  # `unbalanced` at the near end, when the bracket was found
    # `screening.pruning`.
    "best_factor",  # the sample's lowest F so far
)
_INTEGER_FIELDS = (
    "status",  # one of the status codes in `layout`
    "wanted",  # 1 if the lane is to be solved, 0 if it is to be skipped
    "phase",  # how far `bracketing` has come with the lane
    "best_circle",  # the circle that gave `best_factor`; -1 until one improves on it
    "best_status",  # the status of that solution
)


def lane_record(float_fields: Sequence[str], integer_fields: Sequence[str]) -> np.dtype:
    """One record of fixed arrays. The compiler knows that they do not overlap, and vectorises."""
    fields = np.dtype(
        [(name, np.float64, LANES + _PADDING) for name in float_fields]
        + [(name, np.int64, LANES + _PADDING) for name in integer_fields]
    )
    return np.dtype((np.record, fields))


_LANE_RECORD = lane_record(_FLOAT_FIELDS, _INTEGER_FIELDS)

#: The record of those fields. Each is an array with an entry for every lane: ``lanes.factor[j]``.
Lanes = Any

# Columns of Work.row_of and Work.scale. The first two are COHESION, for the force c l, and
# FRICTION, for tan(phi), which has no scale.
BASE_EFFECTIVE = 2  # V - u b, but not below zero
BASE_NORMAL = 3  # N0 = V cos(alpha) - H sin(alpha) - u l, across the base
BASE_SHEAR = 4  # T0 = V sin(alpha) + H cos(alpha), along the base
BASE_QUANTITIES = 5
SPARE_ROWS_PER_SLICE = 4  # of Work.values: one for each of those quantities except tan(phi)

# Columns of Work.nodes.
NODE_TAN = 0  # tan(alpha)
NODE_COHESION = 1  # the coefficient of c
NODE_FRICTION = 2  # the coefficient of tan(phi)
NODE_SLICE = 3  # a slice of the same soil, whose rows of `values` the node reads
NODE_COLUMNS = 4
SLICES_PER_NODE = 3  # with fewer slices than this for each node, condensing saves no work
_MOST_NODES_PER_SOIL = 4

EXTREME_COUNT = 0  # the entry of Work.extremes that says how many slices follow it


class Work(NamedTuple):
    """Scratch space for one block of samples on one surface.

    After `binding.bind`, quantity q of the surface's slice i is, in all lanes,
    ``scale[i, q] * values[row_of[i, q]]``. That is a row of the samples themselves where one will
    do, and otherwise a spare row in which several have been combined.

    Attributes
    ----------
    values : (rows, lanes) float
        First the block's samples. Then, counting back from the last row, the force in each tie
        and the spare rows of each slice.
    row_of : (slices, BASE_QUANTITIES) int
        The row of `values` for each quantity of each slice.
    scale : (slices, BASE_QUANTITIES) float
        The number by which to multiply that row.
    extremes : (slices + 1,) int
        A count, and then that many slices: those at which m-alpha can be least.
    nodes : (enough, NODE_COLUMNS) float
        The few terms that stand in for all the slices: see `condensing`.
    lanes : (1,) record
        The state of each lane's solution. Kernels take ``work.lanes[0]``, which is a `Lanes`.
    """

    values: Floats
    row_of: Ints
    scale: Floats
    extremes: Ints
    nodes: Floats
    lanes: Any


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> np.ndarray:
    """As `np.empty`, but beginning on one of the processor's cache lines.

    A vector that straddles two lines is slow to read and write, and NumPy does not align so far.
    """
    room = np.empty(math.prod(shape) * np.dtype(dtype).itemsize + _CACHE_LINE, np.uint8)
    return np.ndarray(shape, dtype, buffer=room, offset=-room.ctypes.data % _CACHE_LINE)


def blank_lanes(record: np.dtype) -> np.ndarray:
    """One `lane_record` of zeros, each of whose fields begins on a cache line."""
    zeros = aligned_empty((record.itemsize,), np.uint8)
    zeros.fill(0)
    return np.ndarray(1, record, buffer=zeros)


def most_slices(slices: Slices) -> int:
    """The greatest number of slices that any surface has."""
    return int((slices.first[1:] - slices.first[:-1]).max(initial=0))


def workspace(slices: Slices, rows: int, samples: int) -> Work:
    """Scratch space for any surface of `slices`, and for `values` of shape (rows, samples)."""
    count = most_slices(slices)
    most_ties = int(np.diff(slices.first_tie).max()) if len(slices.ties) else 0
    all_rows = rows + SPARE_ROWS_PER_SLICE * count + most_ties
    return Work(
        values=aligned_empty((all_rows, min(samples, LANES) + _PADDING)),
        row_of=np.empty((count, BASE_QUANTITIES), np.int64),
        scale=np.empty((count, BASE_QUANTITIES)),
        extremes=np.empty(count + 1, np.int64),
        nodes=np.empty((count // SLICES_PER_NODE + _MOST_NODES_PER_SOIL, NODE_COLUMNS)),
        lanes=blank_lanes(_LANE_RECORD),
    )
