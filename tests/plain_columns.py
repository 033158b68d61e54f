"""Bishop's method of columns on a plan grid, in plain NumPy, sharing nothing with the kernels.

The slope slides towards -x, and has level layer tops. Strengths may be scaled along the length.
"""

import numpy as np
from scipy.optimize import brentq


def _state(slope, x, y):
    """At points in the soil: c, tan(phi), total stress, u, soil weight above, and its moment."""
    ground = np.interp(x, *np.transpose(slope.geometry.profile))
    line = slope.water.piezometric_line
    water = np.interp(x, *np.transpose(line)) if line else np.full_like(ground, -1e9)
    tops = [np.minimum(ground, 1e9 if s.top is None else s.top) for s in slope.layers]
    c, tan, ru, weight, moment = np.zeros((5, *y.shape))
    for soil, top, bottom in zip(slope.layers, tops, [*tops[1:], -1e9], strict=True):
        low, high = np.maximum(bottom, y), np.maximum(top, y)
        level = np.clip(water, low, high)
        wet = soil.saturated_unit_weight or soil.unit_weight
        for gamma, a, b in ((float(wet), low, level), (float(soil.unit_weight), level, high)):
            weight += gamma * (b - a)
            moment += gamma * (b * b - a * a) / 2
        here = y <= top
        gain = float(soil.cohesion_gradient or 0) * np.maximum((soil.datum or 0) - y, 0)
        c = np.where(here, np.maximum(float(soil.cohesion) + gain, 0), c)
        tan = np.where(here, np.tan(np.radians(float(soil.friction_angle or 0))), tan)
        ru = np.where(here, np.nan if soil.ru is None else float(soil.ru), ru)
    u = np.where(np.isnan(ru), 9.81 * np.maximum(water - y, 0), ru * weight)
    load = sum(float(s.pressure) * ((x > s.x[0]) & (x < s.x[1])) for s in slope.surcharges)
    return c, tan, weight + load, u, weight, moment


def _middles(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count, (high - low) / count


def plain_factor(slope, circle, width, end=0.0, scale=lambda z: 1.0, k0=None):
    """F of the mass on (xc, yc, R, x exit, x entry). `end` is 0 for planar ends.

    `scale(z)` multiplies c and tan(phi).
    """
    xc, yc, radius, left, right = circle
    (x, dx), (z, dz) = _middles(left, right, 1200), _middles(0, width, 400)
    ground = np.interp(x, *np.transpose(slope.geometry.profile))
    span = radius**2 - ((x - xc) ** 2 + (ground - yc) ** 2).min()

    def base(x, z):
        beyond = np.maximum(np.abs(z - width / 2) - (width / 2 - end), 0) / (end or 1)
        return yc - np.sqrt(np.maximum(radius**2 - span * beyond**2 - (x - xc) ** 2, 0))

    px, pz = np.meshgrid(x, z)
    inside = base(px, pz) < np.minimum(ground, yc)
    px, pz = px[inside], pz[inside]
    y = base(px, pz)
    along = (base(px + 1e-6, pz) - base(px - 1e-6, pz)) / 2e-6
    across = (base(px, pz + 1e-6) - base(px, pz - 1e-6)) / 2e-6
    cos_dip, sin_alpha = 1 / np.sqrt(1 + along**2 + across**2), along / np.hypot(1, along)
    c, tan, total, u, weight, moment = _state(slope, px, y)
    c, tan, area = c * scale(pz), tan * scale(pz), dx * dz / cos_dip
    kh = float(slope.seismic.kh) if slope.seismic else 0.0
    drive = (total * (px - xc) + kh * (weight * yc - moment)).sum() * dx * dz
    if slope.tension_crack:
        foot = base(right, z)
        head = np.maximum(base(right, width / 2) + slope.tension_crack.water_depth - foot, 0)
        drive += (9.81 * head**2 / 2 * (yc - foot - head / 3)).sum() * dz
    sides = 0.0
    if not end:
        floor = base(x, width / 2)
        ey, dy = _middles(floor[:, None], ground[:, None], 400)
        ec, etan, stress, pore, _, _ = _state(slope, x[:, None], ey)
        for k in (scale(0.0), scale(width)):
            press = 1 - np.sin(np.arctan(k * etan)) if k0 is None else k0
            strength = k * (ec + press * np.maximum(stress - pore, 0) * etan)
            sides += (strength * np.hypot(x[:, None] - xc, ey - yc) * dy).sum() * dx

    def residual(f):
        m_alpha = cos_dip + sin_alpha * tan / f
        normal = (total * dx * dz - (c - u * tan) * area * sin_alpha / f) / m_alpha
        shear = c * area + (normal - u * area) * tan
        return ((shear * np.hypot(px - xc, y - yc)).sum() + sides) / f - drive

    return brentq(residual, max((-sin_alpha * tan / cos_dip).max() * 1.001, 0.01), 100)
