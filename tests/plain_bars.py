"""Reinforcement for the plain solver, and a dense search of its own, sharing no code with ours.

Slopes here slide to the left. A bar is a dict: start (at the face), end, strength, and optionally
mode, direction, anchorage_length, or `bond`, the pull-out resistance per unit length at a point.
"""

import numpy as np
import plain_solver as plain
from scipy.optimize import brentq, fsolve


def pulls(s, circle, ends, bars):
    """(slice, point, force vector, passive) for each bar that the arc cuts."""
    cuts = []
    for bar in bars:
        a, b = np.array(bar["start"], float), np.array(bar["end"], float)

        def outside(t, a=a, b=b):
            return np.hypot(*(a + t * (b - a) - circle[:2])) - circle[2]

        inside = [t for t in np.linspace(0, 1, 2001) if outside(t) < 0]
        if not inside or outside(1) < 0:
            continue
        t = brentq(outside, inside[-1], 1)
        point, left = a + t * (b - a), (1 - t) * np.hypot(*(b - a))
        if not ends[0] < point[0] < ends[1]:
            continue
        force = bar["strength"] * min(left / bar.get("anchorage_length", 1e-12), 1)
        if "bond" in bar:
            behind = point + (np.arange(400)[:, None] + 0.5) / 400 * (b - point)
            force = min(force, bar["bond"](*behind.T).mean() * left)
        tangent = np.array([circle[1] - point[1], point[0] - circle[0]])
        way = tangent if bar.get("direction") == "tangent" else b - a
        i = np.hypot(s["x"] - point[0], s["y"] - point[1]).argmin()
        cuts.append((i, point, force * way / np.hypot(*way), bar.get("mode") == "passive"))
    return cuts


def loaded(s, ties, f):
    """The slices with the bars' forces as loads, a passive one divided by `f`."""
    s = s | {"v": s["v"].copy(), "h": s["h"].copy()}
    for i, (x, y), force, passive in ties:
        fx, fy = force / (f if passive else 1)
        s["h"][i] -= fx
        s["v"][i] -= fy
        s["couple"] += (x - s["x"][i]) * fy - (y - s["y"][i]) * fx
    return s


def factor(s, ties, method, centre, guess):
    """F by any method; Janbu's is without f0."""
    if method in ("spencer", "morgenstern-price"):
        root, _, solved, _ = fsolve(
            lambda p: plain.imbalance(loaded(s, ties, p[0]), *p, method != "spencer"),
            [guess, 0.3],
            full_output=True,
        )
        assert solved == 1
        return root[0]
    solver = {"bishop": plain.bishop, "ordinary": plain.ordinary}.get(method)

    def gap(f):
        with_bars = loaded(s, ties, f)
        return (solver(with_bars, centre) if solver else plain.janbu(with_bars)) - f

    return brentq(gap, 0.8 * guess, 1.25 * guess)


def _bishop(slope, bars, x0, x1, angle):
    """F of arcs from x0 to x1 of a half-angle, in one dry sand with level active bars."""
    ground, soil = np.array(slope.geometry.profile).T, slope.layers[0]
    y0, y1 = np.interp(x0, *ground), np.interp(x1, *ground)
    tilt, radius = np.arctan2(y1 - y0, x1 - x0), np.hypot(x1 - x0, y1 - y0) / (2 * np.sin(angle))
    xc, yc = x0 - radius * np.sin(tilt - angle), y0 + radius * np.cos(tilt - angle)

    def cover(x):
        arc = yc - np.sqrt(np.maximum(radius**2 - (x - xc) ** 2, 0))
        return np.interp(x, *ground) - arc

    alpha = tilt + angle * (np.arange(-79, 80, 2) / 80)[:, None]
    x = xc + radius * np.sin(alpha)
    weight = float(soil.unit_weight) * cover(x) * radius * angle / 40 * np.cos(alpha)
    depths = np.r_[cover(x), [cover(np.clip(corner, x0, x1)) for corner in ground[0]]]
    fits = (x1 > x0) & (tilt + angle < np.pi / 2) & (depths.min(axis=0) > -1e-9)
    fits &= depths.max(axis=0) >= slope.search.min_depth
    fits &= (yc - radius >= slope.geometry.floor) | (xc < x0)
    drive, cuts, carried = (weight * np.sin(alpha)).sum(axis=0), [], []
    for bar in bars:
        (front, y), back = bar["start"], bar["end"][0]
        at = xc + np.sqrt(np.maximum(radius**2 - (yc - y) ** 2, 0))
        reaches = (yc - y < radius) & (at > np.maximum(x0, front)) & (y < y1)
        cuts.append(reaches & (at < back))
        carried.append(reaches & (at >= back) & (x0 < back) & (2 * xc - at < back))
        drive = drive - cuts[-1] * bar["strength"] * (yc - y) / radius
    t, f = float(soil.tan_phi), np.full(len(x0), 2.0)
    for _ in range(25):
        m = np.cos(alpha) + np.sin(alpha) * t / f
        f = np.abs((weight * t / m).sum(axis=0) / drive) + 1e-9
    lowest, passed = np.argmax(cuts, axis=0), np.cumsum(carried, axis=0)
    internal = (np.sum(cuts, axis=0) > passed[-1]) & (passed[lowest, np.arange(len(f))] == 0)
    mode = np.where(internal, lowest + 1, 0)
    return np.where(fits & (drive > 0) & (m.min(axis=0) > 0), f, np.inf), mode


def dense_search(slope, bars, mode=None, circles=30_000, rounds=14):
    """Bishop's lowest F, or that of one mode: random circles, then ever closer ones."""
    rng, height = np.random.default_rng(0), slope.geometry.height
    crest = slope.geometry.profile[2][0]
    low, high = np.array([[-0.7 * height, 0, 0.01], [crest, crest + 1.5 * height, 1.2]])
    positions = rng.uniform(low, high, (circles, 3))
    positions[::3, 0] = rng.choice(
        [0, 0, 0, *(b["start"][0] + 1e-7 for b in bars)], len(positions[::3])
    )
    for k in range(rounds):
        with np.errstate(all="ignore"):
            f, modes = _bishop(slope, bars, *positions.T)
        f[(modes != mode) & (mode is not None)] = np.inf
        best = positions[np.argsort(f)[: max(200 >> k // 2, 10)]]
        steps = rng.normal(size=(circles // 5, 3)) * (high - low) * 0.03 * 0.65**k
        steps[::2, 0] = 0
        positions = np.r_[
            best, np.clip(best[rng.integers(len(best), size=len(steps))] + steps, low, high)
        ]
    return f.min()
