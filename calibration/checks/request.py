"""The arguments of a design check, validated."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from slopecal.calibration.checks.codes.standards import find_code
from slopecal.calibration.checks.presets import find_preset
from slopecal.calibration.psi.quantiles import samples_needed
from slopecal.calibration.sweeps.grid import TargetPf
from slopecal.calibration.sweeps.sweep import MOST_SAMPLES
from slopecal.reliability.estimators.dispatch import ESTIMATORS
from slopecal.reliability.variables.random_variable import LARGEST_COV
from slopecal.stability.model.inputs import AnyCase, Count, Input, InputError, Number, choose
from slopecal.stability.slices.section import method_name

# A psi outside this range is a slip, such as 67 for 0.67.
_LEAST_PSI = 1e-3
_GREATEST_PSI = 2.0

# The default sample count gives about 500 failures at the target pf, within these bounds.
_FAILURES_WANTED = 500
_FEWEST_DEFAULT_SAMPLES = 100_000
_MOST_DEFAULT_SAMPLES = 20_000_000


def _check_psi(value: float) -> float:
    if not _LEAST_PSI <= value <= _GREATEST_PSI:
        raise InputError(
            f"must be a factor such as 0.67, from {_LEAST_PSI:g} to {_GREATEST_PSI:g}; "
            f"got {value:g}"
        )
    return value


_Psi = Annotated[Number, AfterValidator(_check_psi)] | None
_Ratio = Annotated[Number, Field(ge=0.1, le=10)] | None


class Request(Input):
    """The arguments of `check_design`, which describes them. Here `factors` is a `Calibration`."""

    psi: _Psi = None
    preset: Any = None
    pf: TargetPf | None = None
    factors: Any = None
    code_factors: dict[str, Number] | None = None
    fractile: Annotated[Number, Field(ge=0.001, le=0.5)] | None = None
    psi_cohesion: _Psi = None
    psi_reinforcement: _Psi = None
    separate: bool = False
    load_factor: _Ratio = None
    bias: _Ratio = None
    cov: Annotated[Number, Field(ge=0, le=LARGEST_COV)] | None = None
    solve: Annotated[Literal["slope", "height"], AnyCase] | None = None
    method: Annotated[str, AfterValidator(lambda word: method_name(word, key=""))] = "spencer"
    circle: Any = None
    polyline: Any = None
    noncircular: bool = False
    circles_only: bool = False
    slices: Count | None = None
    via: Annotated[str, AfterValidator(lambda word: choose(word, ESTIMATORS, ""))] | None = None
    samples: Annotated[Count, Field(ge=1, le=MOST_SAMPLES)] | None = None
    seed: Annotated[Count, Field(ge=0)] = 0
    jobs: Count = -1

    @property
    def sample_count(self) -> int:
        """`samples` if it was given, and otherwise the default for the target pf."""
        wanted = min(_FAILURES_WANTED / (self.pf or 1.0), _MOST_DEFAULT_SAMPLES)
        return self.samples or max(_FEWEST_DEFAULT_SAMPLES, round(wanted))

    @property
    def has_surface(self) -> bool:
        """Whether one surface is given, so that nothing is searched."""
        return self.circle is not None or self.polyline is not None

    @property
    def surfaces(self) -> dict[str, Any]:
        """The arguments that keep an analysis to this check's surfaces, with no look at others."""
        return {
            "circle": self.circle,
            "polyline": self.polyline,
            "noncircular": self.noncircular,
            "circles_only": not self.noncircular,
        }

    @property
    def _has_target(self) -> bool:
        """Whether psi comes from a target pf. A sweep with only one target needs no `pf`."""
        return self.pf is not None or self.factors is not None

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        sources = [self.psi is not None, self.preset is not None, self._has_target]
        if sources.count(True) != 1:
            raise InputError("give exactly one of pf, psi and preset, to say where psi comes from")
        self._check_options_suit_source()
        self._check_surface()
        self._check_preset()
        if self.pf and self.factors is None and self.sample_count < samples_needed(self.pf):
            raise InputError(
                f"pf = {self.pf:g} needs at least {samples_needed(self.pf):,}; ask for more",
                "samples",
            )
        return self

    def _check_preset(self) -> None:
        code = find_code(self.preset)
        if self.preset is not None and code is None:
            find_preset(self.preset)
        if self.code_factors and code is None:
            raise InputError("goes with a design code's preset, such as ec7-da3", "code_factors")
        if self.fractile is not None and not (code and code.has_partial_factors):
            raise InputError("goes with a Eurocode preset, such as ec7-da3", "fractile")
        if code:
            code.overridden(self.code_factors or {})

    def _check_surface(self) -> None:
        if sum([self.circle is not None, self.polyline is not None, self.noncircular]) > 1:
            raise InputError("give only one of a circle, a polyline and a non-circular search")
        if self.solve and self.has_surface:
            raise InputError(
                "reshapes the slope, which a given circle or polyline would then not fit; leave "
                "one of them out",
                "solve",
            )

    def _check_options_suit_source(self) -> None:
        """Refuse an option that this source of psi would ignore."""
        if self.psi_cohesion is not None and self.psi is None:
            raise InputError("goes with psi, which then multiplies tan(phi) alone", "psi_cohesion")
        if self.psi_reinforcement is not None and self.factors is not None:
            raise InputError("goes with psi, preset or pf, and no sweep", "psi_reinforcement")
        if self.separate and not self._has_target:
            raise InputError("goes with pf", "separate")
        if self.cov is not None and self.factors is None:
            raise InputError("goes with factors; elsewhere the slope's own COVs count", "cov")
