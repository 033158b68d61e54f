"""The AGS fields that are read, and the standard dictionary that says what any field is.

The dictionary is the one that python-ags4 ships. It gives each field's description and unit, but
not what a slope needs of it: that is `RESULTS`.
"""

import re
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from python_ags4.AGS4 import AGS4_to_dict

from slopecal.files.lab.phrases import unit_of
from slopecal.files.lab.vocabulary import (
    EFFECTIVE_TRIAXIAL,
    FALL_CONE,
    PENETROMETER,
    SHEAR_BOX,
    UNCONFINED,
    UNDRAINED_TRIAXIAL,
)


class Result(NamedTuple):
    """What a field measures, in which test, and at which stage of it: "peak" or "residual"."""

    quantity: str
    test: str
    stage: str = ""


class Definition(NamedTuple):
    description: str
    unit: str


RESULTS = {
    "SHBG_PCOH": Result("cohesion", SHEAR_BOX, "peak"),
    "SHBG_PHI": Result("friction_angle", SHEAR_BOX, "peak"),
    "SHBG_RCOH": Result("cohesion", SHEAR_BOX, "residual"),
    "SHBG_RPHI": Result("friction_angle", SHEAR_BOX, "residual"),
    "SHBT_NORM": Result("normal_stress", SHEAR_BOX),
    "SHBT_PVST": Result("peak_normal_stress", SHEAR_BOX),
    "SHBT_RVST": Result("residual_normal_stress", SHEAR_BOX),
    "SHBT_PEAK": Result("shear_stress", SHEAR_BOX, "peak"),
    "SHBT_RES": Result("shear_stress", SHEAR_BOX, "residual"),
    "SHBT_BDEN": Result("unit_weight", SHEAR_BOX),
    "TREG_COH": Result("cohesion", EFFECTIVE_TRIAXIAL),
    "TREG_PHI": Result("friction_angle", EFFECTIVE_TRIAXIAL),
    "TREG_CU": Result("su", EFFECTIVE_TRIAXIAL),  # not standard, but usual
    "TRET_CU": Result("su", EFFECTIVE_TRIAXIAL),
    "TRET_BDEN": Result("unit_weight", EFFECTIVE_TRIAXIAL),
    "TRIT_CU": Result("su", UNDRAINED_TRIAXIAL),
    "TRIT_DEVF": Result("deviator", UNDRAINED_TRIAXIAL),
    "TRIT_BDEN": Result("unit_weight", UNDRAINED_TRIAXIAL),
    "LUCT_UCS": Result("qu", UNCONFINED),
    "LUCT_BDEN": Result("unit_weight", UNCONFINED),
    "LVAN_VNPK": Result("su", "laboratory vane"),
    "LVAN_VNRM": Result("su", "laboratory vane", "residual"),
    "IVAN_IVAN": Result("su", "field vane"),
    "IVAN_IVAR": Result("su", "field vane", "residual"),
    "LPEN_PPEN": Result("su", PENETROMETER),
    "IPEN_IPEN": Result("su", "field penetrometer"),
    "LFCN_FCPK": Result("su", FALL_CONE),
    "LFCN_FCRM": Result("su", FALL_CONE, "residual"),
    "LDEN_BDEN": Result("unit_weight", "density"),
    "IDEN_IDEN": Result("unit_weight", "field density"),
    # AGS 3, which the dictionary does not cover
    "TRIG_COH": Result("cohesion", EFFECTIVE_TRIAXIAL),
    "TRIG_PHI": Result("friction_angle", EFFECTIVE_TRIAXIAL),
    "TRIG_CU": Result("su", UNDRAINED_TRIAXIAL),
    "TRIX_CU": Result("su", UNDRAINED_TRIAXIAL),
    "TRIX_BDEN": Result("unit_weight", UNDRAINED_TRIAXIAL),
    "CLSS_VNPK": Result("su", "laboratory vane"),
    "CLSS_VNRM": Result("su", "laboratory vane", "residual"),
    "CLSS_HVP": Result("su", "hand vane"),
    "CLSS_HVR": Result("su", "hand vane", "residual"),
    "CLSS_PPEN": Result("su", PENETROMETER),
    "CLSS_BDEN": Result("unit_weight", "density"),
}
RESULT_GROUPS = tuple(dict.fromkeys(field.partition("_")[0] for field in RESULTS))
#: The fields of GEOL that can name a stratum. The first that is filled in is used.
STRATUM_FIELDS = ("GEOL_GEOL", "GEOL_FORM", "GEOL_LEG", "GEOL_GEO2", "GEOL_DESC")
#: The fields that can have each role in a table, from the surest to the least sure.
ROLE_FIELDS = {
    "stratum": STRATUM_FIELDS,
    "location": ("LOCA_ID", "HOLE_ID"),
    "sample": ("SAMP_REF",),
    "id": ("SAMP_ID", "SPEC_REF"),
    "depth": ("SAMP_TOP", "SPEC_DPTH", "IVAN_DPTH", "IPEN_DPTH", "IDEN_DPTH"),
    "test": ("SHBG_TYPE", "TREG_TYPE", "TRIG_TYPE", "LUCT_TYPE"),
}

#: The editions read, where the library has them. Some descriptions differ between them.
_EDITIONS = ("4_0_4", "4_1_1", "4_2")
_STRENGTH_OR_DENSITY = re.compile(
    r"(?i)strength|cohesion|friction|shear stress|deviator|vane|penetrometer|density|unit weight"
)
_WITH_UNIT = re.compile(r"(?P<name>.*?)\s*(\[(?P<square>[^\[]*)\]|\((?P<round>[^(]*)\))")


@cache
def _definitions() -> list[tuple[str, Definition]]:
    """Each field of each edition, oldest first."""
    found = []
    for edition in _EDITIONS:
        path = files("python_ags4") / f"Standard_dictionary_v{edition}.ags"
        if path.is_file():
            table = AGS4_to_dict(str(path))[0]["DICT"]
            rows = zip(table["DICT_HDNG"], table["DICT_DESC"], table["DICT_UNIT"], strict=True)
            found += [(field, Definition(description, unit)) for field, description, unit in rows]
    return found


@cache
def standard_fields() -> dict[str, Definition]:
    """The latest definition of every standard field."""
    return dict(_definitions())


def is_strength_or_density(field: str, unit_in_file: str) -> bool:
    """Whether a field is, or may be, one. A field that is not standard is judged by its unit."""
    definition = standard_fields().get(field)
    if definition is None:
        return unit_of(unit_in_file) is not None
    return bool(unit_of(definition.unit) and _STRENGTH_OR_DENSITY.search(definition.description))


def fields_headed(text: str) -> tuple[list[str], str]:
    """The fields read whose code or description is this heading, and any unit written after it.

    "TRIT_CU [kPa]" gives one field, and "Initial bulk density" gives several.
    """
    names = _fields_by_name()
    text = text.casefold()
    parts = _WITH_UNIT.fullmatch(text)
    if text in names or parts is None:
        return names.get(text, []), ""
    return names.get(parts["name"], []), parts["square"] or parts["round"] or ""


@cache
def _fields_by_name() -> dict[str, list[str]]:
    read = set(RESULTS).union(*ROLE_FIELDS.values())
    names = {field.casefold(): [field] for field in read}
    for field, definition in _definitions():
        if field in read:
            names.setdefault(" ".join(definition.description.casefold().split()), []).append(field)
    return names
