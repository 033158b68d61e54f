"""The units that laboratories write."""

import math
from typing import NamedTuple

from slopecal.calibration.site.properties import dimension
from slopecal.calibration.site.typical import KN_M3_PER_PCF, KPA_PER_PSF
from slopecal.stability.model.units import WATER_UNIT_WEIGHT


class Unit(NamedTuple):
    """A unit of "stress", "weight" or "angle", with its `size` in kPa, kN/m3 or degrees.

    `system` is "si" or "us", and is empty for an angle.
    """

    name: str
    dimension: str
    system: str
    size: float


#: The unit weight, in kN/m3, of a density of 1 Mg/m3.
_G = WATER_UNIT_WEIGHT["si"]
#: Each unit's spellings, in lower case and with only their letters and digits: kN/m^2 is knm2.
_SPELLINGS = {
    Unit("kPa", "stress", "si", 1.0): "kpa knm2 knsqm kilopascal kilopascals",
    Unit("MPa", "stress", "si", 1e3): "mpa mnm2 nmm2",
    Unit("Pa", "stress", "si", 1e-3): "pa nm2",
    Unit("kg/cm2", "stress", "si", 98.0665): "kgcm2 kgfcm2 ksc",
    Unit("t/m2", "stress", "si", 9.80665): "tm2 tfm2",
    Unit("psf", "stress", "us", KPA_PER_PSF): "psf lbft2 lbfft2 lbsft2 lbsqft",
    Unit("ksf", "stress", "us", 1000 * KPA_PER_PSF): "ksf kipft2 kipsft2",
    Unit("tsf", "stress", "us", 2000 * KPA_PER_PSF): "tsf tonft2 tonsft2",
    Unit("psi", "stress", "us", 144 * KPA_PER_PSF): "psi lbin2 lbfin2",
    Unit("kN/m3", "weight", "si", 1.0): "knm3",
    Unit("Mg/m3", "weight", "si", _G): "mgm3 tm3 gcm3 gcc gmcc gml",
    Unit("kg/m3", "weight", "si", _G / 1000): "kgm3",
    Unit("pcf", "weight", "us", KN_M3_PER_PCF): "pcf lbft3 lbfft3 lbsft3 lbcuft",
    Unit("deg", "angle", "", 1.0): "deg degs degree degrees",
    Unit("rad", "angle", "", 180 / math.pi): "rad radian radians",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_STANDARD = {
    "si": {"stress": "kpa", "weight": "knm3", "angle": "deg"},
    "us": {"stress": "psf", "weight": "pcf", "angle": "deg"},
}
# The unit weights of any ground, from peat to ore, in kN/m3. The range is narrow enough that a
# number lies within it in at most one of the units.
LEAST_UNIT_WEIGHT = 5.0
GREATEST_UNIT_WEIGHT = 35.0


def standard_unit(property: str, system: str) -> Unit:
    """The unit of a property in slope files and results."""
    return UNITS[_STANDARD[system][dimension(property)]]


def unit_names(of_dimension: str) -> str:
    """The known units of "stress", "weight" or "angle", listed for a message."""
    return ", ".join(unit.name for unit in _SPELLINGS if unit.dimension == of_dimension)


def plausible_weight_unit(value: float) -> Unit | None:
    """The only unit in which `value` is a plausible unit weight or density."""
    for unit in _SPELLINGS:
        is_plausible = LEAST_UNIT_WEIGHT <= value * unit.size <= GREATEST_UNIT_WEIGHT
        if unit.dimension == "weight" and is_plausible:
            return unit
    return None
