"""A stage's loads, earthquake and reinforcement."""

from shapely import box

from slopecal.files.models.draft import Draft, Table
from slopecal.files.models.dstability.project import name_unknown_keys, point_of
from slopecal.files.models.dstability.stage import Stage, consolidation_of
from slopecal.files.models.outline import Outline
from slopecal.files.models.record import Record

_FAR = 1e9  # m


def add_loads(stage: Stage, draft: Draft) -> None:
    loads = stage.loads
    name_unknown_keys(loads, "UniformLoads LineLoads LayerLoads Trees Earthquake", draft)
    for load in loads.parts("UniformLoads"):
        _add_uniform_load(load, stage, draft)
    for load in loads.parts("LineLoads"):
        _add_line_load(load, stage.outline, draft)
    if not all(map(_is_consolidated, loads.parts("LayerLoads"))):
        draft.leave_out("the excess pore pressure under layer loads, so F may be too high")
    for tree in loads.parts("Trees"):
        draft.leave_out(
            f"the tree at x = {tree.part('Location').number('X'):g}, with its wind load"
        )
    if loads.part("Earthquake").flag("IsEnabled"):
        _add_earthquake(loads.part("Earthquake"), draft)


def _is_consolidated(load: Record) -> bool:
    return all(degree >= 1 for degree in consolidation_of(load).values())


def _add_uniform_load(load: Record, stage: Stage, draft: Draft) -> None:
    name_unknown_keys(load, "Start End Magnitude Spread Consolidations", draft)
    name = draft.new_name(load.text("Label"), "uniform load")
    span = stage.outline.within_span(load.number("Start"), load.number("End"))
    if span is None or load.number("Magnitude") < 0:
        draft.leave_out(f"{name}, a uniform load that does not press on the ground")
        return
    if load.number("Spread", 0):
        draft.leave_out(f"the spread of {name} with depth; it acts straight down")
    entry: Table = {"name": name, "x": span, "pressure": load.number("Magnitude")}
    by_layer = consolidation_of(load)
    under = box(span[0], -_FAR, span[1], _FAR)
    loaded = [zone for zone in stage.zones if zone.shape.intersection(under).area > 0]
    degrees = {min(by_layer.get(zone.owner.id, 1.0), 1.0) for zone in loaded}
    if stage.water.phreatic and min(degrees, default=1.0) < 1:
        entry["consolidation"] = round(min(degrees), 6)
        if len(degrees) > 1:
            draft.leave_out(
                f"each layer's own degree of consolidation under {name}; the least, "
                f"{100 * min(degrees):g} %, holds in all"
            )
    draft.add("surcharges", entry)


def _add_line_load(load: Record, outline: Outline, draft: Draft) -> None:
    name_unknown_keys(load, "Location Magnitude Angle Spread Consolidations", draft)
    name = draft.new_name(load.text("Label"), "line load")
    x, z = point_of(load.part("Location"))
    force, angle = load.number("Magnitude"), load.number("Angle", 0)
    left, right = outline.span
    if force < 0 or abs(angle) > 90 or not left <= x <= right:
        draft.leave_out(f"{name}, a line load that does not press on the ground")
        return
    draft.guess("a line load is in kN/m, and its angle is from straight down, towards +x")
    if not outline.is_on_ground((x, z)):
        draft.leave_out(f"the level of {name}, {z:g}; it acts on the ground at the same x")
    if load.number("Spread", 0):
        draft.leave_out(f"the spread of {name} with depth")
    if not _is_consolidated(load):
        draft.leave_out(f"the excess pore pressure under {name}, so F may be too high")
    draft.add("line_loads", {"name": name, "x": x, "force": force, "angle": angle})


def _add_earthquake(earthquake: Record, draft: Draft) -> None:
    known = "IsEnabled HorizontalFactor VerticalFactor FreeWaterFactor Consolidations"
    name_unknown_keys(earthquake, known, draft)
    kh, kv = earthquake.number("HorizontalFactor", 0), earthquake.number("VerticalFactor", 0)
    if kh or kv:
        draft.guess("HorizontalFactor is kh, in the direction of sliding whatever its sign")
        draft.tables["seismic"] = {"kh": abs(kh)}
    if kv:
        draft.guess("VerticalFactor is kv, and is positive downward; try both signs")
        draft.tables["seismic"]["kv"] = kv
    if earthquake.number("FreeWaterFactor", 0):
        draft.leave_out("the earthquake's effect on free water")
    if not _is_consolidated(earthquake):
        draft.leave_out("the excess pore pressure of the earthquake, so F may be too high")


def add_reinforcement(reinforcements: Record, outline: Outline, draft: Draft) -> None:
    name_unknown_keys(reinforcements, "Geotextiles Nails ForbiddenLines", draft)
    for number, nail in enumerate(reinforcements.parts("Nails"), 1):
        draft.leave_out(f"nail {number} {nail.text('Label')}")
    for number, line in enumerate(reinforcements.parts("ForbiddenLines"), 1):
        draft.leave_out(f"forbidden line {number} {line.text('Label')}")
    for sheet in reinforcements.parts("Geotextiles"):
        name_unknown_keys(sheet, "Start End TensileStrength ReductionArea", draft)
        name = draft.new_name(sheet.text("Label"), "geotextile")
        start, end = point_of(sheet.part("Start")), point_of(sheet.part("End"))
        if not outline.cuts_soil(start, end):
            draft.leave_out(f"{name}, a geotextile that is not in the soil")
            continue
        draft.guess("a geotextile is passive, and its ReductionArea is its length of anchorage")
        entry: Table = {"name": name, "start": start, "end": end, "mode": "passive"}
        entry |= {"strength": sheet.number("TensileStrength")}
        if sheet.number("ReductionArea", 0):
            entry["anchorage_length"] = sheet.number("ReductionArea")
        draft.add("reinforcement", entry)
