"""The design codes that `preset` may name, and their factors.

The values are second-hand: no standard's own text was seen. A user can override each.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from slopecal.calibration.checks.presets import PRESETS, preset_word
from slopecal.stability.model.inputs import InputError, choose, suggest

#: The least and the greatest value that a user may give to each factor.
_RANGES = {
    "psi": (0.1, 1.0),
    "friction": (1.0, 5.0),
    "cohesion": (1.0, 5.0),
    "su": (1.0, 5.0),
    "variable": (0.0, 5.0),
    "permanent": (0.5, 5.0),
}


@dataclass(frozen=True)
class Code:
    """A code's case for overall stability.

    Of its `factors`, "psi" multiplies every strength; "friction", "cohesion" and "su" divide
    tan(phi'), c' and su; and "variable" and "permanent" multiply surcharges and line loads.
    """

    name: str
    case: str
    factors: Mapping[str, float]

    @property
    def has_partial_factors(self) -> bool:
        """Whether it divides characteristic values, as the Eurocode does."""
        return "psi" not in self.factors

    def multiplier(self, strength: str) -> float:
        """What multiplies "friction", "cohesion" or "su"."""
        return 1.0 / self.factors[strength] if self.has_partial_factors else self.factors["psi"]

    def overridden(self, changes: Mapping[str, float]) -> "Code":
        factors = dict(self.factors)
        for word, value in changes.items():
            name = choose(word, self.factors, "code_factors")
            least, greatest = _RANGES[name]
            if not least <= value <= greatest:
                verb = "divides" if name in ("friction", "cohesion", "su") else "multiplies"
                problem = (
                    f"{name} {verb}, and must be from {least:g} to {greatest:g}; got {value:g}"
                )
                raise InputError(problem, "code_factors")
            factors[name] = value
        return replace(self, factors=factors)

    @property
    def factors_text(self) -> str:
        return ", ".join(f"{name} {value:g}" for name, value in self.factors.items())


_UNFACTORED_LOADS = {"variable": 1.0, "permanent": 1.0}
_A2_M2 = {"friction": 1.25, "cohesion": 1.25, "su": 1.4, "variable": 1.3, "permanent": 1.0}
CODES = (
    Code("aashto", "AASHTO LRFD, no structure supported", {"psi": 0.75, **_UNFACTORED_LOADS}),
    Code(
        "aashto-structure",
        "AASHTO LRFD, a structure supported or limited ground data",
        {"psi": 0.65, **_UNFACTORED_LOADS},
    ),
    Code("ec7-da1-c2", "EN 1997-1:2004, design approach 1, combination 2", _A2_M2),
    Code("ec7-da3", "EN 1997-1:2004, design approach 3", _A2_M2),
)


def find_code(preset: object) -> Code | None:
    """The code that a preset names; None if it names none. A near miss is an error."""
    word = preset_word(preset)
    known = {code.name: code for code in CODES}
    if word not in known and word.startswith(("aash", "ec", "euro", "en-", "en1")):
        names = [*known, *(other.name for other in PRESETS)]
        raise InputError(f"{preset!r} is not known; {suggest(word, names)}", "preset")
    return known.get(word)
