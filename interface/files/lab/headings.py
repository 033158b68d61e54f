"""What a heading means. It is understood only if every word in it is."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple, Self

from slopecal.calibration.site.properties import is_point_stress
from slopecal.files.lab.dictionary import RESULTS, ROLE_FIELDS, fields_headed
from slopecal.files.lab.phrases import CACHE_SIZE, LONGEST_TEXT, parse_phrase, unit_of, words
from slopecal.files.lab.units import Unit
from slopecal.files.lab.vocabulary import (
    CU_TESTS,
    FALL_CONE,
    PENETROMETER,
    QUANTITIES,
    RING_SHEAR,
    ROLES,
    TRIAXIAL_CU,
    UNCONFINED,
    UNDRAINED_TESTS,
    UNDRAINED_TRIAXIAL,
)
from slopecal.files.sheets.numbers import Cell, is_absent


class Heading(NamedTuple):
    """The meaning of a result's heading.

    Attributes
    ----------
    quantity : str
        What was measured: a key of `QUANTITIES`, or the quantity of an AGS field.
    qualifiers : frozenset of str
        What kind of it, such as "residual" or "dry".
    test, unit : str, Unit
        If the heading states them.
    point : str
        Pairs a normal stress with its shear stress: "2" in "normal stress 2".
    """

    quantity: str
    qualifiers: frozenset[str] = frozenset()
    test: str = ""
    unit: Unit | None = None
    point: str = ""

    def qualified(self, *qualifiers: str) -> Self:
        return self._replace(qualifiers=self.qualifiers.union(qualifiers))


class Role(NamedTuple):
    """What a column that is not a result is for: a key of `ROLES`. Rank 0 is the surest heading."""

    name: str
    rank: int


#: The role of a column that is plainly headed "value".
VALUE_ROLE = Role("value", 0)

_ROLE_OF = {
    heading: Role(name, rank)
    for name, headings in ROLES.items()
    for rank, heading in enumerate(headings.split())
}
#: The AGS fields rank after the ordinary words for a role.
_ROLE_OF_FIELD = {
    field: Role(name, rank)
    for name, fields in ROLE_FIELDS.items()
    for rank, field in enumerate(fields, start=len(ROLES[name].split()))
}
_BRACKETED = re.compile(r"[(\[].*?[)\]]")
#: An ending that does not change a column's role, as in "sample no" or "depth m".
_ROLE_SUFFIX = re.compile(r"(id|no|nr|num|number|ref|reference|name|code|m|mbgl|ft|s)$")


@lru_cache(maxsize=CACHE_SIZE)
def parse_heading(text: str) -> Heading | None:
    """The result that `text` names, if any: in ordinary words, or as an AGS field."""
    return _worded_heading(text) or _exported_heading(text)


def field_heading(field: str) -> Heading:
    """The meaning of an AGS field that holds a result."""
    quantity, test, stage = RESULTS[field]
    return Heading(quantity, frozenset(stage.split()), test)


def _exported_heading(text: str) -> Heading | None:
    """The result headed by an AGS field's code or description, as in "TRIT_CU [kPa]"."""
    fields, unit_text = fields_headed(text[:LONGEST_TEXT])
    unit = unit_of(unit_text)
    if not fields or fields[0] not in RESULTS or (unit_text and not (unit or is_absent(unit_text))):
        return None
    return field_heading(fields[0])._replace(unit=unit)


def _worded_heading(text: str) -> Heading | None:
    qualifiers, test, unit, other_words = parse_phrase(text)
    names = {word for word in other_words if not word.isdigit()}
    point = "".join(word for word in other_words if word.isdigit())
    if "cu" in names and names & {"c", "phi", "friction"}:  # here CU is the test, not the strength
        names.remove("cu")
        test = TRIAXIAL_CU
        qualifiers |= {"undrained"}
    quantity = _implied_quantity(names, qualifiers, test, text) or _named_quantity(names)
    if not quantity:
        return None
    if point and not is_point_stress(quantity):
        return None
    if quantity == "unit_weight":
        is_submerged = "effective" in qualifiers
        is_specimen_weight = not unit and words(text) == ["weight"]
        if is_submerged or is_specimen_weight:
            return None
    if quantity == "qu" and test != PENETROMETER:
        test = UNCONFINED
    return Heading(quantity, qualifiers, test, unit, point)


def _named_quantity(names: set[str]) -> str:
    """The quantity that these words name, or "" if there is none."""
    for quantity, known in QUANTITIES.items():
        own_names = set(known.names.split())
        if names & own_names and names <= own_names.union(known.extras.split()):
            return quantity
    return ""


def _implied_quantity(names: set[str], qualifiers: frozenset[str], test: str, text: str) -> str:
    """The quantity implied by a test or by "undrained", as in "vane shear strength"; or ""."""
    if test == UNCONFINED and not names and "test" not in words(text):
        return "qu"
    if names <= {"shear"} and ("vane" in test or test == FALL_CONE):
        return "su"
    is_undrained = "undrained" in qualifiers or test == UNDRAINED_TRIAXIAL
    # The undrained cohesion of a CU test is the intercept of its envelope in total stress.
    su_names = {"shear"} if test in CU_TESTS else {"shear", "cohesion", "c"}
    if is_undrained and names <= su_names:
        return "su" if names or "strength" in words(text) else ""
    return ""


@lru_cache(maxsize=CACHE_SIZE)
def parse_role(text: str) -> Role | None:
    """The role that `text` names, such as "stratum" or "depth", if any."""
    joined = "".join(words(_BRACKETED.sub("", text[:LONGEST_TEXT])))
    role = _ROLE_OF.get(joined) or _ROLE_OF.get(_ROLE_SUFFIX.sub("", joined))
    if role:
        return role
    fields, _ = fields_headed(text[:LONGEST_TEXT])
    if fields:
        return _ROLE_OF_FIELD.get(fields[0])
    phrase = parse_phrase(text)
    if phrase.unit and not phrase.other_words and words(text)[0] in ("value", "result"):
        return VALUE_ROLE  # as in "value, kPa"
    return None


@lru_cache(maxsize=CACHE_SIZE)
def parse_test(text: str) -> tuple[str, frozenset[str]]:
    """A test's name and its qualifiers. The usual spellings give one name; others stay as typed."""
    qualifiers, test, _, other_words = parse_phrase(text)
    unknown = {word for word in other_words if not word.isdigit()} - {"shear", "compression"}
    if unknown == {"cu"}:
        return TRIAXIAL_CU, qualifiers
    if _named_quantity(unknown) == "unit_weight":
        return "density", qualifiers
    if unknown or not (test or qualifiers):
        return " ".join(text.split()), qualifiers
    return test, qualifiers


def property_of(quantity: str, qualifiers: frozenset[str], test: str) -> str | None:
    """The property that a quantity measures under these conditions.

    None for a softened strength, which is neither peak nor residual.
    """
    if quantity == "unit_weight":
        for state in ("dry", "remoulded", "saturated"):
            if state in qualifiers:
                return f"{state}_unit_weight"
        return quantity
    if quantity.endswith("normal_stress"):
        return quantity
    if "softened" in qualifiers:
        return None
    if quantity in ("su", "qu", "deviator"):
        return "remoulded_su" if qualifiers & {"remoulded", "residual"} else "su"
    name = "friction_angle" if quantity == "tan_phi" else quantity
    if "residual" in qualifiers or (test == RING_SHEAR and "peak" not in qualifiers):
        return f"residual_{name}"
    if "total" in qualifiers or says_undrained(qualifiers) or test in UNDRAINED_TESTS:
        return f"total_{name}"
    return name


def says_undrained(qualifiers: frozenset[str]) -> bool:
    """Whether they mark an undrained strength, and not an effective one from an undrained test."""
    return "undrained" in qualifiers and "effective" not in qualifiers


def is_superseded(heading: Heading, row: Iterable[tuple[Heading, Cell]]) -> bool:
    """Whether this is a deviator stress whose row gives the su that it would stand in for."""
    return heading.quantity == "deviator" and any(
        other.quantity == "su" and other.test == heading.test and not is_absent(cell)
        for other, cell in row
    )
