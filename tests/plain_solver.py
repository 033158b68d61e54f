"""A plain NumPy limit-equilibrium solver, written from the statics and sharing no code with ours.

The mass slides to the left, as in the kernels. Its slices are a dict, with an array for each of:

alpha, length
    The base's inclination in radians, and its length.
x, y
    The middle of the base.
c, t, u
    The cohesion, tan(phi) and pore pressure there.
v, h
    The loads: downward, and towards the toe.

One more entry, `couple`, is the sum of the loads' anticlockwise moments about their own bases.
"""

import numpy as np
from matplotlib.path import Path
from scipy.optimize import brentq, fsolve

from slopecal.kernels import layout

_FORCE, _MOMENT = range(2)  # the results of `_net_force_and_moment`


def unpack(slices, surface, sample):
    """One surface of the kernels' `Slices` as a dict, for one column of their `values`."""
    own = slice(slices.first[surface], slices.first[surface + 1])
    table, rows = slices.table[own], slices.rows[own]
    load_rows = sample[: slices.loads.shape[2]]
    v, h, effective = (slices.loads[own] @ load_rows).T
    alpha = np.arctan(table[:, layout.TAN])
    length = table[:, layout.LENGTH]
    gain_with_depth = table[:, layout.DEPTH] * sample[rows[:, layout.GRADIENT]]
    return {
        "alpha": alpha,
        "length": length,
        "x": table[:, layout.X],
        "y": table[:, layout.Y],
        "c": np.maximum(sample[rows[:, layout.COHESION]] + gain_with_depth, 0),
        "t": sample[rows[:, layout.FRICTION]],
        "v": v,
        "h": h,
        "u": (v - np.maximum(effective, 0)) / (length * np.cos(alpha)),
        "couple": slices.totals[surface, layout.COUPLE] @ load_rows,
    }


def _base_normal(slices, f):
    """The normal force on each base, from vertical equilibrium with no interslice shear."""
    sin, cos = np.sin(slices["alpha"]), np.cos(slices["alpha"])
    net_cohesion = (slices["c"] - slices["u"] * slices["t"]) * slices["length"]
    m_alpha = cos + sin * slices["t"] / f
    return (slices["v"] - net_cohesion * sin / f) / m_alpha


def _base_shear(slices, normal, f):
    """The shear force on each base: its Mohr-Coulomb strength over F."""
    effective_normal = normal - slices["u"] * slices["length"]
    return (slices["c"] * slices["length"] + effective_normal * slices["t"]) / f


def _net_force_and_moment(slices, normal, shear, about):
    """The force in x on the whole mass, and its moment about a point or a circle's centre."""
    sin, cos = np.sin(slices["alpha"]), np.cos(slices["alpha"])
    fx = shear * cos - normal * sin - slices["h"]
    fy = shear * sin + normal * cos - slices["v"]
    x0, y0 = about[:2]
    moments = (slices["x"] - x0) * fy - (slices["y"] - y0) * fx
    return fx.sum(), moments.sum() + slices["couple"]


def _simplified(slices, centre, equation):
    """The F that balances the _FORCE or the _MOMENT, with no interslice shear."""

    def unbalanced(f):
        normal = _base_normal(slices, f)
        shear = _base_shear(slices, normal, f)
        return _net_force_and_moment(slices, normal, shear, centre)[equation]

    floor = max((-slices["t"] * np.tan(slices["alpha"])).max(), 0)  # where an m-alpha vanishes
    return brentq(unbalanced, floor * (1 + 1e-9) + 1e-9, 1e4, xtol=1e-13)


def bishop(slices, centre):
    """F by Bishop's simplified method."""
    return _simplified(slices, centre, _MOMENT)


def janbu(slices):
    """F by Janbu's simplified method, without the correction f0."""
    return _simplified(slices, (0, 0), _FORCE)


def ordinary(slices, centre):
    """F by the ordinary method of slices."""
    normal = slices["v"] * np.cos(slices["alpha"]) - slices["h"] * np.sin(slices["alpha"])

    def unbalanced(f):
        shear = _base_shear(slices, normal, f)
        return _net_force_and_moment(slices, normal, shear, centre)[_MOMENT]

    return brentq(unbalanced, 1e-6, 1e4, xtol=1e-13)


def _march(slices, f, ratio, half_sine):
    """At F and lambda: the normal and shear forces on the bases, and the thrust past the last."""
    edges = np.r_[0, np.cumsum(slices["length"] * np.cos(slices["alpha"]))]
    width = edges[-1]
    shape = np.sin(np.pi * edges / width) if half_sine else np.ones_like(edges)
    shear_per_thrust = ratio * shape
    thrust = 0.0
    normal, shear = np.empty((2, len(edges) - 1))
    for i, (alpha, tan_phi) in enumerate(zip(slices["alpha"], slices["t"], strict=True)):
        # Horizontal forces, vertical forces and Mohr-Coulomb give the two forces on the base, and
        # the thrust on the next slice.
        sin, cos = np.sin(alpha), np.cos(alpha)
        matrix = [[-sin, cos, -1], [cos, sin, -shear_per_thrust[i + 1]], [-tan_phi, f, 0]]
        known = [
            slices["h"][i] - thrust,
            slices["v"][i] - shear_per_thrust[i] * thrust,
            (slices["c"][i] - slices["u"][i] * tan_phi) * slices["length"][i],
        ]
        normal[i], shear[i], thrust = np.linalg.solve(matrix, known)
    return normal, shear, thrust


def imbalance(slices, f, ratio, half_sine):
    """At F and lambda: the thrust past the last slice and the net moment, both dimensionless."""
    normal, shear, thrust = _march(slices, f, ratio, half_sine)
    width = np.sum(slices["length"] * np.cos(slices["alpha"]))
    last_base = slices["x"][-1], slices["y"][-1]
    _, moment = _net_force_and_moment(slices, normal, shear, last_base)
    weight = slices["v"].sum()
    return thrust / weight, moment / (weight * width)


def rigorous(slices, half_sine):
    """(F, lambda) by Spencer's method, or with `half_sine` by Morgenstern & Price's."""
    guess = [1.05 * janbu(slices), 0.3]
    return tuple(fsolve(lambda trial: imbalance(slices, *trial, half_sine), guess, xtol=1e-11))


def with_stresses(slices, method, centre=None):
    """F by any method, without Janbu's f0, and the effective normal stress on each base."""
    if method == "ordinary":
        f = ordinary(slices, centre)
        normal = slices["v"] * np.cos(slices["alpha"]) - slices["h"] * np.sin(slices["alpha"])
    elif method in ("bishop", "janbu"):
        f = bishop(slices, centre) if method == "bishop" else janbu(slices)
        normal = _base_normal(slices, f)
    else:
        half_sine = method == "morgenstern-price"
        f, ratio = rigorous(slices, half_sine)
        normal, _, _ = _march(slices, f, ratio, half_sine)
    return f, normal / slices["length"] - slices["u"]


def _soil_at(slope, x, levels, water):
    """Unit weight, c, tan(phi) and ru (NaN if there is none) at some levels above each x."""
    gamma, c, tan_phi, ru = np.zeros((4, *levels.shape))
    for layer in slope.layers:
        top = np.inf if layer.top is None else layer.top
        if isinstance(top, tuple):
            top = np.interp(x, *np.array(top).T, left=-np.inf, right=-np.inf)
        inside = levels <= top
        if layer.polygon:
            points = np.c_[np.broadcast_to(x, levels.shape).ravel(), levels.ravel()]
            inside = Path(layer.polygon).contains_points(points).reshape(levels.shape)
        saturated = float(layer.saturated_unit_weight or layer.unit_weight)
        own_gamma = np.where(levels < water, saturated, float(layer.unit_weight))
        gain = float(layer.cohesion_gradient or 0) * np.maximum((layer.datum or 0) - levels, 0)
        gamma = np.where(inside, own_gamma, gamma)
        c = np.where(inside, float(layer.cohesion) + gain, c)
        tan_phi = np.where(inside, np.tan(np.radians(float(layer.friction_angle or 0))), tan_phi)
        ru = np.where(inside, np.nan if layer.ru is None else float(layer.ru), ru)
    return gamma, c, tan_phi, ru


def slice_circle(slope, circle, ends, count=1500, points=400):
    """Cut a circle into `count` slices between the x of its `ends`, and weigh each at `points`.

    The mass must slide to the left. Ponds and line loads are ignored.
    """
    xc, yc, radius = circle
    edge_angles = np.linspace(*np.arcsin((np.array(ends) - xc) / radius), count + 1)
    alpha = 0.5 * (edge_angles[1:] + edge_angles[:-1])
    length = radius * np.diff(edge_angles)
    x, y = xc + radius * np.sin(alpha), yc - radius * np.cos(alpha)
    width = length * np.cos(alpha)
    height = np.interp(x, *np.array(slope.geometry.profile).T) - y
    line = slope.water.piezometric_line
    water = np.interp(x, *np.array(line).T) if line else np.full(count, -np.inf)

    levels = y + height * ((np.arange(points) + 0.5) / points)[:, None]
    gamma, *_ = _soil_at(slope, x, levels, water)
    weights = gamma * width * height / points
    weight = weights.sum(axis=0)
    surcharge = sum(
        np.interp(x, load.x, np.broadcast_to(load.pressure, 2), left=0, right=0)
        for load in slope.surcharges
    )
    kh = float(slope.seismic.kh) if slope.seismic else 0.0
    kv = float(slope.seismic.kv or 0.0) if slope.seismic else 0.0
    _, c, tan_phi, ru = _soil_at(slope, x, y, water)
    hydrostatic = slope.water_unit_weight * np.maximum(water - y, 0)
    return {
        "alpha": alpha,
        "length": length,
        "x": x,
        "y": y,
        "c": c,
        "t": tan_phi,
        "v": (1 + kv) * weight + width * surcharge,
        "h": kh * weight,
        "u": np.where(np.isnan(ru), hydrostatic, ru * weight / width),
        "couple": kh * (weights * (levels - y)).sum(),
    }
