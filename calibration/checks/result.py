"""The result of a design check."""

from dataclasses import dataclass, field

from slopecal.calibration.psi.factoring import FactoredInput
from slopecal.reliability.slopes.failure import SlopeReliability
from slopecal.stability.analysis import Analysis


@dataclass(frozen=True)
class DesignLimit:
    """The steepest "slope" (degrees) or greatest "height" that passes, and that design's check.

    `status` is "found", "all_pass", "none_pass" or "not_found". Unless it is the first, `value`
    and `check` are None and `note` explains.
    """

    quantity: str
    status: str
    value: float | None
    check: "DesignCheck | None" = field(repr=False)
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class DesignCheck:
    """The verdict on a slope.

    Attributes:
        psi: the factor on the soil's strength. Where c and tan(phi) have their own, it is the one
            factor that is equivalent, or that on tan(phi) if they were given. It is None, with the
            other factors and the factored F, where a calibration found none: see `status`.
        psi_interval: its 95 % interval, where it was found by sampling.
        psi_reinforcement: on rupture strength; None where no reinforcement is factored.
        source, basis: where psi came from ("given", "preset", "sweep", "calibrated"), and in words.
        inputs: every input that was factored, before and after.
        nominal, factored: the searches without and with the factors.
        achieved: the reliability of the slope as it stands, at `bias` times the stated strengths,
            from samples that had no part in psi. None if nothing is random.
    """

    acceptable: bool
    factored_factor_of_safety: float | None
    psi: float | None
    psi_interval: tuple[float, float] | None
    psi_cohesion: float | None
    psi_friction: float | None
    psi_reinforcement: float | None
    load_factor: float | None
    bias: float
    status: str
    source: str
    basis: str
    target_pf: float | None
    seed: int
    warnings: tuple[str, ...]
    inputs: tuple[FactoredInput, ...] = field(repr=False)
    nominal: Analysis = field(repr=False)
    factored: Analysis | None = field(repr=False)
    achieved: SlopeReliability | None = field(repr=False)
    limit: DesignLimit | None = None

    @property
    def pf(self) -> float | None:
        """The probability of failure that the slope achieves."""
        return self.achieved.pf if self.achieved else None

    def all_warnings(self) -> list[str]:
        """`warnings`, and then any others that belong to the design at the limit."""
        there = self.limit.check.warnings if self.limit and self.limit.check else ()
        return [*self.warnings, *(f"At the limit: {w}" for w in there if w not in self.warnings)]
