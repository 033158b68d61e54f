"""Plain twins of the strengths that depend on stress, on the slices of `plain_solver`.

`solve` is any function from such slices to F and the effective normal stresses.
"""

import math

import numpy as np
from scipy.optimize import brentq


def power_curve(stress, a, b, c=0.0, d=0.0):
    return c + a * max(stress + d, 0.0) ** b


def envelope(stress, points):
    x, y = np.array(points, float).T
    k = np.clip(np.searchsorted(x, stress) - 1, 0, len(x) - 2)
    return max(y[k] + (y[k + 1] - y[k]) / (x[k + 1] - x[k]) * (stress - x[k]), 0.0)


def hoek_brown(stress, ucs, gsi, mi, disturbance=0.0):
    """By a search for the Mohr circle at failure that touches the envelope at this stress."""
    mb = mi * math.exp((gsi - 100) / (28 - 14 * disturbance))
    s = math.exp((gsi - 100) / (9 - 3 * disturbance))
    a = 0.5 + (math.exp(-gsi / 15) - math.exp(-20 / 3)) / 6
    tensile = -s * ucs / mb
    if stress <= tensile + 1e-9:
        return 0.0

    def touching(minor):
        b = max(mb * minor / ucs + s, 1e-300)
        q = 1 + a * mb * b ** (a - 1)
        beyond_minor = ucs * b**a / (q + 1)
        return minor + beyond_minor, beyond_minor * math.sqrt(q)

    return touching(brentq(lambda minor: touching(minor)[0] - stress, tensile, stress))[1]


def curved(slices, strength, solve):
    """F and the stresses where tau is `strength(stress)`, by damped numerical tangents."""
    tau = np.vectorize(strength)
    stress = (slices["v"] / slices["length"]).clip(1.0)
    for _ in range(400):
        slope = (tau(stress + 1e-5) - tau(stress - 1e-5)) / 2e-5
        f, found = solve(slices | {"c": tau(stress) - slope * stress, "t": slope})
        if np.abs(found - stress).max() < 1e-4:
            return f, found
        stress += 0.4 * (found - stress)
    raise AssertionError("the plain iteration did not settle")


def shansep(slices, ratio, exponent, pop, minimum=0.0):
    """The slices with su in place of their strength."""
    vertical = slices["v"] / (slices["length"] * np.cos(slices["alpha"])) - slices["u"]
    su = ratio * vertical * ((vertical + pop) / vertical) ** exponent
    return slices | {"c": np.maximum(su, minimum), "t": 0 * su}


def drawdown(before, after, is_undrained, d, tan_psi, solve):
    """F of the three stages, as Duncan, Wright & Wong state them."""
    c, t = before["c"], before["t"]
    sin, cos = np.sin(np.arctan(t)), np.cos(np.arctan(t))
    f1, s = solve(before)
    isotropic, drained = d + s * tan_psi, c + s * t
    shear = drained / f1
    k1_bottom, kf_bottom = s + shear * (sin - 1) / cos, (s - c * cos) * (1 - sin)
    k1 = (s + shear * (sin + 1) / cos) / k1_bottom
    kf = (s + c * cos) * (1 + sin) / kf_bottom
    su = ((kf - k1) * isotropic + (k1 - 1) * drained) / (kf - 1)
    su = np.where((k1_bottom > 0) & (kf_bottom > 0), su, np.minimum(isotropic, drained)).clip(0)

    def solved_with(is_fixed):
        return solve(after | {"c": np.where(is_fixed, su, c), "t": np.where(is_fixed, 0, t)})

    f2, s = solved_with(is_undrained)
    f3, _ = solved_with(is_undrained & (c + s * t >= su))
    return f1, f2, f3


def progressive(peak, residual, solve):
    """F by the progressive rule and its residual factor, in one soil with no piezometric line."""
    sin, cos, length = np.sin(peak["alpha"]), np.cos(peak["alpha"]), peak["length"]

    def softened(share):
        return peak | {key: (1 - share) * peak[key] + share * residual[key] for key in "ct"}

    normal = np.maximum(peak["v"] * cos - peak["h"] * sin - peak["u"] * length, 0)
    dropped = peak["v"] * sin + peak["h"] * cos > peak["c"] * length + normal * peak["t"]
    share = 1.0 if solve(softened(dropped))[0] < 1 else length[dropped].sum() / length.sum()
    return solve(softened(share))[0], share
