"""The factors that a check applies: given, from a preset, or calibrated on the slope itself.

A sweep's table is in `lookup/`, and the design codes are in `code_basis.py`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from slopecal.calibration.checks import findings
from slopecal.calibration.checks.achieved import sampler_for
from slopecal.calibration.checks.presets import find_preset
from slopecal.calibration.checks.request import Request
from slopecal.calibration.psi.design import Design, design_for
from slopecal.calibration.psi.factoring import Factors, has_random_bars
from slopecal.calibration.psi.factors import OK, Factor, sample_factors
from slopecal.calibration.psi.separate import split_factor
from slopecal.stability.findings import as_sentence
from slopecal.stability.model.slope import Slope

_SAMPLER_NAMES = {"sobol": "Sobol", "mc": "Monte Carlo"}

#: The sources of psi.
GIVEN = "given"
PRESET = "preset"
SWEEP = "sweep"
CALIBRATED = "calibrated"


@dataclass(frozen=True, kw_only=True)
class Basis:
    """The factors of a check, and where they came from.

    `description` states the source in words, for a report. `psi` and `factors` are None where a
    calibration found no factor, and `status` then says why.
    """

    source: str
    description: str
    psi: float | None = None
    factors: Factors | None = None
    psi_interval: tuple[float, float] | None = None
    target_pf: float | None = None
    required_factor_of_safety: float | None = None
    code_factors: Mapping[str, float] | None = None
    bias: float = 1.0
    status: str = OK
    warnings: tuple[str, ...] = ()

    def with_factor(self, factor: Factor, load_factor: float) -> "Basis":
        """This basis with a calibrated factor: its separate parts if it has any, else its psi."""
        single = factor.psi or 1.0
        cohesion = factor.psi_cohesion or factor.psi_friction or single
        friction = factor.psi_friction or cohesion
        # Beside a factor on reinforcement, the soil's factor is not the single one. The interval
        # belongs to the single one, so it is moved in proportion.
        psi = friction if cohesion == friction else single
        low = psi / single * (factor.psi_low or 0.0)
        high = psi / single * (factor.psi_high or 0.0)
        factors = Factors(
            cohesion=cohesion,
            friction=friction,
            reinforcement=factor.psi_reinforcement or 1.0,
            load=load_factor,
        )
        return replace(self, psi=psi, factors=factors, psi_interval=(low, high))


def as_given(request: Request) -> Basis:
    """The factors that the user gave."""
    psi = request.psi or 1.0
    factors = Factors(
        cohesion=request.psi_cohesion or psi,
        friction=psi,
        reinforcement=request.psi_reinforcement or 1.0,
        load=request.load_factor or 1.0,
    )
    return Basis(
        source=GIVEN,
        description="as given",
        psi=psi,
        factors=factors,
        bias=request.bias or 1.0,
        warnings=(findings.psi_above_one(psi),) if psi > 1 else (),
    )


def from_preset(request: Request) -> Basis:
    """psi = 1 / F, for the F that a preset requires."""
    preset = find_preset(request.preset)
    description = f"1 / {preset.required_factor_of_safety:g}, to match allowable-stress design"
    if preset.case:
        description += f" for {preset.case}"
    if preset.presumes:
        description += f"; it presumes {preset.presumes}"
    # Allowable-stress design divides passive reinforcement by F, so psi multiplies that too.
    factors = Factors(
        cohesion=preset.psi,
        friction=preset.psi,
        reinforcement=request.psi_reinforcement or preset.psi,
        load=request.load_factor or 1.0,
        passive_only=request.psi_reinforcement is None,
    )
    return Basis(
        source=PRESET,
        description=description,
        psi=preset.psi,
        factors=factors,
        required_factor_of_safety=preset.required_factor_of_safety,
        bias=request.bias or 1.0,
    )


def calibrated(slope: Slope, request: Request, target_pf: float) -> Basis:
    """psi for the target pf, from this slope's own distributions."""
    bias = request.bias or 1.0
    load_factor = request.load_factor or 1.0
    design = design_for(
        slope,
        request.method,
        request.slices,
        "critical" if request.has_surface else "search",
        load_factor,
        any_shape=request.noncircular,
        circle=request.circle,
        polyline=request.polyline,
    )
    sampler = sampler_for(slope)
    (factor,) = sample_factors(design, [target_pf], sampler, request.sample_count, request.seed)
    needs_parts = request.separate or request.psi_reinforcement or has_random_bars(slope)
    if factor.status == OK and needs_parts:
        factor = split_factor(design, factor, request.separate, request.psi_reinforcement)
    factor = factor.times(bias)

    basis = Basis(
        source=CALIBRATED,
        description=(
            f"calibrated on this slope for pf = {target_pf:g}, by {request.sample_count:,} "
            f"{_SAMPLER_NAMES[sampler]} samples (seed {request.seed}) {_surfaces_text(request)}"
        ),
        target_pf=target_pf,
        bias=bias,
        status=factor.status,
        warnings=tuple(_calibration_warnings(factor, design)),
    )
    return basis.with_factor(factor, load_factor) if factor.status == OK else basis


def _surfaces_text(request: Request) -> str:
    if request.has_surface:
        return "on the given surface"
    return (
        "with a search of any shape for each" if request.noncircular else "with a search for each"
    )


def _calibration_warnings(factor: Factor, design: Design) -> Iterator[str]:
    yield from map(findings.in_the_calibration, factor.notes)
    if factor.unsolved and factor.status == OK:
        yield findings.check_calibration_unsolved(factor.unsolved)
    yield from map(as_sentence, design.warnings)
