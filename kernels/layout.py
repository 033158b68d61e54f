"""The arrays that the kernels share, and their status codes.

Frame: the toe is on the left, the mass slides towards -x, y points up, and a base that rises to
the right has a positive inclination alpha. Forces are per unit width.

Samples: `values[row, sample]`. The first K rows are *load rows*: every load is a linear form over
them. Row 0 carries the fixed loads. When no weight or load varies, K is 1 and that row is all ones.
The other rows hold strengths, one row for a layer or one for each cell of a field.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

BISHOP, JANBU, ORDINARY, SPENCER, MORGENSTERN_PRICE = range(5)

PENDING = -1  # only inside a kernel
SOLVED = 0
DETERMINATE = 1  # statics alone fix F (a circle with phi = 0, or a plane); no lambda was found
BY_BISHOP = 2  # no lambda balances this circle; F is that of moment equilibrium alone, Bishop's
NO_DRIVE = 3  # nothing pushes the mass this way: F is infinite
NO_ROOT = 4  # no equilibrium with every m-alpha positive: F is NaN
SKIPPED = 5  # only inside a kernel

# Columns of Slices.table. X and Y locate the middle of the base. ARM is the lever arm of the base
# shear over the radius, SHAPE the half-sine at the right edge, DEPTH the depth below the
# cohesion datum (0 without a gradient). For reports, WEIGHT is the soil's weight at the means, and
# LOAD_COUPLE the slice's part of COUPLE, where no load varies.
X, Y, LENGTH, SIN, COS, TAN, SEC, ARM, SHAPE, DEPTH, WEIGHT, LOAD_COUPLE = range(12)
# Columns of Slices.rows: the rows of `values` that hold the base's strength, and its layer.
COHESION, FRICTION, GRADIENT, LAYER = range(4)
# Second axis of Slices.loads: V downward, H towards the toe, and V - u b.
VERTICAL, HORIZONTAL, EFFECTIVE = range(3)
# Second axis of Slices.totals: the loads' anticlockwise moment about their slices' bases, the
# driving moment about the centre over the radius, and Janbu's sum of V tan(alpha) + H.
COUPLE, MOMENT_DRIVE, FORCE_DRIVE = range(3)
# Columns of Slices.per_surface: 1 for a circle, Janbu's f0, and where the solvers start.
IS_CIRCLE, JANBU_F0, START_FACTOR, START_RATIO = range(4)
# Columns of Slices.ties, one row for each reinforcement that a surface cuts. The first three are
# as in `totals` and the next two as in `loads`, for a unit force. RAMP is the share of the rupture
# strength that the anchorage allows; GRIP is twice the anchored length under a pull-out law, or 0.
TIE_VERTICAL, TIE_HORIZONTAL, ANCHORED_SHARE, BOND_LENGTH = range(3, 7)
# Columns of Slices.tie_rows. COHESION and FRICTION are those of the soil that grips; HOST counts
# from the surface's first slice.
STRENGTH, INTERACTION, HOST, PASSIVE, BAR = range(2, 7)


class Slices(NamedTuple):
    """The slices of many surfaces, end to end: surface s owns ``first[s]:first[s + 1]``."""

    first: Ints
    table: Floats
    rows: Ints
    loads: Floats  # (slices, 3, K)
    totals: Floats  # (surfaces, 3, K)
    per_surface: Floats
    first_tie: Ints
    ties: Floats
    tie_rows: Ints
    tie_stress: Floats  # (ties, K): mean effective vertical stress on the anchored length


class Strips(NamedTuple):
    """A cross-section cut into vertical strips, in each of which every boundary is straight.

    A line is (its value at the strip's left side, its slope). A zone is one layer, wet or not;
    its kind is 2 * layer + wet. Zones run downward, so the first one's top is the ground.
    """

    x: Floats  # (strips + 1)
    first_zone: Ints
    zone_top: Floats  # (zones, 2)
    zone_kind: Ints
    water: Floats  # (strips, 2): the piezometric line, far below where there is none
    surcharge: Floats  # (strips, 2, K)
    load_point: Floats  # (line loads, 2): x, y
    load_force: Floats  # (line loads, 2, K): V, H
    weight: Floats  # (kinds, 3 + layers, K): see UNIT_WEIGHT
    layer_rows: Ints  # (layers, 4): first rows of the strengths; 1 if the line sets u
    layer_datum: Floats  # (layers): NaN without a gradient
    grids: Floats  # (layers, 3, 6): x0, dx, nx, y0, dy, ny of each strength's cells
    constants: Floats


# Second axis of Strips.weight: gamma, kh gamma, the mean gamma (first of K), and ru gamma for a
# base in each layer.
UNIT_WEIGHT, INERTIA, MEAN_WEIGHT, RU_WEIGHT = range(4)
# Entries of Strips.constants. FACING is -1 where the frame mirrors the user's x.
WATER_WEIGHT, CRACK_WATER, SIDE, TOLERANCE = range(4)

LANES = 256  # samples solved together; their running sums stay in the first-level cache
_PER_LANE = (
    "factor ratio floor low high drive couple last_factor last_ratio m_alpha "
    "force force_df force_dl moment moment_df moment_dl best "
    "simplified left_over above below near far near_moment"
)
# One record of fixed arrays: the compiler then knows that they do not overlap, and vectorises.
_FIELDS = np.dtype(
    [(name, np.float64, LANES + 8) for name in _PER_LANE.split()]
    + [(name, np.int64, LANES + 8) for name in ("status", "wanted", "critical", "verdict", "phase")]
)
_LANE_STATE = np.dtype((np.record, _FIELDS))
Lanes = Any

# Columns of Work.at and Work.scale: c, V - u b, and the ordinary effective normal and driving
# forces on the base. FRICTION is shared with Slices.rows.
BASE_EFFECTIVE, BASE_NORMAL, BASE_SHEAR = range(2, 5)


class Work(NamedTuple):
    """Scratch space for one block of samples on one surface.

    Each quantity of slice i is ``scale[i, q] * x[at[i, q]]``: a row of the samples themselves
    where one will do, and otherwise a spare row of `x` in which several have been combined.
    """

    x: Floats
    at: Ints
    scale: Floats
    guards: Ints  # how many, then the slices at which m-alpha can be least
    rules: Floats  # see `condensing`
    lanes: Any


def workspace(slices: Slices, rows: int, samples: int) -> Work:
    """Scratch space for any surface of `slices`. Tie forces take the last rows of `x`."""
    most = int((slices.first[1:] - slices.first[:-1]).max(initial=0))
    ties = int(np.diff(slices.first_tie).max()) if len(slices.ties) else 0
    return Work(
        x=np.empty((rows + 4 * most + ties, min(samples, LANES) + 8)),
        at=np.empty((most, 5), np.int64),
        scale=np.empty((most, 5)),
        guards=np.empty(most + 1, np.int64),
        rules=np.empty((most // 3 + 4, 4)),
        lanes=np.zeros(1, _LANE_STATE),
    )
