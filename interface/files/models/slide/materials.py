"""Slide's materials: weight, strength, and where each takes its pore pressure from."""

import re

from slopecal.files.models.draft import Draft, Table
from slopecal.files.models.record import Record
from slopecal.files.models.slide.sections import Sections

_MOHR_COULOMB, _UNDRAINED, _NO_STRENGTH, _INFINITE, _HOEK_BROWN, _GENERALISED = 0, 1, 2, 3, 7, 8
_COMMON_KEYS = "type uw uwbwt water wtable hutype hu withru ru c phi ctype sigc mb s a"
_NAME_ENDS = re.compile(r"\sred: *\d")

#: The values of a layer's "water" until the water table is known: Hu is 0, 1 or cos^2.
DRY, HYDROSTATIC, INCLINED = "none", "hydrostatic", "inclined"


def material_names(sections: Sections) -> dict[str, str]:
    """The user's name for each of ``soil1``, ``soil2`` and so on."""
    names = (_NAME_ENDS.split(line)[0].strip() for line in sections.of("material properties"))
    return dict(zip(sections.entries("material types"), names, strict=False))


def layer_keys(material: Record, name: str, draft: Draft) -> Table:
    """A layer's keys, other than its name and place."""
    for key in material.unknown_keys(_COMMON_KEYS):
        draft.leave_out(f"{key}: {material.text(key)}, of the material {name}")
    keys: Table = {"unit_weight": material.number("uw")}
    if "uwbwt" in material:
        draft.guess(f"uwbwt is the saturated unit weight of {name}")
        keys["saturated_unit_weight"] = material.number("uwbwt")
    strength = _strength(material, name, draft)
    if "impenetrable" in strength:
        return keys | strength
    return keys | strength | _water(material, name, draft)


def _strength(material: Record, name: str, draft: Draft) -> Table:
    kind = material.number("type")
    if kind == _MOHR_COULOMB:
        return {"cohesion": material.number("c"), "friction_angle": material.number("phi")}
    if kind == _UNDRAINED and material.number("ctype", 0) == 0:
        draft.guess(f"{name}, of type 1, has a constant undrained strength")
        return {"cohesion": material.number("c")}
    if kind == _NO_STRENGTH:
        draft.guess(f"{name}, of type 2, has no strength")
        return {"cohesion": 0.0}
    if kind == _INFINITE:
        draft.guess(f"{name}, of type 3, has infinite strength")
        return {"impenetrable": True}
    if kind in (_HOEK_BROWN, _GENERALISED) and all(key in material for key in ("sigc", "mb", "s")):
        draft.guess(f"{name}, of type {kind:g}, is Hoek-Brown rock, with sigc in kPa or psf")
        exponent = material.number("a", 0.5 if kind == _HOEK_BROWN else None)
        constants = {"mb": material.number("mb"), "s": material.number("s"), "a": exponent}
        return {"hoek_brown": {"ucs": material.number("sigc"), **constants}}
    how = f", ctype {material.text('ctype')}" if kind == _UNDRAINED else ""
    draft.leave_out(f"the strength of {name} (type {kind:g}{how})")
    return {}


def _water(material: Record, name: str, draft: Draft) -> Table:
    table = material.number("wtable", 0)
    if material.number("water", 1) != 1 or table not in (0, 1):
        stated = f"water: {material.text('water')}, wtable: {table:g}"
        draft.leave_out(f"the source of pore pressure in {name} ({stated})")
    if material.number("withru", 0) or material.number("ru", 0):
        if table == 0 and "ru" in material:
            draft.guess(f"ru is the pore pressure ratio of {name}")
            return {"ru": material.number("ru")}
        draft.leave_out(f"the pore pressure ratio ru of {name}")
    if table == 0:
        return {"water": DRY}
    kind, hu = material.number("hutype", 0), material.number("hu", 1)
    if kind == 1:
        return {"water": INCLINED}
    if kind != 0 or hu != 1:
        draft.leave_out(f"the Hu of {name} (hutype: {kind:g}, hu: {hu:g}), which is taken as 1")
    return {"water": HYDROSTATIC}
