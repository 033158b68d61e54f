"""Typical values: one site in St. Louis, from Loehr, Finley & Huaco (2005), table 6.2."""

from dataclasses import dataclass

from slopecal.stability.model.inputs import choose

KPA_PER_PSF = 0.04788025898
KN_M3_PER_PCF = 0.15708746385

_SOILS = ("CL", "CH", "ML", "CL-ML")
# (property, test, unit, distribution): for each soil, (n, mean, sd, COV in per cent), as printed.
_TABLE = {
    ("plasticity_index", "index", "%", None): (
        (110, 14.2, 4.7, 33), (23, 35.3, 6.8, 19), (53, 6.2, 3.6, 58), (13, 6.0, 0.9, 15),
    ),
    # The last sd is printed as 27.5, which repeats the mean and contradicts the COV.
    ("water_content", "index", "%", None): (
        (194, 26.9, 5.9, 22), (39, 29.0, 14.3, 49), (84, 28.1, 6.7, 24), (21, 27.5, None, 12),
    ),
    ("qu", "penetrometer", "tsf", "lognormal"): (
        (520, 1.09, 1.07, 98), (76, 1.86, 1.09, 59), (195, 1.04, 1.10, 106), (93, 0.78, 0.78, 99),
    ),
    ("su", "torvane", "tsf", "lognormal"): (
        (256, 0.40, 0.20, 49), (35, 0.69, 0.26, 37), (125, 0.30, 0.19, 64), (28, 0.29, 0.18, 61),
    ),
    ("qu", "unconfined compression", "tsf", "lognormal"): (
        (22, 0.76, 0.61, 80), (7, 1.23, 0.72, 58), (11, 0.59, 0.26, 43), (3, 0.87, 0.64, 74),
    ),
    ("saturated_unit_weight", "density", "pcf", "normal"): (
        (60, 123.1, 4.1, 3), (4, 119.6, 3.4, 3), (33, 123.6, 5.6, 5), (5, 126.6, 4.2, 3),
    ),
    ("friction_angle", "shear box", "deg", "normal"): (
        (39, 26.5, 4.9, 19), (9, 21.8, 5.9, 27), (15, 30.5, 3.4, 11), (3, 27.2, 4.0, 15),
    ),
    ("cohesion", "shear box", "psf", "lognormal"): (
        (39, 167.1, 126.4, 76), (9, 397.6, 258.3, 65), (15, 103.8, 84.2, 81), (3, 121.7, 75.2, 62),
    ),
    ("friction_angle_no_cohesion", "shear box", "deg", "normal"): (
        (39, 27.9, 4.5, 16), (9, 25.5, 5.0, 19), (15, 31.4, 2.8, 9), (3, 28.3, 3.5, 12),
    ),
}  # fmt: skip
# (printed unit, system of units): (multiplier, new unit). A tsf is 2,000 psf.
_CONVERSIONS = {
    ("tsf", "us"): (2000.0, "psf"),
    ("tsf", "si"): (2000 * KPA_PER_PSF, "kPa"),
    ("psf", "si"): (KPA_PER_PSF, "kPa"),
    ("pcf", "si"): (KN_M3_PER_PCF, "kN/m3"),
}


@dataclass(frozen=True)
class TypicalValue:
    """A row of the table. `soil` is a Unified class; su is half of qu, with the same COV."""

    soil: str
    test: str
    property: str
    unit: str
    n: int
    mean: float
    sd: float | None
    cov: float
    distribution: str | None


def typical_values(units: str = "si") -> tuple[TypicalValue, ...]:
    """Means and COVs of CL, CH, ML and CL-ML soils at one large site in St. Louis.

    Parameters
    ----------
    units : {"si", "us"}, default "si"
        kPa and kN/m3, or psf and pcf.

    Returns
    -------
    tuple of TypicalValue
        A row for each property, test and soil, with `soil`, `test`, `property`, `unit`, `n`,
        `mean`, `sd`, `cov` and `distribution`.

    Raises
    ------
    InputError
        If `units` is not known.

    References
    ----------
    Loehr, Finley & Huaco (2005), table 6.2.
    """
    units = choose(units, ("si", "us"), "units")
    rows = []
    for (property, test, printed_unit, distribution), soils in _TABLE.items():
        multiplier, unit = _CONVERSIONS.get((printed_unit, units), (1.0, printed_unit))
        for soil, (n, mean, sd, cov_percent) in zip(_SOILS, soils, strict=True):
            row = TypicalValue(
                soil=soil,
                test=test,
                property=property,
                unit=unit,
                n=n,
                mean=mean * multiplier,
                sd=None if sd is None else sd * multiplier,
                cov=cov_percent / 100,
                distribution=distribution,
            )
            rows.append(row)
    return tuple(rows)
