"""Bishop's method of columns on a plan grid, in plain NumPy, sharing nothing with the kernels.

The slope slides towards -x, and has level layer tops. z runs along the embankment, and strengths
may be scaled along it.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

WATER_WEIGHT = 9.81
FAR = 1e9  # a level above, or below, all the soil
STEP = 1e-6  # for the slopes of the base, by central differences


class Soil(NamedTuple):
    """The soil at some points, and the column of soil above each, per unit of plan area."""

    c: np.ndarray
    tan_phi: np.ndarray
    stress: np.ndarray  # total and vertical, with any surcharge
    u: np.ndarray
    weight: np.ndarray
    moment: np.ndarray  # the weight times the level of its centroid


def _ground(slope, x):
    return np.interp(x, *np.transpose(slope.geometry.profile))


def _soil_at(slope, x, y):
    ground = _ground(slope, x)
    line = slope.water.piezometric_line
    water = np.interp(x, *np.transpose(line)) if line else np.full_like(ground, -FAR)
    tops = [np.minimum(ground, FAR if layer.top is None else layer.top) for layer in slope.layers]
    c, tan_phi, ru, weight, moment = np.zeros((5, *y.shape))
    for layer, top, bottom in zip(slope.layers, tops, [*tops[1:], -FAR], strict=True):
        low, high = np.maximum(bottom, y), np.maximum(top, y)
        water_table = np.clip(water, low, high)
        wet = float(layer.saturated_unit_weight or layer.unit_weight), low, water_table
        dry = float(layer.unit_weight), water_table, high
        for gamma, lower, upper in (wet, dry):
            weight += gamma * (upper - lower)
            moment += gamma * (upper * upper - lower * lower) / 2
        inside = y <= top
        gain = float(layer.cohesion_gradient or 0) * np.maximum((layer.datum or 0) - y, 0)
        c = np.where(inside, np.maximum(float(layer.cohesion) + gain, 0), c)
        tan_phi = np.where(inside, np.tan(np.radians(float(layer.friction_angle or 0))), tan_phi)
        ru = np.where(inside, np.nan if layer.ru is None else float(layer.ru), ru)
    u = np.where(np.isnan(ru), WATER_WEIGHT * np.maximum(water - y, 0), ru * weight)
    surcharge = sum(
        np.where((x > load.x[0]) & (x < load.x[1]), float(load.pressure), 0)
        for load in slope.surcharges
    )
    return Soil(c, tan_phi, weight + surcharge, u, weight, moment)


def _middles(low, high, count):
    """The middles of `count` equal intervals, and the length of one."""
    return low + (high - low) * (np.arange(count) + 0.5) / count, (high - low) / count


def _planar_end_moment(slope, centre, x, dx, base_level, scale, k0):
    """The resisting moment of one vertical end, whose strengths are multiplied by `scale`."""
    xc, yc = centre
    y, dy = _middles(base_level[:, None], _ground(slope, x)[:, None], 400)
    soil = _soil_at(slope, x[:, None], y)
    if k0 is None:
        k0 = 1 - np.sin(np.arctan(scale * soil.tan_phi))  # Jaky
    strength = scale * (soil.c + k0 * np.maximum(soil.stress - soil.u, 0) * soil.tan_phi)
    return (strength * np.hypot(x[:, None] - xc, y - yc) * dy).sum() * dx


def plain_factor(slope, circle, width, end=0.0, scale=lambda z: 1.0, k0=None):
    """F of a mass of some `width` on the circle (xc, yc, radius, x exit, x entry).

    `end` is the length of each ellipsoidal end, or 0 for planar ends, on which `k0` is the
    coefficient of earth pressure. `scale(z)` multiplies c and tan(phi).
    """
    xc, yc, radius, x_exit, x_entry = circle
    x, dx = _middles(x_exit, x_entry, 1200)
    z, dz = _middles(0, width, 400)
    ground = _ground(slope, x)
    tip_radius_squared = ((x - xc) ** 2 + (ground - yc) ** 2).min()

    def base(x, z):
        share_of_end = np.maximum(np.abs(z - width / 2) - (width / 2 - end), 0) / (end or 1)
        radius_squared = radius**2 - (radius**2 - tip_radius_squared) * share_of_end**2
        return yc - np.sqrt(np.maximum(radius_squared - (x - xc) ** 2, 0))

    # The columns, and their bases.
    plan_x, plan_z = np.meshgrid(x, z)
    inside = base(plan_x, plan_z) < np.minimum(ground, yc)
    plan_x, plan_z = plan_x[inside], plan_z[inside]
    y = base(plan_x, plan_z)
    dy_dx = (base(plan_x + STEP, plan_z) - base(plan_x - STEP, plan_z)) / (2 * STEP)
    dy_dz = (base(plan_x, plan_z + STEP) - base(plan_x, plan_z - STEP)) / (2 * STEP)
    cos_dip = 1 / np.sqrt(1 + dy_dx**2 + dy_dz**2)
    sin_alpha = dy_dx / np.hypot(1, dy_dx)
    area = dx * dz / cos_dip
    soil = _soil_at(slope, plan_x, y)
    c, tan_phi = soil.c * scale(plan_z), soil.tan_phi * scale(plan_z)

    kh = float(slope.seismic.kh) if slope.seismic else 0.0
    drive = (soil.stress * (plan_x - xc) + kh * (soil.weight * yc - soil.moment)).sum() * dx * dz
    if slope.tension_crack:
        foot = base(x_entry, z)
        head = np.maximum(base(x_entry, width / 2) + slope.tension_crack.water_depth - foot, 0)
        drive += (WATER_WEIGHT * head**2 / 2 * (yc - foot - head / 3)).sum() * dz
    on_ends = 0.0
    if not end:
        for z_end in (0.0, width):
            on_ends += _planar_end_moment(slope, (xc, yc), x, dx, base(x, z_end), scale(z_end), k0)

    def unbalanced(f):
        m_alpha = cos_dip + sin_alpha * tan_phi / f
        normal = (soil.stress * dx * dz - (c - soil.u * tan_phi) * area * sin_alpha / f) / m_alpha
        strength = c * area + (normal - soil.u * area) * tan_phi
        return ((strength * np.hypot(plan_x - xc, y - yc)).sum() + on_ends) / f - drive

    floor = (-sin_alpha * tan_phi / cos_dip).max()  # the F at which an m-alpha vanishes
    return brentq(unbalanced, max(1.001 * floor, 0.01), 100)
