"""What an analysis reports of a softening slope's surface."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Flags, Floats
from slopecal.kernels.strength.columns import (
    BY_SLICES,
    IS_SOFTENED,
    LAW,
    LOCAL_SHEAR,
    LOCAL_STRENGTH,
    MOHR_COULOMB,
)
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import with_residual_factor
from slopecal.stability.model.softening import PEAK, RESIDUAL, RESIDUAL_FACTOR
from slopecal.stability.progressive import findings
from slopecal.stability.results import Result, SummaryRow, shown
from slopecal.stability.slices.section import Section

# Warn if the blend's F is this many times that with each slice at its own strength.
_OVERSTATED = 1.05


@dataclass(frozen=True, repr=False)
class ProgressiveFailure(Result):
    """How far one surface has softened. A factor of safety is None where it has no solution.

    Attributes
    ----------
    softened : tuple of (float, float)
        The ranges of x over which the base is at its residual strength, left to right, in m or ft.
    softened_length : float
        The length of the base in those ranges, in m or ft.
    softening_length : float
        The length of the base in soil that can soften, in m or ft.
    peak_factor_of_safety, residual_factor_of_safety : float or None
        F on this surface with all of it at the peak strength, and all of it at the residual.
    factor_of_safety_by_slices : float or None
        F with the slices that were overstressed at the start at their residual strength, and the
        others at their peak. If it is below 1, the whole base softens.
    """

    softened: tuple[tuple[float, float], ...]
    softened_length: float
    softening_length: float
    peak_factor_of_safety: float | None
    residual_factor_of_safety: float | None
    factor_of_safety_by_slices: float | None

    @property
    def residual_factor(self) -> float:
        """The share of the base in softening soil that has softened; 0 if there is none."""
        return min(self.softened_length / (self.softening_length or 1.0), RESIDUAL)

    def warnings(self, factor: float | None) -> list[str]:
        """What to know before relying on `factor`, the F of the blended strengths."""
        by_slices = self.factor_of_safety_by_slices
        if by_slices is None:
            return [findings.softening_spread_unknown()]
        if by_slices < 1.0 and self.softening_length:
            return [findings.whole_surface_softens()]
        if factor is not None and factor > _OVERSTATED * by_slices:
            return [findings.softening_understated(by_slices)]
        return []

    def _summary(self) -> Iterator[SummaryRow]:
        yield "Residual factor", shown(self.residual_factor)
        yield "Softened length", f"{self.softened_length:.2f} of {self.softening_length:.2f}"
        yield "F at the peak strength", shown(self.peak_factor_of_safety)
        yield "F at the residual strength", shown(self.residual_factor_of_safety)
        yield "F with each slice at its own", shown(self.factor_of_safety_by_slices)


def progressive_failure(
    section: Section, shape: Floats
) -> tuple[ProgressiveFailure, dict[str, np.ndarray]]:
    """Progressive failure on one surface at the means, and its columns of the slice table."""
    slices, edges = section.cut_with_edges(shape[None])
    details = section.solve(slices, section.parameters.values()).details
    assert details is not None
    can_soften = ~np.isnan(details.bases[:, IS_SOFTENED])
    softened = details.bases[:, IS_SOFTENED] == 1.0
    length = slices.table[:, layout.LENGTH]
    failure = ProgressiveFailure(
        softened=_x_ranges(softened, section.side * edges[:, layout.X]),
        softened_length=float(length[softened].sum()),
        softening_length=float(length[can_soften].sum()),
        peak_factor_of_safety=_factor_of_safety(section, shape, PEAK),
        residual_factor_of_safety=_factor_of_safety(section, shape, RESIDUAL),
        factor_of_safety_by_slices=_if_finite(details.stages[0, BY_SLICES]),
    )
    columns: dict[str, np.ndarray] = {
        "local_shear": details.bases[:, LOCAL_SHEAR],
        "local_peak_strength": details.bases[:, LOCAL_STRENGTH],
        "softened": softened,
    }
    return failure, columns


def strength_columns(section: Section, shape: Floats) -> dict[str, np.ndarray]:
    """The slice table's peak and residual strengths; none for a slope that does not soften."""
    if RESIDUAL_FACTOR not in section.parameters.means:
        return {}
    slices = section.cut(shape[None])
    laws = slices.laws
    has_law = laws.soils[laws.soil, LAW] != MOHR_COULOMB if laws else False
    columns = {}
    for name, residual_factor in (("peak", PEAK), ("residual", RESIDUAL)):
        values = section.parameters.values({RESIDUAL_FACTOR: np.array([residual_factor])})
        at_datum, tan_phi, gradient = values[slices.rows[:, : layout.STRENGTH_COLUMNS], 0].T
        cohesion = np.maximum(at_datum + slices.table[:, layout.DEPTH] * gradient, 0.0)
        columns[f"{name}_cohesion"] = np.where(has_law, np.nan, cohesion)
        columns[f"{name}_friction_angle"] = np.where(
            has_law, np.nan, np.degrees(np.arctan(tan_phi))
        )
    return columns


def blended_section(section: Section, residual_factor: float) -> Section:
    """The same section with one residual factor for every surface."""
    parameters = Parameters(with_residual_factor(section.slope, residual_factor))
    return Section(parameters, section.side, section.method_name, section.slices)


def _x_ranges(is_marked: Flags, edge_x: Floats) -> tuple[tuple[float, float], ...]:
    """The range of x of each run of marked slices, from left to right."""
    begins_or_ends_run = np.diff(is_marked, prepend=False, append=False)
    x = np.sort(edge_x[begins_or_ends_run] + 0.0)  # adding 0 turns a mirrored -0.0 into 0.0
    return tuple((left, right) for left, right in x.reshape(-1, 2).tolist())


def _factor_of_safety(section: Section, shape: Floats, residual_factor: float) -> float | None:
    blended = blended_section(section, residual_factor)
    # Sliced again, since Janbu's correction depends on whether any cohesion is left.
    slices = blended.cut(shape[None])
    return _if_finite(blended.solve(slices, blended.parameters.values()).factor[0, 0])


def _if_finite(factor: float) -> float | None:
    return float(factor) if np.isfinite(factor) else None
