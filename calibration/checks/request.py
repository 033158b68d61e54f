"""What a design check is asked for."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from slopecal.calibration.checks.presets import find_preset
from slopecal.calibration.psi.quantiles import samples_needed
from slopecal.calibration.sweeps.grid import TargetPf
from slopecal.calibration.sweeps.sweep import MOST_SAMPLES
from slopecal.reliability.estimators.dispatch import ESTIMATORS
from slopecal.reliability.variables.random_variable import LARGEST_COV
from slopecal.stability.model.inputs import AnyCase, Count, Input, InputError, Number, choose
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
