"""Fill in the slices between given edges: their bases, soils, loads and totals.

A base is the chord between its two edges. `i` is a slice's row in `Slices.table`.
"""

import math

from slopecal.kernels.geometry.edges import RADIUS, XC, YC, segment_at
from slopecal.kernels.geometry.loads import (
    add_line_loads,
    add_water,
    add_water_on_faces,
    level_of,
    set_soil_loads,
)
from slopecal.kernels.jit import inlined, kernel
from slopecal.kernels.layout import (
    ARM,
    CEILING,
    COS,
    COUPLE,
    DEPTH,
    FORCE_DRIVE,
    GRID_DX,
    GRID_DY,
    GRID_NX,
    GRID_NY,
    GRID_X0,
    GRID_Y0,
    HORIZONTAL,
    IS_CIRCLE,
    IS_TRIAL,
    JANBU_F0,
    LAYER,
    LEAST_RATIO,
    LENGTH,
    MOMENT_DRIVE,
    SEC,
    SHAPE,
    SIDE,
    SIN,
    START_FACTOR,
    START_RATIO,
    STRENGTH_COLUMNS,
    TAN,
    TOLERANCE,
    VERTICAL,
    WEIGHT,
    Floats,
    Slices,
    Strips,
    X,
    Y,
)

# The soil is looked up this share of the tolerance below a base, so that a base that runs along a
# layer's top is in that layer.
_JUST_BELOW = 1e-3
_TYPICAL_FACTOR = 1.5  # the first guess of F
_RATIO_PER_SLOPE = 0.9  # the first guess of lambda, as a share of the bases' mean tan(alpha)


@inlined
def _set_base(base: Floats, left: Floats, right: Floats) -> None:
    """Set the geometry in a row of `Slices.table`, from the two ends of the base."""
    dx, dy = right[X] - left[X], right[Y] - left[Y]
    length = math.sqrt(dx * dx + dy * dy)
    inverse = 1.0 / (length * dx)  # one division serves all four ratios
    base[X], base[Y] = 0.5 * (left[X] + right[X]), 0.5 * (left[Y] + right[Y])
    base[LENGTH] = length
    base[SIN] = dy * dx * inverse
    base[COS] = dx * dx * inverse
    base[TAN] = dy * length * inverse
    base[SEC] = length * length * inverse
    base[SHAPE] = 1.0


@inlined
def _set_soil(strips: Strips, strip: int, slices: Slices, i: int) -> int:
    """Give slice i the layer and the strength rows of the soil at its base. Returns that zone."""
    base = slices.table[i]
    zone = strips.first_zone[strip]
    dx = base[X] - strips.x[strip]
    y = base[Y] - _JUST_BELOW * strips.constants[TOLERANCE]
    while zone + 1 < strips.first_zone[strip + 1] and level_of(strips.zone_top[zone + 1], dx) >= y:
        zone += 1
    layer = strips.zone_kind[zone] // 2
    slices.rows[i, LAYER] = layer
    depth = strips.layer_datum[layer] - base[Y]
    base[DEPTH] = depth if depth > 0.0 else 0.0  # 0 for NaN too, where there is no datum
    for strength in range(STRENGTH_COLUMNS):
        grid = strips.grids[layer, strength]
        cell = 0
        if grid[GRID_NX] > 0.0:
            ix = (strips.constants[SIDE] * base[X] - grid[GRID_X0]) / grid[GRID_DX]
            ix = min(max(ix, 0.0), grid[GRID_NX] - 1)
            iy = (base[Y] - grid[GRID_Y0]) / grid[GRID_DY]
            iy = min(max(iy, 0.0), grid[GRID_NY] - 1)
            cell = int(ix) * int(grid[GRID_NY]) + int(iy)
        slices.rows[i, strength] = strips.layer_rows[layer, strength] + cell
    return zone


@inlined
def _set_totals(slices: Slices, surface: int, load_rows: int, circle: Floats) -> None:
    """Set a surface's lever arms, its driving moment and force, and the solvers' first guesses."""
    xc, yc = circle[XC], circle[YC]
    per_radius = 1.0 / circle[RADIUS]
    totals = slices.totals[surface]
    rise = run = 0.0  # of the bases, weighted by the slices' weights
    for i in range(slices.first[surface], slices.first[surface + 1]):
        base = slices.table[i]
        dx, dy = (base[X] - xc) * per_radius, (yc - base[Y]) * per_radius
        base[ARM] = dx * base[SIN] + dy * base[COS]
        rise += base[WEIGHT] * base[SIN]
        run += base[WEIGHT] * base[COS]

    for k in range(load_rows):
        moment = -totals[COUPLE, k]
        force = 0.0
        for i in range(slices.first[surface], slices.first[surface + 1]):
            base = slices.table[i]
            v, h = slices.loads[i, VERTICAL, k], slices.loads[i, HORIZONTAL, k]
            moment += v * (base[X] - xc) + h * (yc - base[Y])
            force += v * base[TAN] + h
        totals[MOMENT_DRIVE, k] = moment * per_radius
        totals[FORCE_DRIVE, k] = force

    per_surface = slices.per_surface[surface]
    per_surface[IS_CIRCLE] = per_radius > 0.0
    per_surface[JANBU_F0] = 1.0
    per_surface[CEILING] = math.inf
    per_surface[LEAST_RATIO] = -math.inf
    per_surface[IS_TRIAL] = 0.0
    per_surface[START_FACTOR] = _TYPICAL_FACTOR
    per_surface[START_RATIO] = _RATIO_PER_SLOPE * rise / run if run > 0.0 else 0.0


@inlined
def _fill_surface(
    strips: Strips,
    edges: Floats,
    circle: Floats,
    load_rows: int,
    wet: bool,
    slices: Slices,
    surface: int,
) -> None:
    """Fill in one surface, from its own edges."""
    strip = segment_at(strips.x, edges[0, X])
    for edge in range(len(edges) - 1):
        i = slices.first[surface] + edge
        _set_base(slices.table[i], edges[edge], edges[edge + 1])
        while strip + 2 < len(strips.x) and strips.x[strip + 1] <= slices.table[i, X]:
            strip += 1
        base_zone = _set_soil(strips, strip, slices, i)
        set_soil_loads(strips, strip, base_zone, load_rows, slices, surface, i)
        if wet:
            add_water(strips, strip, slices, surface, i)
    if wet:
        add_water_on_faces(strips, edges, slices, surface)
    add_line_loads(strips, edges, slices, surface)
    _set_totals(slices, surface, load_rows, circle)


@kernel
def fill_slices(
    strips: Strips, edges: Floats, circles: Floats, wet: bool, half_sine: bool, slices: Slices
) -> None:
    """Fill in all of `slices` except `first` and the ties.

    Parameters
    ----------
    strips : Strips
        The section.
    edges : (slices + surfaces, 2) float
        The points from `circle_edges` or `polyline_edges`.
    circles : (surfaces, CIRCLE_COLUMNS) float
        The slip circles. A polyline's row has an infinite radius.
    wet : bool
        Whether there is a piezometric line, or water in a tension crack.
    half_sine : bool
        Whether the interslice function is Morgenstern & Price's half-sine, and not 1.
    slices : Slices
        Receives the result. `first` must be set, and `totals` must be zero.
    """
    load_rows = slices.loads.shape[2]
    for surface in range(len(circles)):
        own = edges[slices.first[surface] + surface : slices.first[surface + 1] + surface + 1]
        if load_rows == 1:  # passed as a constant, so that the loops over load rows compile away
            _fill_surface(strips, own, circles[surface], 1, wet, slices, surface)
        else:
            _fill_surface(strips, own, circles[surface], load_rows, wet, slices, surface)
        if half_sine:
            radians_per_x = math.pi / (own[-1, X] - own[0, X])
            for edge in range(len(own) - 1):
                shape = math.sin(radians_per_x * (own[edge + 1, X] - own[0, X]))
                slices.table[slices.first[surface] + edge, SHAPE] = shape
