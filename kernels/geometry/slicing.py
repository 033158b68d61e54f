"""Weigh and load the slices between given edges.

A base is the chord between its edges. Every boundary is straight across a slice, so values at the
slice's centre line give its weight and water forces exactly.
"""

import math

from slopecal.kernels.geometry.edges import RADIUS, XC, YC, strip_at
from slopecal.kernels.jit import inlined, inner, kernel
from slopecal.kernels.layout import (
    ARM,
    COS,
    COUPLE,
    CRACK_WATER,
    DEPTH,
    EFFECTIVE,
    FORCE_DRIVE,
    HORIZONTAL,
    INERTIA,
    IS_CIRCLE,
    JANBU_F0,
    LAYER,
    LENGTH,
    LOAD_COUPLE,
    MEAN_WEIGHT,
    MOMENT_DRIVE,
    RU_WEIGHT,
    SEC,
    SHAPE,
    SIDE,
    SIN,
    START_FACTOR,
    START_RATIO,
    TAN,
    TOLERANCE,
    UNIT_WEIGHT,
    VERTICAL,
    WATER_WEIGHT,
    WEIGHT,
    Floats,
    Slices,
    Strips,
    X,
    Y,
)

USES_LINE = 3  # the column of Strips.layer_rows after the three strengths


@inlined
def _along(line: Floats, dx: float) -> float:
    return line[0] + line[1] * dx


@inlined
def _turn(slices: Slices, s: int, p: int, form: int, couple: float) -> None:
    slices.totals[s, COUPLE, form] += couple
    slices.table[p, LOAD_COUPLE] += couple


@inlined
def _place_base(row: Floats, a: Floats, b: Floats) -> None:
    dx, dy = b[0] - a[0], b[1] - a[1]
    length = math.sqrt(dx * dx + dy * dy)
    q = 1.0 / (length * dx)
    row[X], row[Y], row[LENGTH] = 0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1]), length
    row[SIN], row[COS] = dy * dx * q, dx * dx * q
    row[TAN], row[SEC], row[SHAPE] = dy * length * q, length * length * q, 1.0


@inlined
def _find_soil(strips: Strips, k: int, slices: Slices, p: int) -> int:
    """Give slice p the strength rows of the soil at its base. Returns that zone."""
    row, zone = slices.table[p], strips.first_zone[k]
    dx, level = row[X] - strips.x[k], row[Y] - 1e-3 * strips.constants[TOLERANCE]
    while zone + 1 < strips.first_zone[k + 1] and _along(strips.zone_top[zone + 1], dx) >= level:
        zone += 1
    layer = slices.rows[p, LAYER] = strips.zone_kind[zone] >> 1
    depth = strips.layer_datum[layer] - row[Y]
    row[DEPTH] = depth if depth > 0.0 else 0.0
    for strength in range(3):
        cell, grid = 0, strips.grids[layer, strength]
        if grid[2] > 0.0:
            ix = min(max((strips.constants[SIDE] * row[X] - grid[0]) / grid[1], 0.0), grid[2] - 1)
            iy = min(max((row[Y] - grid[3]) / grid[4], 0.0), grid[5] - 1)
            cell = int(ix) * int(grid[5]) + int(iy)
        slices.rows[p, strength] = strips.layer_rows[layer, strength] + cell
    return zone


@inlined
def _weigh(
    strips: Strips, k: int, base_zone: int, forms: int, slices: Slices, s: int, p: int
) -> None:
    """Surcharge, then each zone's weight, its share of ru, and kh at its centroid."""
    row, loads, layer = slices.table[p], slices.loads[p], slices.rows[p, LAYER]
    dx, width = row[X] - strips.x[k], row[LENGTH] * row[COS]
    for f in range(forms):
        pressure = strips.surcharge[k, 0, f] + strips.surcharge[k, 1, f] * dx
        loads[VERTICAL, f] = loads[EFFECTIVE, f] = pressure * width
        loads[HORIZONTAL, f] = 0.0
    row[WEIGHT], row[LOAD_COUPLE], bottom = 0.0, 0.0, row[Y]
    for zone in range(base_zone, strips.first_zone[k] - 1, -1):
        top = max(_along(strips.zone_top[zone], dx), bottom)
        area, weight = (top - bottom) * width, strips.weight[strips.zone_kind[zone]]
        row[WEIGHT] += area * weight[MEAN_WEIGHT, 0]
        for f in range(forms):
            loads[VERTICAL, f] += area * weight[UNIT_WEIGHT, f]
            loads[EFFECTIVE, f] += area * (weight[UNIT_WEIGHT, f] - weight[RU_WEIGHT + layer, f])
            push = area * weight[INERTIA, f]
            if push:
                loads[HORIZONTAL, f] += push
                _turn(slices, s, p, f, push * (0.5 * (top + bottom) - row[Y]))
        bottom = top


@inlined
def _add_water(strips: Strips, k: int, slices: Slices, s: int, p: int) -> None:
    """Pore pressure on the base, and ponded water normal to the top."""
    row, loads, ground = slices.table[p], slices.loads[p], strips.zone_top[strips.first_zone[k]]
    dx = row[X] - strips.x[k]
    level, per_head = _along(strips.water[k], dx), strips.constants[WATER_WEIGHT]
    if level <= row[Y]:
        return
    per_head *= row[LENGTH] * row[COS]
    if strips.layer_rows[slices.rows[p, LAYER], USES_LINE]:
        loads[EFFECTIVE, 0] -= per_head * (level - row[Y])
    pond = per_head * (level - _along(ground, dx))
    if pond > 0.0:
        loads[VERTICAL, 0] += pond
        loads[EFFECTIVE, 0] += pond
        loads[HORIZONTAL, 0] -= pond * ground[1]
        _turn(slices, s, p, 0, -pond * ground[1] * (_along(ground, dx) - row[Y]))


@inlined
def _press_face(
    strips: Strips,
    low: float,
    high: float,
    level: float,
    sign: float,
    slices: Slices,
    s: int,
    p: int,
) -> None:
    """Water standing at `level` against a vertical face of slice p; `sign` is that of H."""
    deep, shallow = level - low, max(level - high, 0.0)
    if deep > shallow:
        thrust = 0.5 * strips.constants[WATER_WEIGHT] * (deep * deep - shallow * shallow)
        moment = strips.constants[WATER_WEIGHT] * (deep**3 - shallow**3) / 3.0
        slices.loads[p, HORIZONTAL, 0] += sign * thrust
        _turn(slices, s, p, 0, sign * (thrust * (level - slices.table[p, Y]) - moment))


@inlined
def _level_and_ground(strips: Strips, k: int, x: float) -> tuple[float, float]:
    dx = x - strips.x[k]
    return _along(strips.water[k], dx), _along(strips.zone_top[strips.first_zone[k]], dx)


@inner
def _press_faces(strips: Strips, points: Floats, slices: Slices, s: int) -> None:
    """Water on the mass's vertical faces: steps in the ground, either end, and the crack."""
    first, count = slices.first[s], len(points) - 1
    tolerance = strips.constants[TOLERANCE]
    for i in range(count + 1):
        x, y = points[i, 0], points[i, 1]
        left, right = strip_at(strips.x, x - tolerance), strip_at(strips.x, x + tolerance)
        left_level, left_top = _level_and_ground(strips, left, x)
        right_level, right_top = _level_and_ground(strips, right, x)
        if i == count:
            open_face = right_level > right_top or y >= right_top
            level = right_level if open_face else y + strips.constants[CRACK_WATER]
            _press_face(strips, y, left_top, level, 1.0, slices, s, first + i - 1)
        elif i == 0:
            _press_face(strips, y, right_top, left_level, -1.0, slices, s, first)
        elif right_top > left_top:
            _press_face(strips, left_top, right_top, left_level, -1.0, slices, s, first + i)
        else:
            _press_face(strips, right_top, left_top, right_level, 1.0, slices, s, first + i - 1)


@inner
def _add_line_loads(strips: Strips, points: Floats, slices: Slices, s: int) -> None:
    """A line load stands on an edge, and the slices on either side share it."""
    tolerance, count = 2.0 * strips.constants[TOLERANCE], len(points) - 1
    for load in range(len(strips.load_point)):
        x, y = strips.load_point[load, 0], strips.load_point[load, 1]
        if not points[0, 0] + tolerance < x < points[count, 0] + tolerance:
            continue
        edge = 1
        while points[edge, 0] < x - tolerance:
            edge += 1
        share = 1.0 if edge == count else 0.5
        for p in range(slices.first[s] + edge - 1, slices.first[s] + min(edge + 1, count)):
            for f in range(slices.loads.shape[2]):
                v, h = share * strips.load_force[load, 0, f], share * strips.load_force[load, 1, f]
                slices.loads[p, VERTICAL, f] += v
                slices.loads[p, EFFECTIVE, f] += v
                slices.loads[p, HORIZONTAL, f] += h
                row = slices.table[p]
                _turn(slices, s, p, f, h * (y - row[Y]) - v * (x - row[X]))


@inlined
def _total(slices: Slices, s: int, forms: int, circle: Floats) -> None:
    """Sum the drives, and start lambda from the base inclination weighted by the slices' weight."""
    xc, yc, per_radius = circle[XC], circle[YC], 1.0 / circle[RADIUS]
    totals, rise, run = slices.totals[s], 0.0, 0.0
    for p in range(slices.first[s], slices.first[s + 1]):
        row = slices.table[p]
        dx, dy = (row[X] - xc) * per_radius, (yc - row[Y]) * per_radius
        row[ARM] = dx * row[SIN] + dy * row[COS]
        rise, run = rise + row[WEIGHT] * row[SIN], run + row[WEIGHT] * row[COS]
    for f in range(forms):
        moment, force = -totals[COUPLE, f], 0.0
        for p in range(slices.first[s], slices.first[s + 1]):
            row, v, h = (
                slices.table[p],
                slices.loads[p, VERTICAL, f],
                slices.loads[p, HORIZONTAL, f],
            )
            moment += v * (row[X] - xc) + h * (yc - row[Y])
            force += v * row[TAN] + h
        totals[MOMENT_DRIVE, f], totals[FORCE_DRIVE, f] = moment * per_radius, force
    about = slices.per_surface[s]
    about[IS_CIRCLE], about[JANBU_F0], about[START_FACTOR] = per_radius > 0.0, 1.0, 1.5
    about[START_RATIO] = 0.9 * rise / run if run > 0.0 else 0.0


@inlined
def _fill_surface(
    strips: Strips, points: Floats, circle: Floats, forms: int, wet: bool, slices: Slices, s: int
) -> None:
    k = strip_at(strips.x, points[0, 0])
    for i in range(len(points) - 1):
        p = slices.first[s] + i
        _place_base(slices.table[p], points[i], points[i + 1])
        while k + 2 < len(strips.x) and strips.x[k + 1] <= slices.table[p, X]:
            k += 1
        _weigh(strips, k, _find_soil(strips, k, slices, p), forms, slices, s, p)
        if wet:
            _add_water(strips, k, slices, s, p)
    if wet:
        _press_faces(strips, points, slices, s)
    _add_line_loads(strips, points, slices, s)
    _total(slices, s, forms, circle)


@kernel
def fill_slices(
    strips: Strips, edges: Floats, circles: Floats, wet: bool, half_sine: bool, slices: Slices
) -> None:
    """Fill all of `slices` but `first` and the ties; `totals` starts at zero.

    A polyline's row of `circles` has an infinite radius.
    """
    forms = slices.loads.shape[2]
    for s in range(len(circles)):
        points = edges[slices.first[s] + s : slices.first[s + 1] + s + 1]
        if forms == 1:  # as a constant, so that the loops over the forms vanish
            _fill_surface(strips, points, circles[s], 1, wet, slices, s)
        else:
            _fill_surface(strips, points, circles[s], forms, wet, slices, s)
        turn = math.pi / (points[-1, 0] - points[0, 0])
        for i in range(len(points) - 1 if half_sine else 0):
            shape = math.sin(turn * (points[i + 1, 0] - points[0, 0]))
            slices.table[slices.first[s] + i, SHAPE] = shape
