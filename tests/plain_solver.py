"""A plain NumPy limit-equilibrium solver, written from the statics and sharing no code with ours.

Slices are a dict of arrays in the kernels' frame (sliding to the left): alpha, length, x, y (middle
of the base), c, t, v, h, u, and the scalar couple.
"""

import numpy as np
from scipy.optimize import brentq, fsolve

from slopecal.kernels import layout as col


def unpack(slices, s, sample):
    """One surface of the kernels' arrays, for one sample."""
    own = slice(*slices.first[s : s + 2])
    table, rows, k = slices.table[own], slices.rows[own], slices.loads.shape[2]
    v, h, effective = (slices.loads[own] @ sample[:k]).T
    alpha, length = np.arctan(table[:, col.TAN]), table[:, col.LENGTH]
    c = sample[rows[:, col.COHESION]] + table[:, col.DEPTH] * sample[rows[:, col.GRADIENT]]
    return {
        "alpha": alpha,
        "length": length,
        "x": table[:, col.X],
        "y": table[:, col.Y],
        "c": np.maximum(c, 0),
        "t": sample[rows[:, col.FRICTION]],
        "v": v,
        "h": h,
        "u": (v - np.maximum(effective, 0)) / (length * np.cos(alpha)),
        "couple": slices.totals[s, col.COUPLE] @ sample[:k],
    }


def _normal_without_shear(s, f):
    """From each slice's vertical equilibrium."""
    sin, cos = np.sin(s["alpha"]), np.cos(s["alpha"])
    return (s["v"] - (s["c"] - s["u"] * s["t"]) * s["length"] * sin / f) / (cos + sin * s["t"] / f)


def _shear(s, normal, f):
    return (s["c"] * s["length"] + (normal - s["u"] * s["length"]) * s["t"]) / f


def _net(s, normal, shear, about):
    """The force in x and the moment left over on the whole mass."""
    sin, cos = np.sin(s["alpha"]), np.cos(s["alpha"])
    fx, fy = shear * cos - normal * sin - s["h"], shear * sin + normal * cos - s["v"]
    return fx.sum(), ((s["x"] - about[0]) * fy - (s["y"] - about[1]) * fx).sum() + s["couple"]


def _simplified(s, centre, which):
    def left_over(f):
        normal = _normal_without_shear(s, f)
        return _net(s, normal, _shear(s, normal, f), centre)[which]

    floor = max((-s["t"] * np.tan(s["alpha"])).max(), 0)
    return brentq(left_over, floor * (1 + 1e-9) + 1e-9, 1e4, xtol=1e-13)


def bishop(s, centre):
    return _simplified(s, centre, 1)


def janbu(s):
    return _simplified(s, (0, 0), 0)


def ordinary(s, centre):
    normal = s["v"] * np.cos(s["alpha"]) - s["h"] * np.sin(s["alpha"])
    return brentq(lambda f: _net(s, normal, _shear(s, normal, f), centre)[1], 1e-6, 1e4, xtol=1e-13)


def imbalance(s, f, ratio, half_sine):
    """The thrust past the last slice and the moment left over, from 3 equations a slice."""
    edges = np.r_[0, np.cumsum(s["length"] * np.cos(s["alpha"]))]
    lean = ratio * (np.sin(np.pi * edges / edges[-1]) if half_sine else np.ones_like(edges))
    thrust, normal, shear = 0.0, [], []
    for i, (alpha, t) in enumerate(zip(s["alpha"], s["t"], strict=True)):
        sin, cos = np.sin(alpha), np.cos(alpha)
        matrix = [[-sin, cos, -1], [cos, sin, -lean[i + 1]], [-t, f, 0]]
        known = [
            s["h"][i] - thrust,
            s["v"][i] - lean[i] * thrust,
            (s["c"][i] - s["u"][i] * t) * s["length"][i],
        ]
        n, tangential, thrust = np.linalg.solve(matrix, known)
        normal.append(n)
        shear.append(tangential)
    moment = _net(s, np.array(normal), np.array(shear), (s["x"][-1], s["y"][-1]))[1]
    return thrust / s["v"].sum(), moment / (s["v"].sum() * edges[-1])


def rigorous(s, half_sine):
    """(F, lambda) by Spencer's method, or by Morgenstern & Price's."""
    root = fsolve(lambda p: imbalance(s, *p, half_sine), [1.05 * janbu(s), 0.3], xtol=1e-11)
    return tuple(root)


def slice_circle(slope, circle, ends, count=1500, points=400):
    """Slice a left-sliding circle finely, sampling each slice at points. No pond or line loads."""
    xc, yc, radius = circle
    angle = np.linspace(*np.arcsin((np.array(ends) - xc) / radius), count + 1)
    alpha, length = 0.5 * (angle[1:] + angle[:-1]), radius * np.diff(angle)
    x, y = xc + radius * np.sin(alpha), yc - radius * np.cos(alpha)
    width, height = length * np.cos(alpha), np.interp(x, *np.array(slope.geometry.profile).T) - y
    levels = y + height * np.r_[0, (np.arange(points) + 0.5) / points][:, None]
    line = slope.water.piezometric_line
    water = np.interp(x, *np.array(line).T) if line else np.full(count, -np.inf)
    gamma, c, t, ru = np.zeros((4, *levels.shape))
    for layer in slope.layers:
        top = np.inf if layer.top is None else layer.top
        if isinstance(top, tuple):
            top = np.interp(x, *np.array(top).T, left=-np.inf, right=-np.inf)
        wet = float(layer.saturated_unit_weight or layer.unit_weight)
        gain = float(layer.cohesion_gradient or 0) * np.maximum((layer.datum or 0) - levels, 0)
        inside = levels <= top
        gamma = np.where(inside, np.where(levels < water, wet, float(layer.unit_weight)), gamma)
        c = np.where(inside, float(layer.cohesion) + gain, c)
        t = np.where(inside, np.tan(np.radians(float(layer.friction_angle or 0))), t)
        ru = np.where(inside, np.nan if layer.ru is None else float(layer.ru), ru)
    weights = gamma[1:] * width * height / points
    v, kh = weights.sum(axis=0), float(slope.seismic.kh) if slope.seismic else 0.0
    by_line = slope.water_unit_weight * np.maximum(water - y, 0)
    found = {"alpha": alpha, "length": length, "x": x, "y": y, "c": c[0], "t": t[0], "h": kh * v}
    found["u"] = np.where(np.isnan(ru[0]), by_line, ru[0] * v / width)
    for load in slope.surcharges:
        v = v + width * np.interp(x, load.x, np.broadcast_to(load.pressure, 2), left=0, right=0)
    return found | {"v": v, "couple": kh * (weights * (levels[1:] - y)).sum()}
