"""The parametric study of Menaa & Talaache, on any slope that Caquot-Taylor can take."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from slopecal.reliability.reinforced.caquot.fosm import caquot_taylor
from slopecal.reliability.slopes.varying import vary
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.analysis import analyze
from slopecal.stability.model.bars import respaced
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.nominal import at_means
from slopecal.stability.model.parameters import named_inputs
from slopecal.stability.model.slope import Slope
from slopecal.stability.reinforced.caquot_taylor import require_simple
from slopecal.stability.reinforced.modes import require_reinforced
from slopecal.stability.results import Result, SummaryRow
from slopecal.stability.slices.surfaces import Circle

#: Their table IV: c in kPa, and phi in degrees.
SOILS = {"cohesive": (9.0, 27.0), "granular": (0.0, 37.0), "purely cohesive": (25.0, 0.0)}
_PSF_PER_KPA = 20.885
_COVS = np.linspace(0.0, 0.4, 9)
_LENGTH_MULTIPLES = np.linspace(0.0, 4.0, 9)  # of the given anchorage length
_LAYER_COUNTS = range(2, 11)
_RESULT_COLUMNS = ("factor_of_safety", "bishop", "beta", "pf", "warnings")


@dataclass(frozen=True, repr=False)
class CaquotTaylorStudy(Result):
    """The result of `caquot_taylor_study`.

    Attributes
    ----------
    slope : Slope
        The slope as it was given.
    rows : tuple of dict
        Each has `soil`, `varied`, `value`, `factor_of_safety`, `bishop` (F on the same circle),
        `beta`, `pf` and `warnings`. `varied` is "cov_cohesion", "cov_friction", "cov_unit_weight",
        "cov_alpha", "anchorage_length" or "layers".
    """

    slope: Slope
    rows: tuple[dict[str, Any], ...]

    def _summary(self) -> Iterable[SummaryRow]:
        yield "Rows", str(len(self.rows))
        yield "Soils", ", ".join(dict.fromkeys(row["soil"] for row in self.rows))
        yield "Varied", ", ".join(dict.fromkeys(row["varied"] for row in self.rows))
        yield "Rows with warnings", str(sum(1 for row in self.rows if row["warnings"]))


class _Case(NamedTuple):
    """What one row of the study varies, its value, and the inputs that result."""

    varied: str
    value: float
    slope: Slope
    anchorage_length: float


def caquot_taylor_study(slope: Slope, anchorage_length: float) -> CaquotTaylorStudy:
    """Find F and beta for the three soils of Menaa & Talaache, varying one thing at a time.

    Each of four COVs goes from 0 to 0.4, the anchorage length from 0 to 4 times the one given, and
    the number of layers from 2 to 10.

    Parameters
    ----------
    slope : Slope
        A slope that `caquot_taylor` takes, with at least two geotextiles. It gives the section,
        their levels, the COVs and the correlations. Its mean strengths are replaced.
    anchorage_length : float
        The length of every layer behind the circle, in m or ft.

    Returns
    -------
    CaquotTaylorStudy
        Its `rows` are the table, and `draw` plots it.

    Raises
    ------
    InputError
        If `caquot_taylor` refuses the slope, or it has fewer than two geotextiles.

    Notes
    -----
    The soils are those of the paper's table IV: cohesive (c = 9 kPa, phi = 27 degrees), granular
    (0, 37) and purely cohesive (25, 0). One circle serves throughout: Bishop's critical one for the
    cohesive soil without reinforcement. The granular soil's own would be a thin skin.

    References
    ----------
    Menaa, L. & Talaache, Z. To a probabilistic approach of reinforced slope stability analysis.
    """
    require_simple(require_reinforced(slope))
    if slope.reinforcement[0].count < 2:
        raise InputError("must be at least 2, to span the study's layers", "reinforcement[1].count")
    circle = _study_circle(slope)
    caquot_taylor(slope, circle=circle, anchorage_length=anchorage_length)  # refuses bad input
    rows = []
    for soil, (cohesion, friction_angle) in SOILS.items():
        for case in _cases(_with_soil(slope, cohesion, friction_angle), anchorage_length):
            result = caquot_taylor(
                case.slope, circle=circle, anchorage_length=case.anchorage_length
            )
            row = {"soil": soil, "varied": case.varied, "value": case.value}
            rows.append(row | {column: getattr(result, column) for column in _RESULT_COLUMNS})
    return CaquotTaylorStudy(slope, tuple(rows))


def _study_circle(slope: Slope) -> tuple[float, float, float]:
    unreinforced = _with_soil(slope, *SOILS["cohesive"]).replace(reinforcement=(), correlations=())
    critical = analyze(at_means(unreinforced), "bishop", circles_only=True).surface
    assert isinstance(critical, Circle)
    return critical.xc, critical.yc, critical.radius


def _friction_key(slope: Slope) -> str:
    """The key by which the slope's soil states its friction."""
    return "friction_angle" if slope.layers[0].tan_phi is None else "tan_phi"


def _with_soil(slope: Slope, cohesion_kpa: float, friction_angle: float) -> Slope:
    """The slope with other mean strengths, at the same COVs."""
    cohesion = cohesion_kpa * _PSF_PER_KPA if slope.units == "us" else cohesion_kpa
    key = _friction_key(slope)
    friction = math.tan(math.radians(friction_angle)) if key == "tan_phi" else friction_angle
    soil = slope.layers[0]
    changes = {
        "cohesion": _with_mean(soil.cohesion, cohesion),
        key: _with_mean(getattr(soil, key), friction),
    }
    return slope.replace(layers=[soil.replace(**changes)])


def _with_mean(strength: object, mean: float) -> float | RandomVariable:
    """A strength with another mean and the same COV. A strength of zero is certain."""
    if not (isinstance(strength, RandomVariable) and float(strength)):
        return mean
    if not mean:
        return RandomVariable(mean=mean, cov=0.0, distribution="normal")
    distribution = "lognormal" if strength.distribution == "lognormal" else "normal"
    cov = strength.spread / float(strength)
    return RandomVariable(mean=mean, cov=cov, distribution=distribution)


def _cases(slope: Slope, anchorage_length: float) -> Iterator[_Case]:
    (soil,) = slope.names("layers")
    (stack,) = slope.names("reinforcement")
    input_names = {
        "cov_cohesion": f"{soil}.cohesion",
        "cov_friction": f"{soil}.{_friction_key(slope)}",
        "cov_unit_weight": f"{soil}.unit_weight",
        "cov_alpha": f"{stack}.interaction",
    }
    inputs = named_inputs(slope)
    for varied, name in input_names.items():
        for cov in _COVS.tolist():
            applied = cov if float(inputs[name]) else 0.0  # a mean of zero stays certain
            yield _Case(varied, cov, vary(slope, f"{name}.cov", applied), anchorage_length)
    for length in (anchorage_length * _LENGTH_MULTIPLES).tolist():
        yield _Case("anchorage_length", length, slope, length)
    for count in _LAYER_COUNTS:
        restacked = slope.replace(reinforcement=[respaced(slope.reinforcement[0], count)])
        yield _Case("layers", count, restacked, anchorage_length)
