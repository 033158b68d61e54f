"""The two systems of units: "si" is m, kPa and kN/m3, and "us" is ft, psf and pcf."""

from typing import Annotated, Literal

from slopecal.stability.model.inputs import AnyCase, InputError

Units = Annotated[Literal["si", "us"], AnyCase]
WATER_UNIT_WEIGHT = {"si": 9.81, "us": 62.4}
HEAVIEST_SI = 70.0  # kN/m3: no ground weighs this much, and every soil in pcf does


def check_unit_weight(value: float, units: str, key: str) -> None:
    """Refuse a unit weight that is said to be in kN/m3, but can only be in pcf."""
    if units == "si" and value > HEAVIEST_SI:
        raise InputError(
            f'{value:g} kN/m3 is heavier than any ground; if it is in pcf, set units = "us"', key
        )
