"""Search for the critical non-circular surface.

Starts are the circular minima, and three-piece blocks that run along the bottom of each layer.
Each is improved by seeded random moves, polled in batches, with its vertices doubled as it settles.
Surfaces stay concave upward, since a mass could not slide over any other.
"""

import math
from itertools import product

import numpy as np

from slopecal.kernels.layout import COS, FRICTION, SIN, Flags, Floats, Slices
from slopecal.stability.model.lines import level_at
from slopecal.stability.search.cautions import LEAST_M_ALPHA
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.minima import CircleSearch, Minimum, batches
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.surfaces import arc_points

STEEPEST_EXIT, STEEPEST_ENTRY = math.radians(45.0), math.radians(80.0)
SHARPEST_BEND = math.radians(65.0)
_POLL = 48  # random moves a start at each poll
_STAGES = ((6, 90), (4, 110), (2, 130))  # (starts kept, polls), with the pieces halved between
_BLOCK_STATIONS = 14
_WEDGES = tuple(product((20.0, 40.0), (45.0, 60.0)))  # exit and entry angles, in degrees


def search_polylines(found: CircleSearch, values: Floats) -> list[Minimum]:
    """The lowest polyline of each facing that a circle search has covered."""
    best = []
    for family in (trial.family for trial in found.trials):
        circles = [m for m in found.minima if m.family is family][:3]
        starts = [_from_circle(m) for m in circles] + _blocks(family, values)
        if starts and (minimum := _descend(family, np.array(starts), values)):
            best.append(minimum)
    return best


# A surface is held as (points, 2), where an end is (its distance along the ground, 0).


def _shapes(family: CircleFamily, lines: Floats) -> Floats:
    shapes = lines.copy()
    shapes[:, [0, -1]] = family.ends(lines[:, [0, -1], 0]).reshape(-1, 2, 2)
    return shapes


def _from_circle(minimum: Minimum) -> Floats:
    line = arc_points(minimum.shape, 5)
    line[[0, -1]] = np.c_[minimum.position[:2], [0.0, 0.0]]
    return line


def _daylight(family: CircleFamily, points: Floats, tangent: float, end: int) -> Floats:
    """The distance along the ground at which a ray rising from each point comes out."""
    low, high = family.bounds[:, end]
    s = np.union1d(np.linspace(low, high, 120), family.corners)
    x, y = family.point(s)
    run = (x - points[:, :1]) * (1.0 if end else -1.0)
    out = (run > 0.0) & (points[:, 1:] + run * tangent >= y - end * family.section.crack_depth)
    nearest = np.where(out, run, np.inf).argmin(axis=1)
    return np.where(out.any(axis=1), s[nearest], s[-end]).clip(low, high)


def _blocks(family: CircleFamily, values: Floats) -> list[Floats]:
    """The best block sliding just above each layer's top, and just above the hard stratum."""
    section, blocks = family.section, []
    floor = np.c_[section.ground[[0, -1], 0], [section.floor] * 2]
    for bed in [floor, *(top.reshape(-1, 2) for top in family.tops)]:
        x = np.linspace(bed[0, 0], bed[-1, 0], _BLOCK_STATIONS + 2)[1:-1]
        x = np.union1d(x, np.clip(family.point(family.corners)[0], x[0], x[-1]))
        points = np.c_[x, level_at(bed, x) + 100 * section.tolerance]
        a, b = (points[k] for k in np.triu_indices(len(points), 1))
        lines = np.zeros((len(_WEDGES), len(a), 5, 2))
        lines[:, :, 1], lines[:, :, 2], lines[:, :, 3] = a, 0.5 * (a + b), b
        for line, angles in zip(lines, np.tan(np.radians(_WEDGES)), strict=True):
            line[:, 0, 0] = _daylight(family, a, angles[0], 0)
            line[:, -1, 0] = _daylight(family, b, angles[1], 1)
        tried = lines.reshape(-1, 5, 2)
        blocks.append(tried[_factors(family, tried, values).argmin()])
    return blocks


def _admissible(family: CircleFamily, lines: Floats, shapes: Floats) -> Flags:
    section, run = family.section, np.diff(shapes, axis=1)
    angle = np.arctan2(run[..., 1], run[..., 0])
    bend, width = np.diff(angle, axis=1), shapes[:, -1, 0] - shapes[:, 0, 0]
    ends = lines[:, [0, -1], 0]
    ok = np.all((ends >= family.bounds[0, :2]) & (ends <= family.bounds[1, :2]), axis=1)
    ok &= (width > 0.01 * family.relief) & np.all(run[..., 0] > 2e-3 * width[:, None], axis=1)
    ok &= np.all((bend > -1e-9) & (bend < SHARPEST_BEND), axis=1)
    ok &= (angle[:, 0] > -STEEPEST_EXIT) & (angle[:, -1] < STEEPEST_ENTRY)
    ok &= shapes[..., 1].min(axis=1) >= section.floor
    # Being concave, it is the greatest of its pieces, and is underground if under each vertex.
    kept, (x, y) = shapes[ok], section.ground.T
    slope = np.tan(angle[ok])[..., None]
    depth = y - (kept[:, :-1, 1:] + slope * (x - kept[:, :-1, :1])).max(axis=1)
    between = (x > kept[:, :1, 0] + section.tolerance) & (x < kept[:, -1:, 0] - section.tolerance)
    own = level_at(section.ground, kept[:, 1:-1, 0]) - kept[:, 1:-1, 1]
    deepest = np.maximum(np.where(between, depth, 0.0).max(axis=1), own.max(axis=1))
    least = max(section.slope.search.min_depth, 1e-3 * family.relief)
    ok[ok] = np.all((depth > 0.0) | ~between, axis=1) & (own.min(axis=1) > 0.0) & (deepest >= least)
    return ok


def _factors(family: CircleFamily, lines: Floats, values: Floats) -> Floats:
    """F of each surface; infinite where it is not admissible or not soundly solved."""
    section, shapes = family.section, _shapes(family, lines)
    factor, kept = np.full(len(lines), np.inf), np.flatnonzero(_admissible(family, lines, shapes))
    for batch in batches(section, len(kept)):
        factor[kept[batch]] = _sound_factors(section, section.cut(shapes[kept[batch]]), values)
    return factor


def _sound_factors(section: Section, slices: Slices, values: Floats) -> Floats:
    """Given its freedom, a search would otherwise home in on the poles of the equations."""
    solved = section.solve(slices, values, need_ratio=True)
    factor = np.fmin(solved.factor[:, 0], np.inf)
    angle = (
        np.zeros_like(factor)
        if solved.ratio is None
        else np.arctan(np.nan_to_num(solved.ratio[:, 0]))
    )
    owner = np.repeat(np.arange(len(factor)), np.diff(slices.first))
    lean = np.arctan2(slices.table[:, SIN], slices.table[:, COS]) - angle[owner]
    mobilised = values[slices.rows[:, FRICTION], 0] / np.maximum(factor[owner], 1e-9)
    m_alpha = np.minimum.reduceat(np.cos(lean) + np.sin(lean) * mobilised, slices.first[:-1])
    return np.where((m_alpha >= LEAST_M_ALPHA) & (angle > -0.1), factor, np.inf)


def _moves(family: CircleFamily, lines: Floats, step: Floats, rng: np.random.Generator) -> Floats:
    """Random neighbours of each line, as (lines, moves, points, 2)."""
    shapes, points = _shapes(family, lines), lines.shape[1]
    run = np.diff(shapes, axis=1)
    run = (run / np.linalg.norm(run, axis=2, keepdims=True))[:, None]
    before, after = (np.pad(run, ((0, 0), (0, 0), pad, (0, 0)), "edge") for pad in ((1, 0), (0, 1)))
    # Sliding a vertex along one of its pieces keeps that piece in its layer, and the line concave.
    upright = np.broadcast_to([0.0, 1.0], before.shape)
    size = (len(lines), _POLL, points, 1)
    kind = np.where(
        rng.random((*size[:2], 1, 1)) < 0.5,
        rng.integers(3, size=size),
        rng.integers(3, size=(*size[:2], 1, 1)),
    )
    direction = np.where(kind == 0, before, np.where(kind == 1, after, upright))
    direction[:, :, [0, -1]] = [1.0, 0.0]
    # A tent of random place and width moves one vertex, or a run of them together.
    centre = rng.integers(points, size=(*size[:2], 1, 1))
    reach = 1.0 + rng.integers(points, size=centre.shape) * (rng.random(centre.shape) < 0.6)
    tent = np.maximum(1.0 - np.abs(np.arange(points)[:, None] - centre) / reach, 0.0)
    amount = rng.standard_normal(centre.shape) * 10.0 ** rng.uniform(-1.0, 0.3, centre.shape)
    scale = (step * (shapes[:, -1, 0] - shapes[:, 0, 0]))[:, None, None, None]
    moved = lines[:, None] + scale * amount * tent * direction
    moved[..., 1:-1, 1] = np.maximum(moved[..., 1:-1, 1], family.section.floor)
    return moved


def _concave(family: CircleFamily, lines: Floats) -> Floats:
    """Press down any vertex that stands above the chord of two others."""
    shapes = _shapes(family, lines)
    x, y = shapes[..., 0], shapes[..., 1]
    for _ in range(lines.shape[1] // 2):
        share = (x[:, 1:-1] - x[:, :-2]) / np.maximum(x[:, 2:] - x[:, :-2], 1e-300)
        y[:, 1:-1] = np.minimum(y[:, 1:-1], y[:, :-2] + share.clip(0, 1) * (y[:, 2:] - y[:, :-2]))
    lines[:, 1:-1, 1] = y[:, 1:-1]
    return lines


def _descend(family: CircleFamily, lines: Floats, values: Floats) -> Minimum | None:
    rng = np.random.default_rng(0)
    for stage, (keep, polls) in enumerate(_STAGES):
        if stage:
            middle = _shapes(family, lines)
            middle = 0.5 * (middle[:, 1:] + middle[:, :-1])
            lines = np.insert(lines, np.arange(1, lines.shape[1]), middle, axis=1)
        factor = _factors(family, lines, values)
        order = [k for k in np.argsort(factor, kind="stable")[:keep] if np.isfinite(factor[k])]
        if not order:
            return None
        lines, factor, step = lines[order], factor[order], np.full(len(order), 0.05 / (1 + stage))
        for _ in range(polls):
            moved = _concave(family, _moves(family, lines, step, rng).reshape(-1, *lines.shape[1:]))
            found = _factors(family, moved, values).reshape(len(lines), -1)
            best = found.argmin(axis=1) + _POLL * np.arange(len(lines))
            better = found.flat[best] < factor
            lines[better], factor[better] = moved[best[better]], found.flat[best][better]
            step = np.clip(step * np.where(better, 1.1, 0.75), 5e-4, 0.1)
    k = factor.argmin()
    position = np.r_[lines[k, [0, -1], 0], np.nan]
    return Minimum(float(factor[k]), _shapes(family, lines)[k], family, position)
