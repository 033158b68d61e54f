"""Read a drawing: closed outlines become layers with no strengths, and a water line is kept."""

import re

import numpy as np

from slopecal.files.models.draft import Draft, Points
from slopecal.files.models.dxf.strokes import Stroke, read_strokes
from slopecal.files.models.dxf.zones import joined, zones_of
from slopecal.files.models.outline import Outline, left_to_right, outline_of
from slopecal.kernels.layout import X
from slopecal.stability.model.geometry import Geometry

#: The name of a layer that holds a water line, in English and some other languages.
_WATER = re.compile(
    r"water|piezo|phreat|freat|wasser|nappe|(?<![a-z])(gwt|gwl|gw|wt|wl|agua|eau)(?![a-z])",
    re.IGNORECASE,
)
#: The widest gap that is mended: this share of the drawing's size, and at most so many m or ft.
_GAP_SHARE = 1e-3
_WIDEST_GAP = {"si": 0.05, "us": 0.15}


def read_drawing(content: bytes) -> Draft:
    draft = Draft("a DXF drawing")
    strokes = read_strokes(content, draft)
    size = np.ptp(np.concatenate([stroke.points for stroke in strokes]), axis=0).max()
    gap = max(min(_GAP_SHARE * float(size), _WIDEST_GAP[draft.tables["units"]]), 1e-5)
    water = [stroke for stroke in strokes if _is_water(stroke, gap)]
    soil = [stroke for stroke in strokes if not _is_water(stroke, gap)]
    outline = outline_of(zones_of(soil, gap, draft), draft)
    Geometry(**outline.geometry)  # refuses it now, and not after the strengths are typed
    draft.tables["geometry"] = outline.geometry
    for zone in outline.zones:
        if _WATER.search(zone.owner):
            draft.guess(f"the closed outline on {zone.owner} is a soil; if it is water, delete it")
        draft.add("layers", {"name": draft.new_name(zone.owner, "soil"), "polygon": zone.corners})
    _add_water(water, outline, gap, draft)
    return draft


def _is_water(stroke: Stroke, gap: float) -> bool:
    is_open = np.linalg.norm(stroke.points[-1] - stroke.points[0]) > gap
    return bool(is_open and _WATER.search(stroke.layer))


def _add_water(strokes: list[Stroke], outline: Outline, gap: float, draft: Draft) -> None:
    """The widest line that does not double back is the piezometric line."""
    lines = [
        (layer, left_to_right([*map(tuple, line.tolist())]))
        for layer in dict.fromkeys(stroke.layer for stroke in strokes)
        for line in joined([stroke.points for stroke in strokes if stroke.layer == layer], gap)
    ]

    def width(layer_and_line: tuple[str, Points]) -> float:
        _, line = layer_and_line
        return line[-1][X] - line[0][X]

    for layer, line in sorted(lines, key=width, reverse=True):
        x = [x for x, _ in line]
        if "water" in draft.tables:
            draft.leave_out(f"a further water line, on the layer {layer}")
        elif x != sorted(x) or not outline.within_span(x[0], x[-1]):
            draft.leave_out(f"a water line on {layer}, which doubles back or misses the section")
        else:
            whole = outline.to_both_edges(line)
            if whole != line:
                draft.adjust(f"the water line on {layer} is run on level to the section's sides")
            draft.tables["water"] = {"piezometric_line": whole}
