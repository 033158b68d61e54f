"""Resistance factors matched to allowable-stress design: psi = 1 / F.

The cases are those of table 4.1 of Loehr, Finley & Huaco (2005), which rounds psi to two decimals.
Each presumes its own way of finding the strengths, and some of those hold a margin already.
"""

import re
from dataclasses import dataclass

from slopecal.stability.model.inputs import InputError, suggest

# A required F below 1 is probably a resistance factor, given in the wrong place.
_LEAST_F = 1.0
_GREATEST_F = 10.0
#: A required F, as "1.3" or "f=1.3". Spaces have become hyphens.
_REQUIRED_F = re.compile(r"(?:f-?=?-?)?(\d+\.?\d*|\.\d+)")

_TESTED = "effective strengths from direct shear tests on tube samples"
_BY_PI = "phi from the plasticity index (mean less one sd), and no cohesion"
_UNDRAINED = "su as qu / 2, or two thirds of the Torvane strength"


@dataclass(frozen=True)
class Preset:
    """A design case, the F that it requires, and the strengths that this F presumes.

    `case` is empty where the user gave only a required F.
    """

    name: str
    required_factor_of_safety: float
    case: str = ""
    presumes: str = ""

    @property
    def psi(self) -> float:
        return 1.0 / self.required_factor_of_safety


PRESETS = (
    Preset("general", 1.5, "general stability, long term", _TESTED),
    Preset("general-pi", 1.25, "general stability, long term", _BY_PI),
    Preset("soft-foundation-short-term", 1.0, "embankment on soft ground, short term", _UNDRAINED),
    Preset("soft-foundation-long-term", 1.5, "embankment on soft ground, long term", _TESTED),
    Preset("soft-foundation-long-term-pi", 1.25, "embankment on soft ground, long term", _BY_PI),
    Preset(
        "slide-remediation",
        1.25,
        "repair of a slide, long term",
        "effective strengths from back-calculation or direct shear tests",
    ),
    Preset("temporary", 1.15, "temporary slope, the cautious end of its range", _UNDRAINED),
    Preset("temporary-least", 1.1, "temporary slope, the other end of its range", _UNDRAINED),
    Preset(
        "sudden-drawdown",
        1.0,
        "sudden drawdown",
        "phi from direct shear tests or the plasticity index, no cohesion, and pore pressures "
        "from high water",
    ),
    Preset(
        "retaining-wall",
        1.25,
        "overall stability of a retaining wall, long term",
        "phi from direct shear tests or the plasticity index, and 2 ft of fill as a surcharge "
        "where traffic comes within half the height",
    ),
    Preset("seismic", 1.1, "pseudo-static seismic stability"),
)


def preset_word(name: object) -> str:
    """A preset's name in lower case, with hyphens for its spaces."""
    return re.sub(r"[\s_]+", "-", str(name).strip().lower())


def find_preset(name: str | float) -> Preset:
    """The preset of this name, or one for any required F: a number, or text such as "F=1.3"."""
    word = preset_word(name)
    number = _REQUIRED_F.fullmatch(word)
    if number:
        return _for_required_f(float(number[1]))
    known = {preset.name: preset for preset in PRESETS}
    if word not in known:
        remedy = suggest(word, known).removesuffix("?")
        raise InputError(f"{name!r} is not known; {remedy}, or a required F as in F=1.3", "preset")
    return known[word]


def _for_required_f(required: float) -> Preset:
    if not _LEAST_F <= required <= _GREATEST_F:
        raise InputError(
            f"a required F lies between {_LEAST_F:g} and {_GREATEST_F:g}; got {required:g}. "
            "Give a resistance factor as psi",
            "preset",
        )
    return Preset(f"F={required:g}", required)
