"""The forces on slices: weight, surcharge, earthquake, water and line loads.

Every boundary is straight across a slice, so values on the slice's centre line give its weight and
water forces exactly. Each force is moved to the middle of the base, and the couple that this
leaves over is recorded. `i` is a slice's row in `Slices.table`.
"""

from slopecal.kernels.geometry.edges import segment_at
from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import (
    COS,
    COUPLE,
    CRACK_WATER,
    EFFECTIVE,
    FIXED_LOADS,
    HORIZONTAL,
    INERTIA,
    LAYER,
    LENGTH,
    LINE_SLOPE,
    LINE_START,
    LOAD_COUPLE,
    MEAN_WEIGHT,
    RU_WEIGHT,
    TOLERANCE,
    UNIT_WEIGHT,
    USES_WATER_LINE,
    VERTICAL,
    WATER_WEIGHT,
    WEIGHT,
    Floats,
    Slices,
    Strips,
    X,
    Y,
)

_TOWARDS_TOE, _TOWARDS_CREST = 1.0, -1.0  # the sign of H


@inlined
def level_of(line: Floats, dx: float) -> float:
    """A line's level at `dx` from its strip's left side."""
    return line[LINE_START] + line[LINE_SLOPE] * dx


@inlined
def _add_couple(slices: Slices, surface: int, i: int, load_row: int, couple: float) -> None:
    """Record an anticlockwise couple on slice i."""
    slices.totals[surface, COUPLE, load_row] += couple
    slices.table[i, LOAD_COUPLE] += couple


@inlined
def set_soil_loads(
    strips: Strips, strip: int, base_zone: int, load_rows: int, slices: Slices, surface: int, i: int
) -> None:
    """Start slice i's loads from the surcharge, and add each zone above its base.

    A zone gives its weight, its share of the pore pressure by ru, and kh times its weight at its
    centroid.
    """
    base = slices.table[i]
    loads = slices.loads[i]
    layer = slices.rows[i, LAYER]
    dx = base[X] - strips.x[strip]
    width = base[LENGTH] * base[COS]
    for k in range(load_rows):
        pressure = (
            strips.surcharge[strip, LINE_START, k] + strips.surcharge[strip, LINE_SLOPE, k] * dx
        )
        loads[VERTICAL, k] = loads[EFFECTIVE, k] = pressure * width
        loads[HORIZONTAL, k] = 0.0
    bottom = base[Y]
    base[WEIGHT] = base[LOAD_COUPLE] = 0.0
    for zone in range(base_zone, strips.first_zone[strip] - 1, -1):
        top = max(level_of(strips.zone_top[zone], dx), bottom)
        area = (top - bottom) * width
        weight = strips.weight[strips.zone_kind[zone]]
        base[WEIGHT] += area * weight[MEAN_WEIGHT, FIXED_LOADS]
        for k in range(load_rows):
            loads[VERTICAL, k] += area * weight[UNIT_WEIGHT, k]
            loads[EFFECTIVE, k] += area * (weight[UNIT_WEIGHT, k] - weight[RU_WEIGHT + layer, k])
            seismic = area * weight[INERTIA, k]
            if seismic:
                loads[HORIZONTAL, k] += seismic
                _add_couple(slices, surface, i, k, seismic * (0.5 * (top + bottom) - base[Y]))
        bottom = top


@inlined
def add_water(strips: Strips, strip: int, slices: Slices, surface: int, i: int) -> None:
    """Add the pore pressure on slice i's base, and the pressure of ponded water on its top.

    A pond raises the pore pressure by its own pressure. The head below the piezometric line
    includes that. In a layer with ru it comes on top of ru's share, so V - u b is unchanged.
    """
    base = slices.table[i]
    loads = slices.loads[i]
    ground = strips.zone_top[strips.first_zone[strip]]
    dx = base[X] - strips.x[strip]
    water_level = level_of(strips.water[strip], dx)
    water_weight = strips.constants[WATER_WEIGHT]
    if water_level <= base[Y]:
        return
    force_per_head = water_weight * (base[LENGTH] * base[COS])
    pond = max(force_per_head * (water_level - level_of(ground, dx)), 0.0)
    if strips.layer_rows[slices.rows[i, LAYER], USES_WATER_LINE]:
        loads[EFFECTIVE, FIXED_LOADS] += pond - force_per_head * (water_level - base[Y])
    if pond > 0.0:
        loads[VERTICAL, FIXED_LOADS] += pond
        loads[HORIZONTAL, FIXED_LOADS] -= pond * ground[LINE_SLOPE]
        couple = -pond * ground[LINE_SLOPE] * (level_of(ground, dx) - base[Y])
        _add_couple(slices, surface, i, FIXED_LOADS, couple)


@inlined
def _add_thrust(
    strips: Strips,
    bottom: float,
    top: float,
    water_level: float,
    direction: float,
    slices: Slices,
    surface: int,
    i: int,
) -> None:
    """Add the thrust of still water on a vertical face of slice i, from `bottom` to `top`."""
    deep = water_level - bottom
    shallow = max(water_level - top, 0.0)
    if deep > shallow:
        thrust = 0.5 * strips.constants[WATER_WEIGHT] * (deep * deep - shallow * shallow)
        moment_about_level = strips.constants[WATER_WEIGHT] * (deep**3 - shallow**3) / 3.0
        slices.loads[i, HORIZONTAL, FIXED_LOADS] += direction * thrust
        couple = thrust * (water_level - slices.table[i, Y]) - moment_about_level
        _add_couple(slices, surface, i, FIXED_LOADS, direction * couple)


@inlined
def _water_and_ground(strips: Strips, strip: int, x: float) -> tuple[float, float]:
    """The levels of the water and of the ground at x, by the lines of one strip."""
    dx = x - strips.x[strip]
    water_level = level_of(strips.water[strip], dx)
    return water_level, level_of(strips.zone_top[strips.first_zone[strip]], dx)


@inner
def add_water_on_faces(strips: Strips, edges: Floats, slices: Slices, surface: int) -> None:
    """Add the water on the mass's vertical faces: its two ends, and steps in the ground."""
    first = slices.first[surface]
    last_edge = len(edges) - 1
    tolerance = strips.constants[TOLERANCE]
    for edge in range(last_edge + 1):
        x, y = edges[edge, X], edges[edge, Y]
        left_strip = segment_at(strips.x, x - tolerance)
        right_strip = segment_at(strips.x, x + tolerance)
        left_water, left_top = _water_and_ground(strips, left_strip, x)
        right_water, right_top = _water_and_ground(strips, right_strip, x)
        i = first + edge  # the slice to the right of the edge
        if edge == last_edge:
            # A tension crack has its own depth of water, unless a pond floods it.
            open_to_pond = right_water > right_top or y >= right_top
            level = right_water if open_to_pond else y + strips.constants[CRACK_WATER]
            _add_thrust(strips, y, left_top, level, _TOWARDS_TOE, slices, surface, i - 1)
        elif edge == 0:
            _add_thrust(strips, y, right_top, left_water, _TOWARDS_CREST, slices, surface, first)
        elif right_top > left_top:
            _add_thrust(strips, left_top, right_top, left_water, _TOWARDS_CREST, slices, surface, i)
        else:
            _add_thrust(
                strips, right_top, left_top, right_water, _TOWARDS_TOE, slices, surface, i - 1
            )


@inner
def add_line_loads(strips: Strips, edges: Floats, slices: Slices, surface: int) -> None:
    """Add the line loads. Each stands on an edge, and the slices on either side share it."""
    tolerance = 2.0 * strips.constants[TOLERANCE]
    last_edge = len(edges) - 1
    for load in range(len(strips.load_point)):
        x, y = strips.load_point[load, X], strips.load_point[load, Y]
        if not edges[0, X] + tolerance < x < edges[last_edge, X] + tolerance:
            continue
        edge = 1
        while edges[edge, X] < x - tolerance:
            edge += 1
        share = 1.0 if edge == last_edge else 0.5
        first = slices.first[surface]
        for i in range(first + edge - 1, first + min(edge + 1, last_edge)):
            for k in range(slices.loads.shape[2]):
                v = share * strips.load_force[load, VERTICAL, k]
                h = share * strips.load_force[load, HORIZONTAL, k]
                slices.loads[i, VERTICAL, k] += v
                slices.loads[i, EFFECTIVE, k] += v
                slices.loads[i, HORIZONTAL, k] += h
                base = slices.table[i]
                _add_couple(slices, surface, i, k, h * (y - base[Y]) - v * (x - base[X]))
