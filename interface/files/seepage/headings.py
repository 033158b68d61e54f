"""What the heading of a column of seepage results says: its quantity, and its unit."""

import re
import unicodedata
from typing import NamedTuple

from slopecal.files.lab.units import UNITS, unit_names
from slopecal.files.sheets.sheet import Row
from slopecal.stability.model.inputs import InputError

PRESSURE, PRESSURE_HEAD, TOTAL_HEAD = "pore pressure", "pressure head", "total head"
#: What a file may hold. Of several, the first is read, since it needs no unit weight of water.
QUANTITIES = (PRESSURE, PRESSURE_HEAD, TOTAL_HEAD)
#: Stands for a heading that could be more than one of those.
UNCLEAR = "unclear"

# Each is written in lower case, without spaces or punctuation.
_SPELLINGS = {
    "x": "x xcoord xcoordinate coordx coordinatex xposition nodex distance offset",
    "y": "y ycoord ycoordinate coordy coordinatey yposition nodey",
    "z": "z zcoord zcoordinate coordz coordinatez zposition nodez",
    "elevation": "elevation elev",
    PRESSURE: (
        "u uw pwp porepressure porepressures porewaterpressure waterpressure totalporepressure "
        "porepressureu porewaterpressureu"
    ),
    PRESSURE_HEAD: "pressurehead waterpressurehead porepressurehead porewaterpressurehead",
    TOTAL_HEAD: (
        "totalhead watertotalhead totalwaterhead hydraulichead piezometrichead groundwaterhead "
        "piezometriclevel"
    ),
    UNCLEAR: "h head waterhead p pressure value",
}
_MEANINGS = {word: meaning for meaning, words in _SPELLINGS.items() for word in words.split()}

_FOOT = 0.3048
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": _FOOT, "feet": _FOOT, "in": _FOOT / 12}
_METRES |= dict.fromkeys(("metre", "metres", "meter", "meters", "mh2o"), 1.0)
_KILOPASCALS = {word: unit.size for word, unit in UNITS.items() if unit.dimension == "stress"}
_OWN_UNITS = {"si": ("m", "kpa"), "us": ("ft", "psf")}

_BRACKETED = re.compile(r"(?P<name>[^(\[]*)[(\[](?P<unit>[^)\]]*)[)\]]\s*")
_LAST_WORD = re.compile(r"(?P<name>.*?)(?: in |[\s_,/]+)(?P<unit>[^\s_,/]+(?:/[^\s_,/]+)?)")


class Heading(NamedTuple):
    """A known heading. `unit` is as `squeezed` gives it, and empty if none is stated."""

    meaning: str
    unit: str


def squeezed(text: str) -> str:
    """Only the letters and digits, in lower case: kN/m^2 is knm2."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).lower())


def read_heading(text: str) -> Heading | None:
    """The meaning of "u", "Total Head (m)" or "x_ft"; None if it is not known."""
    text = text[:100]
    if squeezed(text) in _MEANINGS:
        return Heading(_MEANINGS[squeezed(text)], "")
    bracketed = _BRACKETED.fullmatch(text)
    match = bracketed or _LAST_WORD.fullmatch(text)
    if match is None or squeezed(match["name"]) not in _MEANINGS:
        return None
    unit = squeezed(match["unit"])
    is_unit = bracketed or unit in _METRES or unit in _KILOPASCALS
    return Heading(_MEANINGS[squeezed(match["name"])], unit) if is_unit else None


def count_headings(row: Row) -> int:
    return sum(isinstance(cell, str) and read_heading(cell) is not None for cell in row.cells)


def unit_size(heading: Heading, units: str) -> float:
    """A column's unit, in the slope's own. A column with none is taken to be in the slope's."""
    own_length, own_stress = _OWN_UNITS[units]
    is_stress = heading.meaning == PRESSURE
    sizes, own = (_KILOPASCALS, own_stress) if is_stress else (_METRES, own_length)
    if heading.unit and heading.unit not in sizes:
        known = unit_names("stress") if is_stress else "m, cm, mm, ft, in"
        raise InputError(f"{heading.unit!r} is not a unit of {heading.meaning}; use one of {known}")
    return sizes[heading.unit or own] / sizes[own]
