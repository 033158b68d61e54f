"""The result of a design check."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from slopecal.calibration.psi.factoring import FactoredInput
from slopecal.reliability.slopes.failure import SlopeReliability
from slopecal.stability.analysis import Analysis
from slopecal.stability.findings import reworded
from slopecal.stability.results import Result, SummaryRow, WarnedResult, shown
from slopecal.stability.search.shapes import CIRCLES_ONLY


@dataclass(frozen=True, repr=False)
class DesignLimit(Result):
    """The steepest slope, or the greatest height, that passes a check.

    Attributes
    ----------
    quantity : str
        "slope" or "height".
    status : str
        "found", "all_pass", "none_pass" or "not_found".
    value : float or None
        The angle in degrees, or the height in m or ft. None unless `status` is "found".
    check : DesignCheck or None
        The check of the slope reshaped to `value`.
    note : str
        Why there is no value.
    """

    quantity: str
    status: str
    value: float | None
    check: "DesignCheck | None" = field(repr=False)
    note: str = ""

    def _summary(self) -> Iterator[SummaryRow]:
        label = "Steepest slope (degrees)" if self.quantity == "slope" else "Greatest height"
        yield label, self.note if self.value is None else f"{self.value:g}"


@dataclass(frozen=True, kw_only=True, repr=False)
class DesignCheck(WarnedResult):
    """The verdict of `check_design` on a slope.

    Where a calibration found no resistance factor, `status` says why, and the factors and the
    factored F are None.

    Attributes
    ----------
    acceptable : bool
        Whether the factored F is at least 1. If `status` is "no_factor_needed", whether the pf
        achieved meets the target.
    factored_factor_of_safety : float or None
        F of the critical surface, searched with the factors applied.
    psi : float or None
        The resistance factor on the soil's strength. Where c and tan(phi) have a factor each, it
        is the equivalent single factor if they were calibrated, and that on tan(phi) if they were
        given.
    psi_interval : tuple of float, or None
        The 95 % interval of psi, where it was found by sampling.
    psi_cohesion, psi_friction : float or None
        The factors applied to c and to tan(phi).
    psi_reinforcement : float or None
        The factor applied to rupture strength. None if no reinforcement is factored.
    load_factor : float or None
        The factor applied to the soil's unit weights.
    bias : float
        The true soil strength over the stated one.
    status : str
        "ok", "unattainable", "no_factor_needed" or "unsolved_samples".
    source : str
        Where psi came from: "given", "preset", "sweep" or "calibrated".
    basis : str
        The same in words, with the details that a report needs.
    target_pf : float or None
        The probability of failure that psi was calibrated or looked up for.
    seed : int
        The seed of the calibration. The pf achieved uses the next one.
    warnings : tuple of str
        What to know before relying on the verdict. `warning_codes` has their codes.
    inputs : tuple of FactoredInput
        Every input that was factored: its `name`, its `factor`, and its `nominal` and `factored`
        means.
    nominal : Analysis
        The search without factors.
    factored : Analysis or None
        The search with factors.
    achieved : SlopeReliability or None
        The reliability of the unfactored slope at `bias` times the stated strengths, from samples
        that had no part in psi. None if nothing is random.
    limit : DesignLimit or None
        The steepest slope or greatest height that passes, if `solve` was given.
    shapes : {"circles", "any"}
        The shapes of surface that the verdict, a calibrated psi and the pf achieved cover. A given
        polyline counts as "any".
    code_factors : mapping of str to float, or None
        Under a design code, its factors as they were applied. `psi` is then what multiplies
        tan(phi'), or su if all the soil is undrained, and `psi_cohesion` what multiplies c'.
    characteristic_factor_of_safety : float or None
        Under the Eurocode, F at the characteristic values, before any factor. Otherwise None.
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
    shapes: str = CIRCLES_ONLY
    code_factors: Mapping[str, float] | None = None
    characteristic_factor_of_safety: float | None = None

    @property
    def pf(self) -> float | None:
        """The probability of failure that the slope achieves."""
        return self.achieved.pf if self.achieved else None

    def all_warnings(self) -> list[str]:
        """`warnings`, and then any others that belong to the design at the limit."""
        warnings = list(self.warnings)
        if self.limit and self.limit.check:
            for warning in self.limit.check.warnings:
                if warning not in self.warnings:
                    warnings.append(reworded(warning, f"At the limit: {warning}"))
        return warnings

    def _summary(self) -> Iterator[SummaryRow]:
        yield "Verdict", "acceptable" if self.acceptable else "NOT acceptable"
        yield "psi", f"{shown(self.psi)} ({self.source})"
        yield "Factored F", shown(self.factored_factor_of_safety)
        if self.characteristic_factor_of_safety is not None:
            yield "F at the characteristic values", shown(self.characteristic_factor_of_safety)
        yield "Unfactored F", shown(self.nominal.factor_of_safety)
        if self.target_pf is not None:
            yield "Target pf", f"{self.target_pf:g}"
        if self.achieved:
            yield "pf achieved", shown(self.pf, ".3g")
        if self.limit:
            yield from self.limit._summary()

    def _rows(self) -> list[SummaryRow]:
        rows = super()._rows()
        at_limit = len(self.all_warnings()) - len(self.warnings)
        if at_limit:
            rows.append(("Warning", f"{at_limit} more at the limit, in .all_warnings()"))
        return rows
