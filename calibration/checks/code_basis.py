"""The factors of a check to a design code."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from slopecal.calibration.checks import findings
from slopecal.calibration.checks.achieved import is_random
from slopecal.calibration.checks.basis import PRESET, Basis
from slopecal.calibration.checks.codes.characteristic import DEFAULT_FRACTILE
from slopecal.calibration.checks.codes.factors import CodeFactors, is_undrained, variable_loads
from slopecal.calibration.checks.codes.standards import Code
from slopecal.calibration.checks.request import Request
from slopecal.calibration.checks.verdict import search
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.soils import soils_of

#: With up to this many variable loads, every combination of them is searched.
_MOST_COMBINED = 4
#: A load is favourable if leaving it out lowers F by more than this share.
_NOTABLE = 1e-4


def from_code(slope: Slope, request: Request, code: Code) -> Basis:
    code = code.overridden(request.code_factors or {})
    is_eurocode = code.has_partial_factors
    factors = CodeFactors(
        cohesion=code.multiplier("cohesion"),
        friction=code.multiplier("friction"),
        su=code.multiplier("su"),
        variable=code.factors["variable"],
        permanent=code.factors["permanent"],
        # AASHTO's factor is 1 / F, and so acts on passive reinforcement as in the other presets.
        reinforcement=request.psi_reinforcement or code.factors.get("psi", 1.0),
        passive_only=request.psi_reinforcement is None,
        load=request.load_factor or 1.0,
        fractile=(request.fractile or DEFAULT_FRACTILE) if is_eurocode else None,
    )
    if is_eurocode:
        factors = replace(factors, left_out=_favourable_loads(slope, request, factors))
    soils = [soil for soil in soils_of(slope) if not slope.layers[soil.layer].impenetrable]
    undrained = [soil.name for soil in soils if is_undrained(soil.strength)]
    return Basis(
        source=PRESET,
        description=_description(code, factors, undrained, is_random(slope)),
        psi=factors.su if len(undrained) == len(soils) else factors.friction,
        factors=factors,
        code_factors=code.factors,
        required_factor_of_safety=None if is_eurocode else 1.0 / code.factors["psi"],
        bias=request.bias or 1.0,
        warnings=tuple(_warnings(slope, factors)) if is_eurocode else (),
    )


def _favourable_loads(slope: Slope, request: Request, factors: CodeFactors) -> tuple[str, ...]:
    """The variable loads whose absence gives the lowest F."""
    names = variable_loads(slope)
    if not names:
        return ()

    def factor_without(left_out: tuple[str, ...]) -> float:
        trial = replace(factors, left_out=left_out).apply(slope)
        return search(trial, request).factor_of_safety or 0.0

    worst: tuple[str, ...] = ()
    lowest = factor_without(worst)
    is_few = len(names) <= _MOST_COMBINED
    sizes = range(1, len(names) + 1) if is_few else (1, len(names))
    for trial in (each for size in sizes for each in combinations(names, size)):
        if not is_few:  # one by one, each beside those already left out
            trial = tuple(dict.fromkeys(worst + trial))
        factor = factor_without(trial)
        if factor < (1.0 - _NOTABLE) * lowest:
            worst, lowest = trial, factor
    return worst


def _description(code: Code, factors: CodeFactors, undrained: list[str], is_random: bool) -> str:
    text = f"by {code.case} ({code.factors_text}; confirm them in the edition that applies)"
    if factors.fractile is None:
        return text
    if is_random:
        text += (
            f"; characteristic values are the nominal ones, or else the unfavourable "
            f"{100 * factors.fractile:g} % fractiles"
        )
    else:
        text += "; the stated values are taken as characteristic"
    return text + (f"; undrained: {', '.join(undrained)}" if undrained else "")


def _warnings(slope: Slope, factors: CodeFactors) -> Iterator[str]:
    if factors.left_out:
        yield findings.favourable_loads_left_out(factors.left_out)
    if len(variable_loads(slope)) > _MOST_COMBINED:
        yield findings.load_combinations_not_all_tried(len(variable_loads(slope)))
    if slope.seismic and float(slope.seismic.kh):
        yield findings.code_factors_not_seismic()
