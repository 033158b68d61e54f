"""The plain solver's water: the pore pressure at one point at a time, sharing no code with ours."""

import math

import numpy as np
import plain_solver
from scipy.interpolate import griddata


def level(points, x):
    return float(np.interp(x, *np.array(points).T))


def below_line(points, rise, phreatic, x, y):
    """The pressure head under a line that spans x."""
    inclination = math.atan((level(points, x + 1e-6) - level(points, x - 1e-6)) / 2e-6)
    depth = level(points, x) + float(rise or 0) - y
    return depth * math.cos(inclination) ** 2 if phreatic else depth


def layer_at(slope, x, y):
    """For level tops only."""
    return [layer for layer in slope.layers if layer.top is None or layer.top >= y][-1]


def pressure_head(slope, x, y):
    """By the lines, at one point. It is negative above the water."""
    water, source = slope.water, layer_at(slope, x, y).water
    if source == "none":
        return 0.0
    for line in water.lines or ():
        if line.name == source:
            return below_line(line.points, line.rise, line.phreatic, x, y)
    references = [line for line in water.lines or () if line.at]
    if not references:
        return below_line(water.piezometric_line, water.rise, water.phreatic, x, y)
    table = level(water.piezometric_line, x) + float(water.rise or 0)
    heads = [(min(table, level(slope.geometry.profile, x)), table)]
    for line in references:
        heads.append((level(line.at, x), level(line.points, x) + float(line.rise or 0)))
    return float(np.interp(y, *np.array(sorted(heads)).T)) - y


def unconsolidated(slope, x, y):
    if not slope.water.piezometric_line or layer_at(slope, x, y).water == "none":
        return 0.0
    if below_line(slope.water.piezometric_line, slope.water.rise, False, x, y) <= 0:
        return 0.0
    return sum(
        (1 - load.consolidation) * np.interp(x, load.x, np.broadcast_to(load.pressure, 2), 0, 0)
        for load in slope.surcharges
        if load.consolidation is not None
    )


def slice_circle(slope, circle, ends):
    """As `plain_solver.slice_circle`, with every form of water. Suction adds to the cohesion."""
    water = slope.water
    line = water.piezometric_line
    lifted = line and [(x, y + float(water.rise or 0)) for x, y in line]
    weighed = slope.model_copy(update={"water": type(water)(piezometric_line=lifted)})
    slices = plain_solver.slice_circle(weighed, circle, ends)
    bases = list(zip(slices["x"], slices["y"], strict=True))
    if water.pore_pressures:
        field = np.array(water.pore_pressures)
        signed = griddata(field[:, :2], field[:, 2], bases)
    else:
        signed = [slope.water_unit_weight * pressure_head(slope, x, y) for x, y in bases]
    for i, (x, y) in enumerate(bases):
        layer = layer_at(slope, x, y)
        if layer.ru is None:
            slices["u"][i] = max(signed[i], 0)
        slices["u"][i] += unconsolidated(slope, x, y)
        if layer.suction_angle is not None:
            suction = min(max(-signed[i], 0), layer.max_suction or math.inf)
            slices["c"][i] += suction * math.tan(math.radians(layer.suction_angle))
    return slices
