"""Fix a progressive residual factor at one value, for work on many samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from slopecal.kernels.layout import Floats
from slopecal.stability.model.slope import Slope, is_progressive, with_residual_factor
from slopecal.stability.progressive import findings
from slopecal.stability.progressive.report import progressive_failure
from slopecal.stability.progressive.rule import RESIDUAL
from slopecal.stability.progressive.search import locate_progressive
from slopecal.stability.slices.section import Section


@dataclass(frozen=True)
class FixedResidualFactor:
    """A slope whose residual factor is not "progressive".

    Attributes
    ----------
    slope : Slope
        The slope to sample.
    notes : tuple of str
        The warnings that a result must pass on, if a progressive factor was fixed.
    side : int
        The side of the section that `shape` belongs to.
    shape : ndarray or None
        The surface that the factor was found on, in that section's frame, if there is one.
    """

    slope: Slope
    notes: tuple[str, ...] = ()
    side: int = 1
    shape: Floats | None = None


def fix_residual_factor(
    slope: Slope,
    method: str = "spencer",
    *,
    circle: Sequence[float] | None = None,
    polyline: Sequence[Sequence[float]] | None = None,
    noncircular: bool = False,
    slices: int | None = None,
) -> FixedResidualFactor:
    """Replace "progressive" by the factor that `analyze` finds, as Metya et al. do.

    Any other slope is returned as it is. A critical surface that misses the softening soil tells
    nothing about that soil, so the factor comes from the lowest local minimum that passes through
    it.
    """
    if not is_progressive(slope):
        return FixedResidualFactor(slope)
    chosen = locate_progressive(slope, method, circle, polyline, noncircular, slices)
    if not chosen.minima:
        failure, _ = progressive_failure(chosen.section, chosen.shape)
        return _fixed_at(slope, failure.residual_factor, chosen.section, chosen.shape, "given")
    for rank, minimum in enumerate(chosen.minima):
        failure, _ = progressive_failure(minimum.section, minimum.shape)
        if failure.softening_length:
            kind: Literal["critical", "local"] = "local" if rank else "critical"
            return _fixed_at(slope, failure.residual_factor, minimum.section, minimum.shape, kind)
    note = findings.softening_soil_not_reached()
    return FixedResidualFactor(with_residual_factor(slope, RESIDUAL), (note,))


def _fixed_at(
    slope: Slope,
    residual_factor: float,
    section: Section,
    shape: Floats,
    kind: Literal["given", "critical", "local"],
) -> FixedResidualFactor:
    note = findings.residual_factor_fixed(residual_factor, kind, section.method_name)
    return FixedResidualFactor(
        with_residual_factor(slope, residual_factor), (note,), section.side, shape
    )
