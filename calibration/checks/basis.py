"""What a design check is asked for, and the factors that answer it."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from slopecal.calibration.checks.presets import find_preset
from slopecal.calibration.psi.design import design_for
from slopecal.calibration.psi.factoring import Factors, has_random_bars
from slopecal.calibration.psi.factors import OK, Factor, sample_factors
from slopecal.calibration.psi.quantiles import samples_needed
from slopecal.calibration.psi.separate import split_factor
from slopecal.calibration.sweeps.grid import TargetPf
from slopecal.calibration.sweeps.sweep import MOST_SAMPLES
from slopecal.reliability.estimators.dispatch import ESTIMATORS
from slopecal.reliability.variables.random_variable import LARGEST_COV
from slopecal.stability.model.inputs import AnyCase, Count, Input, InputError, Number, choose
from slopecal.stability.model.slope import Slope
from slopecal.stability.slices.section import method_name

_GREATEST_PSI = 2.0
_SAMPLES, _FAILURES, _MOST_UNASKED = 100_000, 500, 20_000_000


def _psi(value: float) -> float:
    if not 1e-3 <= value <= _GREATEST_PSI:
        raise InputError(
            f"must be a factor such as 0.67, from 0.001 to {_GREATEST_PSI:g}; got {value:g}"
        )
    return value


_Psi = Annotated[Number, AfterValidator(_psi)] | None
_Ratio = Annotated[Number, Field(ge=0.1, le=10)] | None


class Request(Input):
    """The arguments of `check_design`, checked. `factors` is a `Calibration`."""

    psi: _Psi = None
    preset: Any = None
    pf: TargetPf | None = None
    factors: Any = None
    psi_cohesion: _Psi = None
    psi_reinforcement: _Psi = None
    separate: bool = False
    load_factor: _Ratio = None
    bias: _Ratio = None
    cov: Annotated[Number, Field(ge=0, le=LARGEST_COV)] | None = None
    solve: Annotated[Literal["slope", "height"], AnyCase] | None = None
    method: Annotated[str, AfterValidator(lambda word: method_name(word, key=""))] = "spencer"
    noncircular: bool = False
    slices: Count | None = None
    via: Annotated[str, AfterValidator(lambda word: choose(word, ESTIMATORS, ""))] | None = None
    samples: Annotated[Count, Field(ge=1, le=MOST_SAMPLES)] | None = None
    seed: Annotated[Count, Field(ge=0)] = 0
    jobs: Count = -1

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        by_target = self.pf is not None or self.factors is not None
        if (self.psi is not None) + (self.preset is not None) + by_target != 1:
            raise InputError("give exactly one of pf, psi and preset, to say where psi comes from")
        for key, suits, needs in (
            ("psi_cohesion", self.psi is not None, "psi, which then multiplies tan(phi) alone"),
            ("psi_reinforcement", self.factors is None, "psi, preset or pf, and no sweep"),
            ("separate", by_target, "pf"),
            ("cov", self.factors is not None, "factors; elsewhere the slope's own COVs count"),
        ):
            if not suits and getattr(self, key) is not Request.model_fields[key].default:
                raise InputError(f"goes with {needs}", key)
        if self.preset is not None:
            find_preset(self.preset)
        if self.pf and self.factors is None and self.sample_count < samples_needed(self.pf):
            raise InputError(
                f"pf = {self.pf:g} needs at least {samples_needed(self.pf):,}; ask for more",
                "samples",
            )
        return self

    @property
    def sample_count(self) -> int:
        """As asked, or enough for some 500 failures at the target."""
        wanted = min(_FAILURES / (self.pf or 1.0), _MOST_UNASKED)
        return self.samples or max(_SAMPLES, round(wanted))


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
