"""From the lines of a drawing to the zones of a section: mend what is safe, and name the rest."""

from collections import Counter, defaultdict
from itertools import combinations

import numpy as np
import shapely

from slopecal.files.models.draft import Draft
from slopecal.files.models.dxf.strokes import Stroke
from slopecal.files.models.outline import Zone, areas_of, check_size, enclosed_by
from slopecal.kernels.layout import Floats
from slopecal.stability.model.inputs import InputError

_MOST_OPEN_LINES = 2000
_MOST_OUTLINES = 500


def joined(lines: list[Floats], gap: float) -> list[Floats]:
    """Chain the lines whose ends are within `gap` of each other, leaving out any drawn twice."""
    if len(lines) > _MOST_OPEN_LINES:
        raise InputError(f"has over {_MOST_OPEN_LINES:,} loose lines on a layer; join them")
    distinct = {min(line.tobytes(), line[::-1].tobytes()): line for line in lines}
    rest = list(distinct.values())
    ends = np.array([line[[0, -1]] for line in rest])
    chains = []
    for first, chain in enumerate(rest):
        if np.isinf(ends[first]).any():
            continue
        ends[first] = np.inf  # used
        for _ in range(2):  # from its end, and then from its start
            while True:
                distances = np.linalg.norm(ends - chain[-1], axis=2)
                nearest, end = divmod(int(distances.argmin()), 2)
                if distances.min() > gap or _opening(chain) < distances.min() + 1e-12:
                    break
                ends[nearest] = np.inf
                chain = np.concatenate([chain, (rest[nearest][::-1] if end else rest[nearest])[1:]])
            chain = chain[::-1]
        chains.append(chain)
    return chains


def _opening(line: Floats) -> float:
    """How far a line is from closing. One of two points never does."""
    return float(np.linalg.norm(line[-1] - line[0])) if len(line) > 3 else np.inf


def zones_of(strokes: list[Stroke], gap: float, draft: Draft) -> list[Zone]:
    """The closed outlines, each owned by its layer's name. `gap` is the most that is mended."""
    zones = _outlines([stroke for stroke in strokes if not stroke.is_hatch], gap, draft)
    hatches = _outlines([stroke for stroke in strokes if stroke.is_hatch], gap, draft)
    if len(zones) + len(hatches) > _MOST_OUTLINES:
        raise InputError(f"has over {_MOST_OUTLINES} closed outlines; export the section alone")
    zones += [h for h in hatches if not any(_are_alike(h, zone, gap) for zone in zones)]
    if not zones:
        raise InputError("has no closed outline; draw each soil as a closed polyline on its layer")
    zones = _without_twins(zones, gap, draft)
    zones = _without_frames(zones, gap, draft)
    zones = _largest_group(zones, gap, draft)
    check_size(zones)
    zones = _without_covered(_snapped(zones, gap, draft), gap, draft)
    _name_overlaps(zones, gap, draft)
    return zones


def _outlines(strokes: list[Stroke], gap: float, draft: Draft) -> list[Zone]:
    by_layer = defaultdict(list)
    for stroke in strokes:
        by_layer[stroke.layer].append(stroke.points)
    zones = []
    left_open: Counter[str] = Counter()
    for layer, lines in by_layer.items():
        closed = [line for line in lines if _opening(line) == 0]
        for line in closed + joined([line for line in lines if _opening(line) > 0], gap):
            if _opening(line) > gap:
                left_open[layer] += 1
                continue
            if _opening(line) > 1e-9:
                draft.adjust(f"a gap of {_opening(line):.2g} in an outline of {layer} is closed")
            areas = areas_of(enclosed_by([*map(tuple, line[:-1].tolist())]))
            if len(areas) != 1:
                draft.adjust(f"an outline of {layer} crosses itself or is flat: {len(areas)} zones")
            zones += [Zone(area, layer) for area in areas]
    for layer, count in left_open.items():
        draft.leave_out(f"{count} open line{'s' * (count > 1)} on the layer {layer}")
    return zones


def _is_thin(shape: shapely.Geometry, gap: float) -> bool:
    return bool(shape.buffer(-0.5 * gap).is_empty)


def _are_alike(one: Zone, other: Zone, gap: float) -> bool:
    if not np.allclose(one.shape.bounds, other.shape.bounds, rtol=0, atol=gap):
        return False
    return _is_thin(one.shape.symmetric_difference(other.shape), gap)


def _without_twins(zones: list[Zone], gap: float, draft: Draft) -> list[Zone]:
    kept: list[Zone] = []
    for zone in zones:
        twin = next((other for other in kept if _are_alike(zone, other, gap)), None)
        if twin is None:
            kept.append(zone)
        elif twin.owner == zone.owner:
            draft.adjust(f"an outline of {zone.owner} is drawn twice, and is read once")
        else:
            draft.leave_out(f"an outline of {zone.owner}, which repeats one of {twin.owner}")
    return kept


def _without_frames(zones: list[Zone], gap: float, draft: Draft) -> list[Zone]:
    """A sheet's frame is a rectangle round other outlines. No slope has that shape."""
    kept = []
    for zone in zones:
        is_rectangle = _is_thin(zone.shape.envelope.difference(zone.shape), gap)
        around = zone.shape.buffer(gap)
        if is_rectangle and len(zones) > 1 and all(around.contains(z.shape) for z in zones):
            draft.leave_out(f"the rectangle on {zone.owner} round everything, taken for a frame")
        else:
            kept.append(zone)
    if kept and len(kept) < len(zones):
        return _without_frames(kept, gap, draft)
    return zones


def _largest_group(zones: list[Zone], gap: float, draft: Draft) -> list[Zone]:
    """Leave out what does not touch the section, such as a legend."""
    groups = areas_of(shapely.union_all([zone.shape.buffer(gap) for zone in zones]))
    section = max(groups, key=shapely.area)
    for zone in zones:
        if not section.intersects(zone.shape):
            x, y = zone.shape.centroid.coords[0]
            draft.leave_out(
                f"an outline of {zone.owner} at ({x:.4g}, {y:.4g}), apart from the rest"
            )
    return [zone for zone in zones if section.intersects(zone.shape)]


def _snapped(zones: list[Zone], gap: float, draft: Draft) -> list[Zone]:
    """Move each corner that just misses a larger zone onto that zone's corner or edge."""
    placed: list[Zone] = []
    for zone in sorted(zones, key=lambda zone: -zone.shape.area):
        corners = np.array(zone.shape.exterior.coords[:-1])
        moved = corners.copy()
        # A seam as thin as the gap would be squeezed out.
        if placed and not _is_thin(zone.shape, 3 * gap):
            rims = shapely.MultiLineString([other.shape.exterior.coords for other in placed])
            for target in (rims, shapely.extract_unique_points(rims)):
                links = shapely.shortest_line(shapely.points(corners), target)
                is_near = shapely.length(links) <= gap
                moved[is_near] = shapely.get_coordinates(links)[1::2][is_near]
        if (shift := np.linalg.norm(moved - corners, axis=1).max()) > 1e-6:
            draft.adjust(f"corners of {zone.owner} are moved by up to {shift:.2g} to meet others")
        areas = areas_of(enclosed_by([*map(tuple, moved.tolist())]))
        placed += [Zone(area, zone.owner) for area in areas]
    return placed


def _without_covered(zones: list[Zone], gap: float, draft: Draft) -> list[Zone]:
    """Leave out an outline that smaller zones fill, such as the boundary of the whole section."""
    kept = []
    for number, zone in enumerate(zones):
        smaller = shapely.union_all([other.shape for other in zones[number + 1 :]])
        if zone.shape.intersects(smaller) and _is_covered(zone, smaller, gap):
            draft.adjust(f"an outline of {zone.owner} is filled by other zones, and is no layer")
        else:
            kept.append(zone)
    return kept


def _is_covered(zone: Zone, cover: shapely.Geometry, gap: float) -> bool:
    rest = zone.shape.difference(cover)
    return rest.area < 0.1 * zone.shape.area and _is_thin(rest, gap)


def _name_overlaps(zones: list[Zone], gap: float, draft: Draft) -> None:
    """A lens inside another zone is usual. Zones that cross may be a slip."""
    for larger, smaller in combinations(zones, 2):
        shared = larger.shape.intersection(smaller.shape)
        if not _is_thin(shared, gap) and not _is_thin(smaller.shape.difference(shared), gap):
            draft.guess(f"where {larger.owner} and {smaller.owner} overlap, the smaller holds")
