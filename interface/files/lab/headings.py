"""What a heading means. It is understood only if every word in it is."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from slopecal.files.lab.units import UNITS, Unit

SHEAR_BOX, RING_SHEAR, UNCONFINED = "shear box", "ring shear", "unconfined compression"
UNDRAINED_TRIAXIAL, TRIAXIAL_CU = "undrained triaxial", "triaxial CU"
_LONGEST = 200

_SIGNS = str.maketrans(
    {
        **dict.fromkeys("'`\u00b4\u2018\u2019\u2032\u02b9\u02bc", " effective "),
        **dict.fromkeys("\u03c6\u03d5\u03a6\u0278\u00f8\u00d8\u2205", " phi "),
        **dict.fromkeys("\u00b0\u00ba\u02da", " deg "),
        **{"\u03b3": " gamma ", "\u03c1": " rho ", "\u03c3": " sigma ", "\u03c4": " tau "},
        **{"%": " percent ", "#": " no "},
    }
)
# Subscripts, however they were typed.
_REWRITES = (
    (r"\b([scq]) u\b", r"\1u"),
    (r"\b(c|phi|tau|su|cu)(r|res|p|peak|eff|rem)\b", r"\1 \2"),
    (r"\b(c|phi)(cu|uu|cd)\b", r"\1 \2"),
    (r"\b(gamma|rho)(b|t|d|sat|dry|bulk)\b", r"\1 \2"),
    (r"\bphi ?u\b", "phi total"),
    (r"\bsigman\b", "sigma n"),
    (r"\btanphi\b", "tan phi"),
    (r"\bunit ?(weight|wt)\b|\buw\b", "weight"),
    (r"\bfrictionangle\b|\bshear(ing)? resistance\b", "friction"),
    (r"\bpost peak\b|\bcritical state\b|\bconstant volume\b", "softened"),
)
_TESTS = {
    RING_SHEAR: r"ring shear",
    SHEAR_BOX: r"(small |large )?(shear ?box|direct ?shear|sbox)|ds|dst|sb",
    UNCONFINED: r"unconfined( compressi(on|ve))?|ucs|uct|uc",
    UNDRAINED_TRIAXIAL: r"(tx)?uum?|(unconsolidated|quick) undrained|qut"
    r"|(?<!consolidated )undrained triaxial",
    TRIAXIAL_CU: r"consolidated undrained|ciu|txcu|(?<=triaxial )cu|cu(?= triaxial)",
    "triaxial CD": r"consolidated drained|cid|(tx)?cd",
    "triaxial": r"triaxial|tx",
    "torvane": r"torvane",
    "field vane": r"(field|in situ) vane|fvt?",
    "laboratory vane": r"lab(oratory)? vane",
    "hand vane": r"hand vane|hsv",
    "vane": r"vane|vst",
    "penetrometer": r"(pocket |hand )?pen(etrometer)?|pp",
    "fall cone": r"fall cone",
}
_MARKS = {
    word: mark
    for mark, words in {
        "peak": "peak p",
        "residual": "residual res resid r",
        "softened": "softened ultimate cv cs",
        "effective": "effective eff prime dash drained",
        "total": "total",
        "undrained": "undrained",
        "remoulded": "remoulded remolded rem",
        "saturated": "saturated sat",
        "dry": "dry d",
    }.items()
    for word in words.split()
}
_FILLERS = {"of", "the", "at", "from", "in", "test", "tests", "result", "results", "value"}
_FILLERS |= {"measured", "lab", "laboratory", "failure", "stress", "strength", "parameters", "data"}
#: A quantity needs one of its first words, and allows the second.
_QUANTITIES = {
    "cohesion": ("c cohesion coh", "intercept apparent soil"),
    "friction_angle": ("phi friction fi", "angle internal soil"),
    "tan_phi": ("tan", "phi friction angle"),
    "su": ("su cu", "shear cohesion"),
    "qu": ("qu", "compressive"),
    "unit_weight": (
        "weight gamma density rho",
        "bulk b t wet moist natural initial soil situ",
    ),
    "normal_stress": ("normal sigma vertical", "n v applied pressure"),
    "shear_stress": ("shear tau", "f max maximum"),
}
#: Columns that are not results, each with its names from the most to the least telling.
ROLES = {
    "stratum": "stratum strata layer soillayer soilunit geologicalunit geologicunit geolunit "
    "geotechnicalunit unit formation geology soiltype soil material materialtype lithology horizon "
    "soilclass uscs",
    "sample": "sample labsample fieldsample",
    "id": "id labid specimen testid testno testnumber testref ref no",
    "location": "borehole boring bh hole location loca exploratoryhole testpit trialpit",
    "depth": "depth sampledepth depthtop topdepth depthfrom sampletop",
    "test": "test testtype typeoftest testmethod method type",
    "property": "property parameter quantity variable measurement",
    "value": "value result measuredvalue",
    "units": "units uom",
}
_ROLE_OF = {
    name: (role, rank) for role, names in ROLES.items() for rank, name in enumerate(names.split())
}


class Phrase(NamedTuple):
    """Text taken apart: `marks` such as "residual", a known test and unit, and the other words."""

    marks: frozenset[str]
    test: str
    unit: Unit | None
    rest: tuple[str, ...]


class Heading(NamedTuple):
    """A result's heading. `point` tells "normal stress 1" from "normal stress 2"."""

    quantity: str
    marks: frozenset[str] = frozenset()
    test: str = ""
    unit: Unit | None = None
    point: str = ""


def words(text: str) -> list[str]:
    text = re.sub(r"^'(.*)'$|^'", r"\1", text[:_LONGEST].strip())  # quotes, not primes
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text)
    return re.findall(r"[^\W\d_]+|\d+", text.lower())


@lru_cache(maxsize=4096)
def phrase(text: str) -> Phrase:
    unit, rest = _take_unit([word for word in words(text) if word != "per"])
    line = " ".join(rest)
    for pattern, plain in _REWRITES:
        line = re.sub(pattern, plain, line)
    test = ""
    for name, pattern in _TESTS.items():
        line, found = re.subn(rf"\b(?:{pattern})\b", "", line)
        test = test or (name if found else "")
    rest = [word for word in line.split() if word not in _FILLERS]
    marks = frozenset(_MARKS[word] for word in rest if word in _MARKS)
    return Phrase(marks, test, unit, tuple(word for word in rest if word not in _MARKS))


def _take_unit(parts: list[str]) -> tuple[Unit | None, list[str]]:
    for length in (4, 3, 2, 1):
        for start in range(len(parts) - length, -1, -1):
            if unit := UNITS.get("".join(parts[start : start + length])):
                return unit, parts[:start] + parts[start + length :]
    return None, parts


def marks_of(text: str) -> frozenset[str]:
    """The marks, if `text` says nothing else: "residual soil" is no residual strength."""
    return frozenset() if phrase(text).rest else phrase(text).marks


def unit_of(text: str) -> Unit | None:
    """The unit, if `text` is one and nothing more."""
    found = phrase(text)
    return None if found.rest or found.marks or found.test else found.unit


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading | None:
    """The result that `text` names, if any."""
    marks, test, unit, rest = phrase(text)
    given = {word for word in rest if not word.isdigit()}
    point = "".join(word for word in rest if word.isdigit())
    if "cu" in given and given & {"c", "phi", "friction"}:  # here it is the test, not the strength
        given, test, marks = given - {"cu"}, TRIAXIAL_CU, marks | {"undrained"}
    quantity = _implied(given, marks, test, text) or _named(given)
    if not quantity or (point and not quantity.endswith("_stress")):
        return None
    if quantity == "unit_weight" and (
        "effective" in marks or (not unit and words(text) == ["weight"])
    ):
        return None  # submerged, or the weight of a specimen
    if quantity == "qu" and test != "penetrometer":
        test = UNCONFINED
    return Heading(quantity, marks, test, unit, point)


def _named(given: set[str]) -> str:
    for quantity, (needed, allowed) in _QUANTITIES.items():
        if given & set(needed.split()) and given <= set(f"{needed} {allowed}".split()):
            return quantity
    return ""


def _implied(given: set[str], marks: frozenset[str], test: str, text: str) -> str:
    """A quantity named by its test or by "undrained", as in "vane shear strength"."""
    if test == UNCONFINED and not given and "test" not in words(text):
        return "qu"
    if given <= {"shear"} and ("vane" in test or test == "fall cone"):
        return "su"
    undrained = "undrained" in marks or test == UNDRAINED_TRIAXIAL
    if undrained and test != TRIAXIAL_CU and given <= {"shear", "cohesion", "c"}:
        return "su" if given or "strength" in words(text) else ""
    return ""


@lru_cache(maxsize=4096)
def role(text: str) -> tuple[str, int] | None:
    """What a column that holds no result is for, and how telling its name is (0 is most)."""
    name = "".join(words(re.sub(r"[(\[].*?[)\]]", "", text[:_LONGEST])))
    suffix = r"(id|no|nr|num|number|ref|reference|name|code|m|mbgl|ft|s)$"
    names = (name, re.sub(suffix, "", name))
    found = next((_ROLE_OF[name] for name in names if name in _ROLE_OF), None)
    if not found and phrase(text).unit and words(text)[0] in ("value", "result"):
        return None if phrase(text).rest else ("value", 0)
    return found


@lru_cache(maxsize=4096)
def parse_test(text: str) -> tuple[str, frozenset[str]]:
    """A test's name, the same for its usual spellings, and its marks. Others stay as typed."""
    marks, test, _, rest = phrase(text)
    others = {word for word in rest if not word.isdigit()} - {"shear", "compression"}
    if others == {"cu"}:
        return TRIAXIAL_CU, marks
    if others and _named(others) == "unit_weight":
        return "density", marks
    return (" ".join(text.split()) if others or not (test or marks) else test), marks


def property_of(quantity: str, marks: frozenset[str], test: str) -> str | None:
    """The property that a quantity is under these conditions; None for a softened strength."""
    if quantity == "unit_weight":
        return next((f"{m}_{quantity}" for m in ("dry", "saturated") if m in marks), quantity)
    if quantity == "normal_stress":
        return quantity
    if "softened" in marks:
        return None
    if quantity in ("su", "qu"):
        return "remoulded_su" if marks & {"remoulded", "residual"} else "su"
    name = "friction_angle" if quantity == "tan_phi" else quantity
    if "residual" in marks or (test == RING_SHEAR and "peak" not in marks):
        return f"residual_{name}"
    undrained = "undrained" in marks and "effective" not in marks
    if "total" in marks or undrained or test in (UNDRAINED_TRIAXIAL, UNCONFINED):
        return f"total_{name}"
    return name
