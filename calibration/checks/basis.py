"""What a design check is asked for, and the factors that answer it."""

from dataclasses import dataclass, replace

from slopecal.calibration.checks.presets import find_preset
from slopecal.calibration.checks.request import Request
from slopecal.calibration.psi.design import design_for
from slopecal.calibration.psi.factoring import Factors, has_random_bars
from slopecal.calibration.psi.factors import OK, Factor, sample_factors
from slopecal.calibration.psi.separate import split_factor
from slopecal.stability.model.slope import Slope


@dataclass(frozen=True)
class Basis:
    """The factors of a check, and where they came from.

    `factors` and `psi` are None where a calibration found none; `status` says why.
    """

    source: str
    text: str
    psi: float | None
    factors: Factors | None
    psi_interval: tuple[float, float] | None = None
    target_pf: float | None = None
    required_factor_of_safety: float | None = None
    bias: float = 1.0
    status: str = OK
    warnings: tuple[str, ...] = ()


def given(request: Request) -> Basis:
    psi = request.psi or 1.0
    factors = Factors(
        request.psi_cohesion or psi,
        psi,
        request.psi_reinforcement or 1.0,
        request.load_factor or 1.0,
    )
    above = f"psi = {psi:g} raises the strengths; a required F of {psi:g} is preset F={psi:g}."
    return Basis(
        "given", "as given", psi, factors, bias=request.bias or 1.0, warnings=(above,) * (psi > 1)
    )


def from_preset(request: Request) -> Basis:
    """Allowable-stress design divides passive reinforcement by F, so psi multiplies that too."""
    preset, bars = find_preset(request.preset), request.psi_reinforcement
    required, psi = preset.required_factor_of_safety, preset.psi
    text = f"1 / {required:g}, to match allowable-stress design"
    if not preset.name.startswith("F="):
        text += f" for {preset.case}"
    if preset.presumes:
        text += f"; it presumes {preset.presumes}"
    factors = Factors(psi, psi, bars or psi, request.load_factor or 1.0, passive_only=not bars)
    bias = request.bias or 1.0
    return Basis("preset", text, psi, factors, required_factor_of_safety=required, bias=bias)


def calibrated(slope: Slope, request: Request) -> Basis:
    """psi for the target pf, from this slope's own distributions."""
    pf, bias, load = request.pf or 0.0, request.bias or 1.0, request.load_factor or 1.0
    surface = "noncircular" if request.noncircular else "search"
    design = design_for(slope, request.method, request.slices, surface, load)
    (found,) = sample_factors(design, [pf], "sobol", request.sample_count, request.seed)
    bars = request.psi_reinforcement
    if found.status == OK and (request.separate or bars or has_random_bars(slope)):
        found = split_factor(design, found, request.separate, bars)
    found = found.times(bias)
    how = "on the critical surface" if request.noncircular else "with a search for each"
    text = (
        f"calibrated on this slope for pf = {pf:g}, by {request.sample_count:,} Sobol samples "
        f"(seed {request.seed}) {how}"
    )
    notes = [f"In the calibration, {found.note}."] * bool(found.note)
    if found.unsolved and found.status == OK:
        notes.append(
            f"In the calibration, {found.unsolved:,} samples have no F; psi counts them as "
            "failures, and the high end of its interval as safe."
        )
    notes += [f"{note[0].upper()}{note[1:]}." for note in design.warnings]
    basis = Basis("calibrated", text, None, None, None, pf, None, bias, found.status, tuple(notes))
    return with_factor(basis, found, load) if found.status == OK else basis


def with_factor(basis: Basis, found: Factor, load: float) -> Basis:
    """Apply a calibrated factor's parts where it has them, and else the single factor."""
    single = found.psi or 1.0
    cohesion = found.psi_cohesion or found.psi_friction or single
    friction = found.psi_friction or cohesion
    psi = friction if cohesion == friction else single
    ends = found.psi_low, found.psi_high
    low, high = (psi / single * (end or 0.0) for end in ends)
    factors = Factors(cohesion, friction, found.psi_reinforcement or 1.0, load)
    return replace(basis, psi=psi, factors=factors, psi_interval=(low, high))
