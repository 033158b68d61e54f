"""Slide's loads, earthquake and support."""

import math

from slopecal.files.models.draft import Draft, Points
from slopecal.files.models.outline import Outline
from slopecal.files.models.record import Record, damaged
from slopecal.files.models.slide.sections import Sections
from slopecal.kernels.layout import X, Y

_PRESSURE, _LINE_LOAD = 0, 1
_DOWN = 270.0  # degrees, anticlockwise from +x
_FORCE_KEYS = "type x1 y1 x2 y2 angle load load2 stage2 design_standard_option"

_END_ANCHORED, _PILE = 1, 6
_BONDED = {2: "tieback", 3: "nail", 4: "geotextile", 5: "tieback"}
_MODES = {0: "active", 1: "passive"}


def add_loads(sections: Sections, outline: Outline, draft: Draft) -> None:
    for number, force in sections.entries("forces").items():
        for key in force.unknown_keys(_FORCE_KEYS):
            draft.leave_out(f"{key}: {force.text(key)}, of load {number}")
        if force.number("stage2", 0):
            draft.leave_out(f"the staging of load {number}, and any pore pressure that it raises")
        kind = force.number("type")
        if kind == _PRESSURE:
            _add_pressure(force, f"load {number}", outline, draft)
        elif kind == _LINE_LOAD:
            _add_line_load(force, f"load {number}", outline, draft)
        else:
            draft.leave_out(f"load {number}, of type {kind:g}")


def _ends(entry: Record) -> Points:
    return [(entry.number(f"x{end}"), entry.number(f"y{end}")) for end in (1, 2)]


def _add_pressure(force: Record, name: str, outline: Outline, draft: Draft) -> None:
    first, second = _ends(force)
    load = force.number("load")
    # It is `load2` that acts at (x1, y1).
    ends = sorted([(first, force.number("load2", load)), (second, load)])
    (left, left_pressure), (right, right_pressure) = ends
    is_down = math.isclose(force.number("angle") % 360, _DOWN, abs_tol=1e-3)
    if not is_down or min(left_pressure, right_pressure) < 0 or left[X] == right[X]:
        draft.leave_out(f"{name}, a pressure that does not act straight down")
        return
    if not (outline.is_on_ground(left) and outline.is_on_ground(right)):
        draft.leave_out(f"{name}, a pressure that is not on the ground")
        return
    per_plan_area = math.dist(left, right) / (right[X] - left[X])
    if not math.isclose(per_plan_area, 1.0, rel_tol=1e-6):
        draft.guess(f"{name} is a pressure on the sloping area, and not on its plan")
    pair = [per_plan_area * left_pressure, per_plan_area * right_pressure]
    pressure = pair[0] if left_pressure == right_pressure else pair
    name = draft.new_name(name, "load")
    draft.add("surcharges", {"name": name, "x": [left[X], right[X]], "pressure": pressure})


def _add_line_load(force: Record, name: str, outline: Outline, draft: Draft) -> None:
    point = force.number("x1"), force.number("y1")
    angle = (force.number("angle") - _DOWN + 180) % 360 - 180
    if abs(angle) > 90 or force.number("load") < 0:
        draft.leave_out(f"{name}, a line load that pulls upward")
    elif not outline.is_on_ground(point):
        draft.leave_out(f"{name}, a line load that is not on the ground")
    else:
        entry = {"name": draft.new_name(name, "load"), "x": point[X], "force": force.number("load")}
        if angle:
            draft.guess(f"the angle of {name} is anticlockwise from +x")
            entry["angle"] = angle
        draft.add("line_loads", entry)


def add_earthquake(settings: Record, draft: Draft) -> None:
    kh, kv = settings.number("seismic", 0), settings.number("seismicv", 0)
    if kh < 0:
        draft.leave_out(f"the seismic coefficient of {kh:g}, which acts into the slope")
    if kh > 0:
        draft.guess("seismic is kh, in the direction of sliding")
        draft.tables["seismic"] = {"kh": kh}
    if kv:
        draft.guess("seismicv is kv, and is positive downward; try both signs")
        draft.tables["seismic"] = {"kh": max(kh, 0.0), "kv": kv}


def add_support(sections: Sections, outline: Outline, draft: Draft) -> None:
    kinds = sections.entries("anchor types")
    for number, anchor in sections.entries("anchors").items():
        name = f"support {number}"
        if anchor.text("material") not in kinds:
            raise damaged(f"{name} has no type")
        for key in anchor.unknown_keys("x1 y1 x2 y2 material group_id index_in_group"):
            draft.leave_out(f"{key}: {anchor.text(key)}, of {name}")
        if outline.cuts_soil(*_ends(anchor)):
            _add_one_support(_ends(anchor), kinds[anchor.text("material")], name, draft)
        else:
            draft.leave_out(f"{name}, which is not in the soil")


def _add_one_support(ends: Points, support: Record, name: str, draft: Draft) -> None:
    kind, application = support.number("type"), support.number("fa", 0)
    spacing = support.number("sp", 1)
    is_known = kind in (_END_ANCHORED, _PILE, *_BONDED) and application in _MODES
    if not is_known or "cap" not in support or spacing <= 0:
        draft.leave_out(f"{name}, of type {kind:g}")
        return
    for key in support.unknown_keys("type fa sp cap"):
        draft.leave_out(f"{key}: {support.text(key)}, of {support.place}")
    if application:
        draft.guess("support with fa: 1 is passive")
    if spacing != 1:
        draft.guess("sp is the spacing of support, and divides its capacity")
    entry = {"name": draft.new_name(name, "support"), "mode": _MODES[int(application)]}
    if kind == _PILE:
        draft.guess("support of type 6 is a row of piles, and cap is the shear strength of one")
        bottom, top = sorted(ends, key=lambda end: end[Y])
        row = {"top": top, "bottom": bottom, "spacing": spacing, "shear": support.number("cap")}
        draft.add("piles", entry | row)
        return
    if kind in _BONDED:
        word = _BONDED[int(kind)]
        draft.guess(f"support of type {kind:g} is a {word}, and cap is its tensile strength")
        draft.leave_out(
            f"the pull-out and stripping of each {word}, so F may be too high; give it an "
            "anchorage_length"
        )
    bar = {"start": ends[0], "end": ends[1], "strength": support.number("cap") / spacing}
    draft.add("reinforcement", entry | bar)
