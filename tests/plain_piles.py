"""Rows of upright piles for the plain solver, with Ito & Matsui's equations as they are printed."""

import numpy as np
import plain_solver
from scipy.optimize import brentq


def coefficients(phi, diameter, spacing):
    """A1 and A2, for phi in radians."""
    s, d, g = spacing, diameter, spacing - diameter
    if phi == 0:
        return s * (3 * np.log(s / g) + d / g * np.tan(np.pi / 8) - 2) + 2 * g, d
    t, big_n = np.tan(phi), np.tan(np.pi / 4 + phi / 2) ** 2
    root = np.sqrt(big_n)
    n = root * t + big_n - 1
    r = (s / g) ** n
    e = np.exp(d / g * big_n * t * np.tan(np.pi / 8 + phi / 4))
    h = (2 * t + 2 * root + 1 / root) / n
    a1 = s * r * (e - 2 * root * t - 1) / (big_n * t) + s * h * (r - 1) + 2 * g / root
    return a1, (s * r * e - g) / big_n


def shear_on_one(slope, piles, level, steps=4000):
    """The force on one pile of a row that is cut at this level."""
    if piles.diameter is None:
        return float(piles.shear)
    x, head = piles.top
    ground = np.interp(x, *np.array(slope.geometry.profile).T)
    line = slope.water.piezometric_line
    water = np.interp(x, *np.array(line).T) if line else -np.inf
    step = (ground - level) / steps
    y = ground - step * (np.arange(steps) + 0.5)
    gamma, c, tan_phi, ru = plain_solver._soil_at(slope, x, y, water)
    total = step * (np.cumsum(gamma) - gamma / 2)
    u = np.where(np.isnan(ru), slope.water_unit_weight * np.maximum(water - y, 0), ru * total)
    a1, a2 = np.array(
        [coefficients(phi, piles.diameter, piles.spacing) for phi in np.arctan(tan_phi)]
    ).T
    return step * (c * a1 + (total - u) * a2)[y < head].sum()


def factor_of_safety(slope, circle, ends, method):
    """F on a circle that cuts every row, without Janbu's f0."""
    slices = plain_solver.slice_circle(slope, circle, ends, count=300)
    xc, yc, radius = circle
    cuts = []
    for piles in slope.piles:
        x, _ = piles.top
        level = yc - np.sqrt(radius**2 - (x - xc) ** 2)
        force = shear_on_one(slope, piles, level) / piles.spacing
        cuts.append((np.abs(slices["x"] - x).argmin(), level, force, piles.mode == "passive"))

    def with_passive_over(f):
        loaded = slices | {"h": slices["h"].copy()}
        for i, level, force, is_passive in cuts:
            acting = force / f if is_passive else force
            loaded["h"][i] -= acting
            loaded["couple"] -= acting * (level - slices["y"][i])
        return plain_solver.with_stresses(loaded, method, circle)[0]

    first = with_passive_over(np.inf)
    if not any(is_passive for *_, is_passive in cuts):
        return first
    return brentq(lambda f: with_passive_over(f) - f, first, with_passive_over(first), xtol=1e-6)
