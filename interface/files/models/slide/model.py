"""Read a Slide model: its zones, water, crack and limits, and then the rest."""

from collections import defaultdict

import numpy as np
import shapely

from slopecal.files.models import findings
from slopecal.files.models.archive import Archive
from slopecal.files.models.draft import Draft, Points, one_line
from slopecal.files.models.outline import (
    Outline,
    Zone,
    areas_of,
    enclosed_by,
    left_to_right,
    outline_of,
)
from slopecal.files.models.record import Record, as_number, damaged
from slopecal.files.models.slide.loads import add_earthquake, add_loads, add_support
from slopecal.files.models.slide.materials import (
    DRY,
    HYDROSTATIC,
    INCLINED,
    layer_keys,
    material_names,
)
from slopecal.files.models.slide.results import stored_results
from slopecal.files.models.slide.sections import Sections, check_whole, points_of, read_sections
from slopecal.files.models.slide.settings import name_the_rest
from slopecal.kernels.layout import X
from slopecal.stability.model.geometry import HAIRLINE
from slopecal.stability.model.inputs import InputError

_VERSION = 6
_UNITS = {"metric": "si", "imperial": "us"}
_MOST_CELLS = 50_000


def read_slide(content: bytes, is_archive: bool) -> Draft:
    model, results = _members(Archive(content)) if is_archive else (content, b"")
    sections = read_sections(model)
    settings = sections.settings("model description")
    draft = Draft(f"Slide {one_line(settings.text('version'))}")
    _check_version(settings, draft)
    check_whole(sections)
    _add_title_and_units(settings, draft)
    outline = outline_of(_zones(sections, draft), draft)
    draft.tables["geometry"] = outline.geometry
    _add_layers(sections, outline, draft)
    _add_water(sections, draft)
    _add_crack(sections, outline, draft)
    _add_limits(sections, outline, draft)
    add_loads(sections, outline, draft)
    add_earthquake(settings, draft)
    add_support(sections, outline, draft)
    name_the_rest(sections, draft)
    draft.warn(findings.import_searches_everywhere("Slide"))
    draft.stored_results = stored_results(results)
    return draft


def _members(archive: Archive) -> tuple[bytes, bytes]:
    """The model and any results. Their names need not be the archive's own."""
    models = [name for name in archive.names if name.lower().endswith(".sli")]
    if len(models) != 1:
        raise InputError(f"holds {len(models)} .sli models, where a Slide file has one")
    results = [name for name in archive.names if name.lower().endswith(".s01")]
    return archive.read(models[0]), archive.read(results[0]) if results else b""


def _check_version(settings: Record, draft: Draft) -> None:
    version = as_number(settings.text("version").partition(".")[0])
    if version is None:
        raise damaged("it has no version")
    if version > _VERSION:
        raise InputError(
            f"is from {draft.source}, which is newer than the version {_VERSION} that slopecal "
            "reads; export the section as DXF, and import that"
        )
    if version < _VERSION:
        draft.guess(f"a file of {draft.source} is laid out as one of version {_VERSION}")


def _add_title_and_units(settings: Record, draft: Draft) -> None:
    units = settings.text("units")
    if units not in _UNITS:
        raise InputError(f"has the units {one_line(units)!r}, and not metric or imperial")
    if units == "imperial":
        draft.guess("imperial units are ft, psf and pcf")
    if title := one_line(settings.text("title").strip('"')):
        draft.tables["title"] = title
    draft.tables["units"] = _UNITS[units]


def _zones(sections: Sections, draft: Draft) -> list[Zone]:
    """The triangles of each material, merged."""
    vertices = sections.entries("vertices", _MOST_CELLS)
    cells: dict[str, list[shapely.Polygon]] = defaultdict(list)
    for cell in sections.entries("cells", _MOST_CELLS).values():
        cells[cell.text("material")] += areas_of(enclosed_by(points_of(cell, vertices)))
    merged = {material: shapely.union_all(shapes) for material, shapes in cells.items()}
    outside = sections.entries("exterior").values()
    expected = sum(enclosed_by(points_of(entry, vertices)).area for entry in outside)
    if expected > 1.001 * sum(shape.area for shape in merged.values()):
        draft.leave_out("a part of the area inside the external boundary, which has no material")
    return [Zone(area, material) for material in merged for area in areas_of(merged[material])]


def _add_layers(sections: Sections, outline: Outline, draft: Draft) -> None:
    materials, names = sections.entries("material types"), material_names(sections)
    for zone in outline.zones:
        if zone.owner not in materials:
            raise damaged(f"a cell has the unlisted material {zone.owner!r}")
        wanted = names.get(zone.owner, zone.owner)
        keys = layer_keys(materials[zone.owner], wanted, draft)
        name = draft.new_name(wanted, "soil")
        draft.add("layers", {"name": name, "polygon": zone.corners, **keys})


def _line(sections: Sections, name: str, draft: Draft) -> Points:
    """The line of a section such as "water table", or no points."""
    entries = list(sections.entries(name).values())
    line = points_of(entries[0], sections.entries("vertices", _MOST_CELLS)) if entries else []
    if len(sections.of(name)) > 1 or (entries and not line):
        draft.leave_out(f"what stands under {name!r}, other than one list of vertices")
    line = left_to_right(line)
    # A vertical step at either end bounds nothing.
    while len(line) > 2 and line[0][X] == line[1][X]:
        del line[0]
    while len(line) > 2 and line[-1][X] == line[-2][X]:
        del line[-1]
    return line


def _add_water(sections: Sections, draft: Draft) -> None:
    """Slide sets Hu for each material, so the table may be needed both with and without cos^2."""
    line = _line(sections, "water table", draft)
    water = draft.tables["water"] = {}
    if "gammaw" in (settings := sections.settings("model description")):
        water["unit_weight"] = settings.number("gammaw")
    layers = draft.tables["layers"]
    kinds = [layer.pop("water", None) for layer in layers]
    if not line:
        return
    water["piezometric_line"] = line
    if INCLINED in kinds and HYDROSTATIC not in kinds:
        water["phreatic"] = True
    if DRY in kinds:
        draft.guess("a material with wtable: 0 is dry, even below the water table")
    named = {DRY: DRY}
    if INCLINED in kinds and HYDROSTATIC in kinds:
        named[INCLINED] = draft.new_name("water table", "line")
        water["lines"] = [{"name": named[INCLINED], "points": line, "phreatic": True}]
    for layer, kind in zip(layers, kinds, strict=True):
        if kind in named:
            layer["water"] = named[kind]


def _add_crack(sections: Sections, outline: Outline, draft: Draft) -> None:
    line = _line(sections, "tension crack", draft)
    if not line:
        return
    (x, y), (ground_x, ground_y) = np.array(line).T, np.array(outline.ground).T
    stations = np.r_[x, ground_x[(ground_x > x[0]) & (ground_x < x[-1])]]
    depths = np.interp(stations, ground_x, ground_y) - np.interp(stations, x, y)
    if np.ptp(depths) > HAIRLINE or depths.min() <= 0:
        draft.leave_out("the tension crack, whose depth varies; add [tension_crack] with one depth")
        return
    depth = round(float(depths.mean()), 6)
    draft.guess(f"the tension crack is {depth:g} deep, for every surface wherever it ends")
    properties = sections.settings("tension crack properties")
    is_dry = properties.text("type") in ("dry", "empty")
    if not is_dry and properties.values != {"type": "filled"}:
        draft.leave_out("the level of the water in the tension crack, which is taken as full")
    draft.tables["tension_crack"] = {"depth": depth, "water_depth": 0.0 if is_dry else depth}


def _add_limits(sections: Sections, outline: Outline, draft: Draft) -> None:
    entries = list(sections.entries("slope limits").values()) if _has_one_pair(sections) else []
    if sections.of("slope limits") and not entries:
        draft.leave_out("the two sets of slope limits; add entry and exit under [search]")
    for limits in entries:
        span = outline.within_span(limits.number("x1"), limits.number("x2"))
        if span is None:
            draft.leave_out("the slope limits, which hold no ground")
        elif not np.allclose(span, outline.span, rtol=0, atol=HAIRLINE):
            draft.guess("the slope limits bound both ends of a surface")
            draft.tables["search"] = {"entry": span, "exit": span}


def _has_one_pair(sections: Sections) -> bool:
    lines = sections.of("slope limits")
    return len(lines) == 1 and lines[0].split()[::2] == ["x1:", "y1:", "x2:", "y2:"]
