"""A grid of trial circles that needs no hints: exits by entries by depths.

Stations crowd on faces and near loads, thin out over level ground, and include every feature.
Each pair of stations has evenly spaced depths, and a circle that touches each layer's top.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.stability.model.inputs import InputError
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.slices.section import Section

MOST_TRIALS = 10_000_000  # pairs of stations, times the tops and bars that a circle may touch
_BEHIND_CREST = (0.1, 0.3, 0.6, 1.0)  # entries of a face's own circles, in face heights
_MANY_BARS = 24


@dataclass(frozen=True)
class Grid:
    """Trial circles, with their places and their (exit, entry) stations.

    Each face's own circles share a station pair that has no neighbours.
    """

    positions: Floats
    circles: Floats
    stations: Ints


def lay_grid(family: CircleFamily, count: int) -> Grid:
    """About `count` circles; none if nothing could slide this way."""
    depths = np.linspace(0.0, 1.0, max(round(count ** (1 / 3) / 2.2), 4))
    depths[0] = 0.25 * depths[1]
    stations = math.sqrt(1.5 * count / len(depths))
    density = _density(family)
    for last in (False, True):
        pairs, index = _pairs(family, density, max(round(stations), 3))
        low, high, touches = family.limits(pairs)
        d = np.c_[np.broadcast_to(depths, (len(pairs), len(depths))), touches]
        pair, level = np.nonzero(~np.isnan(d + low[:, None]))
        if last or not len(pair) or 1.0 <= len(pair) / count < 1.15:
            break
        # Circles along many bars would otherwise use up the count, and leave the rest bare.
        least = 0.7 if family.section.slope.reinforcement else 0.0
        stations *= min(max(math.sqrt(1.05 * count / len(pair)), least), 4.0)
    positions = np.c_[pairs[pair], d[pair, level]]
    return Grid(positions, family.circles(positions, (low[pair], high[pair])), index[pair])


def can_slide(section: Section) -> bool:
    """Whether the ground rises anywhere on this facing, or something else could drive it."""
    return bool(np.any(np.diff(section.ground[:, 1]) > 0.0)) or _driven_on_the_level(section)


def _driven_on_the_level(section: Section) -> bool:
    slope, level = section.slope, not np.ptp(section.ground[:, 1])
    return bool(slope.surcharges or slope.line_loads or (level and slope.seismic))


def _density(family: CircleFamily) -> tuple[Floats, Floats]:
    """Distances along the ground, and how closely stations should stand there."""
    s = np.union1d(np.linspace(0.0, family.distance[-1], 201), family.corners)
    x, y = family.point(s)
    steepness = np.abs(np.diff(y)) / np.maximum(np.hypot(np.diff(x), np.diff(y)), 1e-300)
    middle = 0.5 * (s[:-1] + s[1:])
    steep = steepness > 0.2 * steepness.max()
    loads = family.along(family.section.side * np.array(family.loads))
    busy = np.sort(np.r_[s[:-1][steep], middle[steep], s[1:][steep], loads])
    if not len(busy):
        return s, np.ones(len(middle))
    reach = max(0.8 * family.relief, 0.6 * (y.max() - family.section.floor))
    # Resample, so that a short slope in a wide section still gets its share.
    near = np.clip(np.add.outer(family.corners, reach * np.linspace(-3, 3, 13)), 0.0, s[-1])
    fine = np.union1d(s, near)
    middle = 0.5 * (fine[:-1] + fine[1:])
    k = np.clip(np.searchsorted(busy, middle), 1, len(busy) - 1)
    steepness = steepness[np.clip(np.searchsorted(s, middle) - 1, 0, len(steepness) - 1)]
    away = np.minimum(abs(middle - busy[k - 1]), abs(middle - busy[k]))
    away[steepness > 0.2 * steepness.max()] = 0.0
    return fine, (1.0 + 0.5 * steepness) / (1.0 + away / reach) ** 2


def _stations(
    family: CircleFamily, density: tuple[Floats, Floats], low: float, high: float, count: int
) -> Floats:
    s, weight = density
    measure = np.r_[0.0, np.cumsum(weight * np.diff(s))]
    first, last = np.interp([low, high], s, measure)
    even = np.linspace(first, last, count)
    features = family.features[(family.features >= low) & (family.features <= high)]
    if len(features):  # a feature replaces a station close to it
        apart = np.abs(even[:, None] - np.interp(features, s, measure)).min(axis=1)
        even = even[apart > 0.4 * (even[1] - even[0])]
    return np.unique(
        np.r_[low, np.clip(np.interp(even[1:-1], measure, s), low, high), features, high]
    )


def _pairs(family: CircleFamily, density: tuple[Floats, Floats], count: int) -> tuple[Floats, Ints]:
    """Pairs of (exit, entry) distances within the limits, and their station numbers."""
    (exit_low, entry_low, _), (exit_high, entry_high, _) = family.bounds
    rising = np.flatnonzero(np.diff(family.section.ground[:, 1]) > 0.0)
    anywhere = _driven_on_the_level(family.section)
    if not anywhere:
        exit_high = max(min(exit_high, family.distance[rising[-1] + 1]), exit_low)
        entry_low = min(max(entry_low, family.distance[rising[0]]), entry_high)
    exits = _stations(family, density, exit_low, exit_high, count)
    entries = _stations(family, density, entry_low, entry_high, count)
    if len(family.section.ties.ends) > _MANY_BARS:  # a station at each, both ways, is too many
        thinned = entries[:: 1 + len(family.section.ties.ends) // _MANY_BARS]
        on_bars = np.isin(entries, family.features) & ~np.isin(entries, family.corners)
        entries = np.union1d(entries[~on_bars], thinned)
    # Each pair is tested against every segment too, so a hundred of them count as a line.
    lines = len(family.tops) + len(family.section.ties.ends) + len(family.section.strips.x) // 100
    if (trials := int(np.searchsorted(exits, entries).sum()) * max(lines, 1)) > MOST_TRIALS:
        raise InputError(
            f"layers and bars meet the ground at {len(family.features):,} points, which makes "
            f"{trials:,} trials (the limit is {MOST_TRIALS:,}); merge or smooth some, or "
            "limit entry and exit",
            "search",
        )
    i, j = np.nonzero(exits[:, None] < entries)
    pairs, index = np.c_[exits[i], entries[j]], np.c_[i, j]
    local, face = _face_pairs(family)
    inside = np.all((local >= family.bounds[0, :2]) & (local <= family.bounds[1, :2]), axis=1)
    local_index = np.c_[len(exits) + 1 + 2 * face, np.zeros_like(face)]
    pairs, index = np.r_[pairs, local[inside]], np.r_[index, local_index[inside]]
    keep = _worth_trying(family, pairs)
    return pairs[keep], index[keep]


def _face_pairs(family: CircleFamily) -> tuple[Floats, Ints]:
    """Circles to the scale of each face and load, which may be small beside the whole slope."""
    groups = []
    for toe, crest in pairwise(family.corners):
        height = float(np.diff(family.point(np.array([toe, crest]))[1])[0])
        if height > 0.0:
            skin = (0.7 * toe + 0.3 * crest, 0.3 * toe + 0.7 * crest)
            groups.append([(toe, crest + share * height) for share in _BEHIND_CREST] + [skin])
    for surcharge in family.section.slope.surcharges:
        near, far = np.sort(family.along(family.section.side * np.array(surcharge.x)))
        width = min(far - near, family.relief)
        groups.append([(near - k * width, near + k * width) for k in (0.1, 0.3, 1.0)])
    pairs = np.array([pair for group in groups for pair in group]).reshape(-1, 2)
    return pairs, np.repeat(np.arange(len(groups)), [len(group) for group in groups])


def _worth_trying(family: CircleFamily, pairs: Floats) -> Floats:
    """The entry is above the exit, or higher ground or a load lies between them."""
    (x0, x1), (y0, y1) = (v.T for v in family.point(pairs))
    keep = y1 > y0 + family.section.tolerance
    for s, y in zip(family.corners, family.point(family.corners)[1], strict=True):
        keep |= (pairs[:, 0] < s) & (s < pairs[:, 1]) & (y > np.maximum(y0, y1))
    for x in family.section.side * np.array(family.loads):
        keep |= (x0 <= x) & (x <= x1)
    return keep | (_driven_on_the_level(family.section) and not family.loads)
