"""Cut a cross-section into vertical strips within which every boundary is straight."""

import math

import numpy as np

from slopecal.kernels.layout import Floats, Ints, Strips
from slopecal.stability.model.lines import highest_at, level_at, mirrored
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope

_NO_WATER = -1e300


def tolerance(slope: Slope) -> float:
    """Lengths below this are rounding error."""
    ground = np.array(slope.geometry.profile)
    return 1e-7 * float(np.ptp(ground[:, 0]) + ground[:, 1].max() - slope.geometry.floor)


def cut_strips(parameters: Parameters, side: int) -> Strips:
    """The section as the slicing kernels read it, mirrored if `side` is -1."""
    slope = parameters.slope
    lines = [mirrored(line, side) for line in _lines(slope)]
    x = _sides(slope, lines, side)
    left, right = _levels(lines, x)
    straight = np.stack([left, (right - left) / np.diff(x)], axis=-1)
    first_zone, line, kind = _zones(0.5 * (left + right), slope.geometry.floor, tolerance(slope))
    strip = np.repeat(np.arange(len(x) - 1), np.diff(first_zone))
    water = np.where(np.isnan(straight[-1]), [_NO_WATER, 0.0], straight[-1])
    crack_water = slope.tension_crack.water_depth if slope.tension_crack else 0.0
    (rows, datum, grids), (load_point, load_force) = (
        _soils(parameters),
        _line_loads(parameters, side),
    )
    return Strips(
        x,
        first_zone,
        straight[line, strip],
        kind,
        water,
        _surcharges(parameters, x, side),
        load_point,
        load_force,
        _weights(parameters),
        rows,
        datum,
        grids,
        np.array([slope.water_unit_weight, crack_water, side, tolerance(slope)]),
    )


def outlines(strips: Strips, floor: float) -> tuple[Floats, Ints]:
    """Each zone's corners (top left, top right, bottom right, bottom left), and its layer."""
    strip = np.repeat(np.arange(len(strips.water)), np.diff(strips.first_zone))
    x = np.c_[strips.x[strip], strips.x[strip + 1]]
    top = strips.zone_top[:, :1] + strips.zone_top[:, 1:] * (x - x[:, :1])
    deepest = np.r_[strip[1:] != strip[:-1], True]
    bottom = np.where(deepest[:, None], floor, np.roll(top, -1, axis=0))
    return np.stack(
        [np.c_[x, x[:, ::-1]], np.c_[top, bottom[:, ::-1]]], axis=-1
    ), strips.zone_kind // 2


def zone_outlines(slope: Slope) -> tuple[Floats, Ints]:
    """`outlines` in the user's frame."""
    return outlines(cut_strips(Parameters(slope), 1), slope.geometry.floor)


def buried_tops(corners: Floats, layer: Ints) -> list[Floats]:
    """From `outlines`: each layer's top, as segments, where another layer lies on it."""
    buried = np.r_[False, (corners[1:, 0, 0] == corners[:-1, 0, 0]) & (layer[1:] != layer[:-1])]
    return [corners[buried & (layer == n), :2] for n in np.unique(layer[buried])]


def _lines(slope: Slope) -> list[Floats]:
    """The ground, the tops of the layers after the first, and the piezometric line."""
    ground = np.array(slope.geometry.profile)
    lines = [ground]
    for top in [*(layer.top for layer in slope.layers[1:]), slope.water.piezometric_line]:
        if not isinstance(top, tuple):
            level = math.nan if top is None else top
            top = ((ground[0, 0], level), (ground[-1, 0], level))
        lines.append(np.array(top))
    return lines


def _levels(lines: list[Floats], x: Floats) -> tuple[Floats, Floats]:
    """Each line at the left and right of each strip; NaN where it is absent."""
    # From two inner points, so that a vertex merged into a nearby side cannot mislead.
    inner = x[:-1] + np.diff(x) * [[0.4], [0.6]]
    near, far = np.array([level_at(line, inner) for line in lines]).swapaxes(0, 1)
    return 3.0 * near - 2.0 * far, 3.0 * far - 2.0 * near


def _merged(x: Floats, ground: Floats, slack: float) -> Floats:
    left, right = ground[0, 0], ground[-1, 0]
    x = np.unique(x[(x > left + slack) & (x < right - slack)])
    return np.r_[left, x[np.diff(x, prepend=left) > slack], right]


def _sides(slope: Slope, lines: list[Floats], side: int) -> Floats:
    """Every vertex, load edge, and crossing of two lines within the soil."""
    slack = tolerance(slope)
    loads = [x for s in slope.surcharges for x in s.x] + [p.x for p in slope.line_loads]
    vertices = np.concatenate([side * np.array(loads), *(line[:, 0] for line in lines)])
    x = _merged(vertices, lines[0], slack)
    left, right = _levels(lines, x)
    found = [x]
    for i in range(len(lines)):
        before, after = left[i] - left[:i], right[i] - right[:i]
        j, k = np.nonzero((before * after < 0) & (np.minimum(abs(before), abs(after)) > slack))
        share = before[j, k] / (before[j, k] - after[j, k])
        y, ground = (left[n, k] + share * (right[n, k] - left[n, k]) for n in (i, 0))
        matters = (y <= ground + slack) & (y >= slope.geometry.floor - slack)
        found.append((x[k] + share * np.diff(x)[k])[matters])
    return _merged(np.concatenate(found), lines[0], slack)


def _zones(levels: Floats, floor: float, slack: float) -> tuple[Ints, Ints, Ints]:
    """For each strip from the top down: which line tops each zone, and the zone's kind."""
    first, lines, kinds = [0], [], []
    water = len(levels) - 1
    for level in levels.T.tolist():
        visible: list[tuple[int, int]] = []  # (line, layer), from the bottom up
        below = -math.inf
        for layer in range(water - 1, -1, -1):
            line = layer if level[layer] < level[0] - slack else 0
            above_floor = level[line] > floor + slack or line == 0
            if not math.isnan(level[layer]) and level[line] > below + slack and above_floor:
                visible.append((line, layer))
                below = level[line]
        visible.reverse()
        bottoms = [level[line] for line, _ in visible[1:]] + [floor]
        for (line, layer), bottom in zip(visible, bottoms, strict=True):
            wet = level[water] >= level[line] - slack
            lines.append(line)
            kinds.append(2 * layer + wet)
            if not wet and level[water] > bottom + slack:
                lines.append(water)
                kinds.append(2 * layer + 1)
        first.append(len(lines))
    return np.array(first, np.int64), np.array(lines, np.int64), np.array(kinds, np.int64)


def _surcharges(parameters: Parameters, x: Floats, side: int) -> Floats:
    slope = parameters.slope
    pressure = np.zeros((len(x) - 1, 2, len(parameters.products)))
    middle = side * 0.5 * (x[:-1] + x[1:])
    for name, surcharge in zip(slope.names("surcharges"), slope.surcharges, strict=True):
        (a, b), uniform = surcharge.x, parameters.form(f"{name}.pressure")
        left = uniform + parameters.form(f"{name}.pressure_left")
        gain = (uniform + parameters.form(f"{name}.pressure_right") - left) / (b - a)
        loaded = (middle > a) & (middle < b)
        pressure[loaded, 0] += left + np.outer(side * x[:-1][loaded] - a, gain)
        pressure[loaded, 1] += side * gain
    return pressure


def _line_loads(parameters: Parameters, side: int) -> tuple[Floats, Floats]:
    slope = parameters.slope
    point = np.zeros((len(slope.line_loads), 2))
    force = np.zeros((len(point), 2, len(parameters.products)))
    for i, (name, load) in enumerate(zip(slope.names("line_loads"), slope.line_loads, strict=True)):
        point[i] = side * load.x, highest_at(np.array(slope.geometry.profile), load.x)
        lean = math.radians(load.angle)
        parts = [math.cos(lean), -side * math.sin(lean)]
        force[i] = np.outer(parts, parameters.form(f"{name}.force"))
    return point, force


def _weights(parameters: Parameters) -> Floats:
    form, layers = parameters.form, parameters.layers
    names = [parameters.weight_name(layer, wet) for layer in layers for wet in (False, True)]
    return np.array(
        [
            [form(name), form("seismic.kh", name), form() * parameters.means[name]]
            + [form(f"{layer}.ru", name) for layer in layers]
            for name in names
        ]
    )


def _soils(parameters: Parameters) -> tuple[Ints, Floats, Floats]:
    layers = parameters.slope.layers
    rows, grids = np.zeros((len(layers), 4), np.int64), np.zeros((len(layers), 3, 6))
    for i, (name, layer) in enumerate(zip(parameters.layers, layers, strict=True)):
        for j, key in enumerate(("cohesion", "tan_phi", "cohesion_gradient")):
            rows[i, j] = parameters.row(f"{name}.{key}")
            if grid := parameters.grid_of(f"{name}.{key}"):
                grids[i, j] = grid.x0, grid.dx, grid.nx, grid.y0, grid.dy, grid.ny
        rows[i, 3] = layer.ru is None
    datum = [None if layer.cohesion_gradient is None else layer.datum for layer in layers]
    return rows, np.array(datum, float), grids
