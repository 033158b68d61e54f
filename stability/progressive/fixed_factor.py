"""Fix a progressive residual factor at one value, for an analysis that cannot apply the rule."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope, is_progressive, with_residual_factor
from slopecal.stability.model.softening import RESIDUAL
from slopecal.stability.progressive import findings
from slopecal.stability.progressive.report import progressive_failure
from slopecal.stability.progressive.search import locate_with_first_stage
from slopecal.stability.slices.section import both_sides


@dataclass(frozen=True)
class FixedResidualFactor:
    """A slope whose residual factor is not "progressive".

    Attributes
    ----------
    slope : Slope
        The slope to sample.
    notes : tuple of str
        The warnings that a result must pass on, if a progressive factor was fixed.
    """

    slope: Slope
    notes: tuple[str, ...] = ()


def fix_residual_factor(
    slope: Slope,
    method: str = "spencer",
    *,
    circle: Sequence[float] | None = None,
    slices: int | None = None,
) -> FixedResidualFactor:
    """Replace "progressive" by the factor that `analyze` finds, as Metya et al. do.

    Any other slope is returned as it is. A critical surface that misses the softening soil tells
    nothing about that soil, so the factor comes from the lowest local minimum that passes through
    it.
    """
    if not is_progressive(slope):
        return FixedResidualFactor(slope)
    parameters = Parameters(slope)
    sections = both_sides(parameters, method, slices)
    chosen = locate_with_first_stage(sections, parameters.values(), circle)
    if not chosen.minima:
        failure, _ = progressive_failure(chosen.section, chosen.shape)
        return _fixed_at(slope, failure.residual_factor, method, "given")
    for rank, minimum in enumerate(chosen.minima):
        failure, _ = progressive_failure(minimum.section, minimum.shape)
        if failure.softening_length:
            return _fixed_at(
                slope, failure.residual_factor, method, "local" if rank else "critical"
            )
    note = findings.softening_soil_not_reached()
    return FixedResidualFactor(with_residual_factor(slope, RESIDUAL), (note,))


def _fixed_at(
    slope: Slope, residual_factor: float, method: str, kind: Literal["given", "critical", "local"]
) -> FixedResidualFactor:
    note = findings.residual_factor_fixed(residual_factor, kind, method)
    return FixedResidualFactor(with_residual_factor(slope, residual_factor), (note,))
