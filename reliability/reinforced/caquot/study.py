"""The parametric study of Menaa & Talaache, on any slope that Caquot-Taylor can take."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from slopecal.reliability.reinforced.caquot.fosm import caquot_taylor
from slopecal.reliability.slopes.study import vary
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.analysis import analyze
from slopecal.stability.model.bars import respaced
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.parameters import named_inputs
from slopecal.stability.model.slope import Slope
from slopecal.stability.reinforced.caquot_taylor import require_simple
from slopecal.stability.reinforced.modes import require_reinforced

#: Their table IV: c in kPa, and phi in degrees.
SOILS = {"cohesive": (9.0, 27.0), "granular": (0.0, 37.0), "purely cohesive": (25.0, 0.0)}
_PSF_PER_KPA = 20.885
_COVS = np.linspace(0.0, 0.4, 9)
_LENGTHS = np.linspace(0.0, 4.0, 9)  # times the usual anchorage length
_COUNTS = range(2, 11)


@dataclass(frozen=True)
class CaquotTaylorStudy:
    """The result of `caquot_taylor_study`.

    Each of `rows` has `soil`, `varied`, `value`, `factor_of_safety`, `bishop` (on the same circle),
    `beta`, `pf` and `warnings`. `varied` is "cov_cohesion", "cov_friction", "cov_unit_weight",
    "cov_alpha", "anchorage_length" or "layers".
    """

    slope: Slope = field(repr=False)
    rows: tuple[dict[str, Any], ...] = field(repr=False)


def caquot_taylor_study(slope: Slope, anchorage_length: float) -> CaquotTaylorStudy:
    """F and beta for the paper's three soils, varying one thing at a time.

    The slope gives the section, the geotextiles' levels, the COVs and the correlations. One circle
    serves throughout: Bishop's critical one for the first soil, unreinforced (the granular soil's
    would be a mere skin). Every layer ends `anchorage_length` behind it.
    """
    require_simple(require_reinforced(slope))
    if slope.reinforcement[0].count < 2:
        raise InputError("must be at least 2, to span the study's layers", "reinforcement[1].count")
    bare = _of_soil(slope, *SOILS["cohesive"]).replace(reinforcement=(), correlations=())
    critical: Any = analyze(bare, "bishop").surface
    circle = critical.xc, critical.yc, critical.radius
    caquot_taylor(slope, circle=circle, anchorage_length=anchorage_length)  # refuses bad input
    keys, rows = ("factor_of_safety", "bishop", "beta", "pf", "warnings"), []
    for soil, strengths in SOILS.items():
        for varied, value, case, length in _cases(_of_soil(slope, *strengths), anchorage_length):
            found = caquot_taylor(case, circle=circle, anchorage_length=length)
            row = {"soil": soil, "varied": varied, "value": value}
            rows.append(row | {key: getattr(found, key) for key in keys})
    return CaquotTaylorStudy(slope, tuple(rows))


def _friction_key(slope: Slope) -> str:
    return "friction_angle" if slope.layers[0].tan_phi is None else "tan_phi"


def _of_soil(slope: Slope, cohesion: float, angle: float) -> Slope:
    """The slope with other mean strengths at the same COVs. A strength of zero is certain."""
    friction = math.tan(math.radians(angle)) if _friction_key(slope) == "tan_phi" else angle
    cohesion *= _PSF_PER_KPA if slope.units == "us" else 1.0
    soil, changes = slope.layers[0], dict[str, Any]()
    for key, mean in (("cohesion", cohesion), (_friction_key(slope), friction)):
        old = getattr(soil, key)
        changes[key] = mean
        if isinstance(old, RandomVariable) and float(old):
            cov = old.spread / float(old) if mean else 0.0
            kind = "lognormal" if mean and old.distribution == "lognormal" else "normal"
            changes[key] = RandomVariable(mean=mean, cov=cov, distribution=kind)
    return slope.replace(layers=[soil.replace(**changes)])


def _cases(slope: Slope, usual: float) -> Iterator[tuple[str, float, Slope, float]]:
    """What is varied, its value, the slope, and the anchorage length."""
    (soil,), (stack,) = slope.names("layers"), slope.names("reinforcement")
    inputs = {
        "cov_cohesion": f"{soil}.cohesion",
        "cov_friction": f"{soil}.{_friction_key(slope)}",
        "cov_unit_weight": f"{soil}.unit_weight",
        "cov_alpha": f"{stack}.interaction",
    }
    means = named_inputs(slope)
    for varied, name in inputs.items():
        for cov in _COVS.tolist():
            yield varied, cov, vary(slope, f"{name}.cov", cov if float(means[name]) else 0.0), usual
    for length in (usual * _LENGTHS).tolist():
        yield "anchorage_length", length, slope, length
    for count in _COUNTS:
        stacks = [respaced(slope.reinforcement[0], count)]
        yield "layers", count, slope.replace(reinforcement=stacks), usual
