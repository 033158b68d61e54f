"""The arrays that the kernels share, and their status codes.

Frame
    The toe is on the left, the mass slides towards -x, and y points up. A base that rises to the
    right has a positive inclination alpha. Forces are per unit width, in the slope's own units.

Samples
    The inputs are ``values[row, sample]``. The first K rows are the *load rows*, and the others
    hold strengths: one row for a layer, or one for each cell of a random field.

Loads
    A load is stored as a *linear form*: K coefficients, with which its value in a sample is
    ``form @ values[:K, sample]``. So a surface is sliced once, even if its weights are random.
    Row 0 carries the fixed loads. When no weight or load varies, K is 1 and that row is all ones.

Symbols
    F is the factor of safety, and lambda the ratio of shear to normal force between slices. On a
    slice, V is the downward load, H the load towards the toe, u the pore pressure, b the width
    and l the length of the base. m-alpha is cos(alpha) + sin(alpha) tan(phi) / F.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

LANES = 256  # samples solved together; their running sums stay in the first-level cache
FIXED_LOADS = 0  # the load row, and so the coefficient of a linear form, for loads that never vary

# The methods of slices.
BISHOP, JANBU, ORDINARY, SPENCER, MORGENSTERN_PRICE = range(5)

# The status of one sample on one surface.
PENDING = -1  # still being solved; never leaves a kernel
SOLVED = 0
DETERMINATE = 1  # statics alone fix F (a circle with phi = 0, or a plane); no lambda was found
BY_BISHOP = 2  # no lambda balances this circle; F is that of moment equilibrium alone, Bishop's
NO_DRIVE = 3  # nothing pushes the mass this way: F is infinite
NO_ROOT = 4  # no equilibrium with every m-alpha positive: F is NaN
SKIPPED = 5  # no solution was asked for; never leaves a kernel
BY_JANBU = 6  # no lambda balances this polyline; F is that of forces alone, Janbu's without f0


class Laws(NamedTuple):
    """What slices need besides, where a strength depends on stress.

    The constants in `strength.columns` name the columns. A *soil* is one strength: a layer's, or
    the one that it has above the water.

    Attributes
    ----------
    procedure : int
        ONE_STAGE, DRAWDOWN or PROGRESSIVE.
    soils : (soils, SOIL_COLUMNS) int
        Each soil's law, and the rows of `values` that hold its parameters.
    segments : (segments, SEGMENT_COLUMNS) float
        The straight parts of the piecewise envelopes, one envelope after another.
    soil : (slices,) int
        The soil at each base.
    table : (slices, LAW_COLUMNS) float
        What else the laws need to know of each base.
    vertical_stress : (slices, K) float
        The effective vertical stress on each base, as a linear form. Empty without SHANSEP.
    loads_after, totals_after, tie_stress_after : float
        Those arrays of `Slices`, after a drawdown. Empty without one.
    """

    procedure: int
    soils: Ints
    segments: Floats
    soil: Ints
    table: Floats
    vertical_stress: Floats
    loads_after: Floats
    totals_after: Floats
    tie_stress_after: Floats


class Slices(NamedTuple):
    """The slices of many surfaces, end to end, and the ties that cross them.

    A *tie* is one crossing of a surface by a reinforcing bar in tension. The constants below this
    class name the columns.

    Attributes
    ----------
    first : (surfaces + 1,) int
        Surface s owns the slices ``first[s]:first[s + 1]``, from the toe up. It has at least one.
    table : (slices, TABLE_COLUMNS) float
        Each slice's geometry.
    rows : (slices, ROW_COLUMNS) int
        The rows of `values` that hold the strength of each base, and its layer.
    loads : (slices, LOAD_COMPONENTS, K) float
        The forces on each slice, as linear forms.
    totals : (surfaces, TOTAL_COMPONENTS, K) float
        Sums over each surface's slices, as linear forms. They leave out the ties.
    per_surface : (surfaces, SURFACE_COLUMNS) float
        What else the solvers need to know of each surface.
    first_tie : (surfaces + 1,) int
        Surface s owns the ties ``first_tie[s]:first_tie[s + 1]``.
    ties : (ties, TIE_COLUMNS) float
        What a unit force in each tie does to the mass, and how well the tie is anchored.
    tie_rows : (ties, TIE_ROW_COLUMNS) int
        The rows of `values` that set each tie's force, and where and how it acts.
    tie_stress : (ties, K) float
        The mean effective vertical stress on each anchored length, as a linear form.
    laws : Laws or None
        None where every base has the c and tan(phi) of its rows, whatever the stress on it.
    """

    first: Ints
    table: Floats
    rows: Ints
    loads: Floats
    totals: Floats
    per_surface: Floats
    first_tie: Ints
    ties: Floats
    tie_rows: Ints
    tie_stress: Floats
    laws: Laws | None = None


# Columns of Slices.table.
X, Y = 0, 1  # the middle of the base; these two also index any point
LENGTH = 2  # of the base
SIN, COS, TAN, SEC = 3, 4, 5, 6  # of alpha
ARM = 7  # the lever arm of the base shear about the centre, over the radius
SHAPE = 8  # the interslice function f(x) at the right edge: a half-sine, or 1
DEPTH = 9  # of the base below the cohesion datum; 0 without a cohesion gradient
WEIGHT = 10  # of the soil, at the mean unit weights
LOAD_COUPLE = 11  # the slice's part of COUPLE, for reports; valid only where no load varies
TABLE_COLUMNS = 12

# Columns of Slices.rows.
COHESION = 0  # the row of c
FRICTION = 1  # the row of tan(phi)
GRADIENT = 2  # the row of the gain in c for a unit of DEPTH
STRENGTH_COLUMNS = 3  # the three above
LAYER = 3  # the layer's number, from 0
ROW_COLUMNS = 4

# Second axis of Slices.loads.
VERTICAL = 0  # V
HORIZONTAL = 1  # H
EFFECTIVE = 2  # V - u b
LOAD_COMPONENTS = 3

# Second axis of Slices.totals.
COUPLE = 0  # the loads' anticlockwise moments about the middles of their own slices' bases
MOMENT_DRIVE = 1  # the driving moment about the centre, over the radius
FORCE_DRIVE = 2  # Janbu's driving force, V tan(alpha) + H
TOTAL_COMPONENTS = 3

# Columns of Slices.per_surface.
IS_CIRCLE = 0  # 1 for a circle, 0 for a polyline
JANBU_F0 = 1  # Janbu's correction factor; 1 for the other methods
START_FACTOR = 2  # the F from which the solvers start
START_RATIO = 3  # the lambda from which they start
CEILING = 4  # a search has no use for an F above this, so it need not be solved with care
LEAST_RATIO = 5  # a solution with a lower lambda is taken as none
IS_TRIAL = 6  # 1 for a polyline of a search, on which Janbu's F must be a fair stand-in
SURFACE_COLUMNS = 7

# Columns of Slices.ties. The first three are COUPLE, MOMENT_DRIVE and FORCE_DRIVE of a unit force.
TIE_VERTICAL = 3  # V of a unit force
TIE_HORIZONTAL = 4  # H of a unit force
ANCHORED_SHARE = 5  # the share of the rupture strength that the anchorage can develop
BOND_LENGTH = 6  # twice the anchored length if the bar has a pull-out law, and otherwise 0
TIE_COLUMNS = 7

# Columns of Slices.tie_rows. The first two are COHESION and FRICTION of the soil around the bar.
STRENGTH = 2  # the row of the rupture strength
INTERACTION = 3  # the row of the pull-out interaction coefficient
HOST = 4  # the slice whose base the tie crosses, counted from the surface's first
PASSIVE = 5  # 1 if the force is divided by F, as the soil's strength is; 0 if it is active
BAR = 6  # the bar's number
TIE_ROW_COLUMNS = 7


class Strips(NamedTuple):
    """A cross-section cut into vertical strips, in each of which every boundary is straight.

    A *zone* is the part of a strip that is in one layer and on one side of the water table. A
    *line* is a quantity that varies linearly across a strip: see LINE_START. The constants below
    this class name the columns.

    Attributes
    ----------
    x : (strips + 1,) float
        The strips' sides, from left to right.
    first_zone : (strips + 1,) int
        Strip k owns the zones ``first_zone[k]:first_zone[k + 1]``, from the ground down.
    zone_top : (zones, 2) float
        The level of each zone's top, as a line. That of a strip's first zone is the ground.
        If the hard stratum slopes, a row for its top in each strip follows those of the zones.
    zone_kind : (zones,) int
        Twice the layer's number, plus 1 below the water table.
    water : (strips, 2) float
        The piezometric level, as a line. It is far below the soil where there is no water.
    surcharge : (strips, 2, K) float
        The vertical pressure on the ground, as a line of linear forms.
    load_point : (line loads, 2) float
        X and Y of each line load.
    load_force : (line loads, 2, K) float
        Its VERTICAL and HORIZONTAL components, as linear forms.
    weight : (2 * layers, RU_WEIGHT + layers, K) float
        For each kind of zone, its forces per unit volume, as linear forms.
    layer_rows : (layers, LAYER_ROW_COLUMNS) int
        The row of `values` for each strength (a field's first row), and what sets u.
    layer_datum : (layers,) float
        The level below which the cohesion changes with depth; NaN without a gradient.
    grids : (layers, STRENGTH_COLUMNS, GRID_COLUMNS) float
        The cells of each strength that is a random field, in the user's frame; otherwise zeros.
    constants : (CONSTANT_COUNT,) float
        Numbers that hold for the whole section.
    """

    x: Floats
    first_zone: Ints
    zone_top: Floats
    zone_kind: Ints
    water: Floats
    surcharge: Floats
    load_point: Floats
    load_force: Floats
    weight: Floats
    layer_rows: Ints
    layer_datum: Floats
    grids: Floats
    constants: Floats


# The two numbers of a line.
LINE_START = 0  # its value at the strip's left side
LINE_SLOPE = 1  # its gain for a unit of x

# Second axis of Strips.weight.
UNIT_WEIGHT = 0  # gamma
INERTIA = 1  # kh gamma, the seismic force towards the toe
MEAN_WEIGHT = 2  # the mean of gamma, in the FIXED_LOADS coefficient
RU_WEIGHT = 3  # entry RU_WEIGHT + n is ru gamma, with the ru of a base in layer n

# Columns of Strips.layer_rows. The first three are COHESION, FRICTION and GRADIENT.
USES_WATER_LINE = 3  # 1 if the piezometric line sets u in this layer, 0 if ru does
LAYER_ROW_COLUMNS = 4

# Last axis of Strips.grids. Cell (ix, iy) has the row ``ix * ny + iy`` after the field's first.
GRID_X0, GRID_DX, GRID_NX = 0, 1, 2  # the left side, the cells' width, and their number
GRID_Y0, GRID_DY, GRID_NY = 3, 4, 5  # the bottom, the cells' height, and their number
GRID_COLUMNS = 6

# Entries of Strips.constants.
WATER_WEIGHT = 0  # the unit weight of water
CRACK_WATER = 1  # the depth of water in the tension crack
SIDE = 2  # -1 if this frame mirrors the user's x, and otherwise 1
TOLERANCE = 3  # a length below which differences are rounding error
CONSTANT_COUNT = 4
