"""The names of the units in each system, for labels. The commands import this, so keep it light."""

from typing import NamedTuple


class Units(NamedTuple):
    """`force` is for a unit length along the slope, and `weight` for a unit volume."""

    length: str
    stress: str
    weight: str
    force: str

    @property
    def gradient(self) -> str:
        """The unit of a rise in strength with depth."""
        return f"{self.stress}/{self.length}"


#: By the `units` of a slope or a sweep.
UNITS = {
    "si": Units(length="m", stress="kPa", weight="kN/m³", force="kN/m"),
    "us": Units(length="ft", stress="psf", weight="pcf", force="lb/ft"),
}
