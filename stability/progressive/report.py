"""What an analysis says of a softening slope's surface."""

from dataclasses import dataclass

import numpy as np

from slopecal.kernels import layout as col
from slopecal.kernels.layout import Floats
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import with_factor
from slopecal.stability.model.softening import FACTOR
from slopecal.stability.progressive.rule import base_strength, extremes, in_softening_soil, progress
from slopecal.stability.slices.section import Section

_OVERSTATED = 1.05  # the blend's F over that with each slice at its own strength


@dataclass(frozen=True)
class ProgressiveFailure:
    """How far one surface has failed. An F is None where it has no solution.

    Attributes:
        softened: the x ranges over which the base is at its residual strength, left to right.
        softened_length, softening_length: the base's length there, and in all softening soil.
            The residual factor is their ratio.
        peak_factor_of_safety, residual_factor_of_safety: F on this surface at either extreme.
        factor_of_safety_by_slices: F with the slices that were overstressed at the start at their
            residual strength, and the others at their peak. Below 1, the whole base softens.
    """

    softened: tuple[tuple[float, float], ...]
    softened_length: float
    softening_length: float
    peak_factor_of_safety: float | None
    residual_factor_of_safety: float | None
    factor_of_safety_by_slices: float | None

    @property
    def residual_factor(self) -> float:
        return self.softened_length / (self.softening_length or 1.0)

    def warnings(self, factor: float | None) -> list[str]:
        """What to know before relying on `factor`, the F of the blend."""
        own = self.factor_of_safety_by_slices
        if own is None:
            return [
                "The slices at their own strengths have no solution, so it is not known whether "
                "softening spreads further."
            ]
        if own < 1.0 and self.softening_length:
            return [
                "Once the overstressed slices soften, the rest cannot carry the shear that they "
                "shed, so the whole surface softens."
            ]
        if factor is not None and factor > _OVERSTATED * own:
            return [
                f"With each slice at its own strength, F is only {own:.3f}: one residual factor "
                "for the whole surface understates the loss where it happens."
            ]
        return []


def strength_columns(section: Section, shape: Floats) -> dict[str, np.ndarray]:
    """The slice table's peak and residual strengths; none for a slope that does not soften."""
    if FACTOR not in section.parameters.means:
        return {}
    slices, columns = section.cut(shape[None]), {}
    for name, values in zip(("peak", "residual"), extremes(section.parameters), strict=True):
        c, tan = base_strength(slices, values)
        columns[f"{name}_cohesion"] = c[:, 0]
        columns[f"{name}_friction_angle"] = np.degrees(np.arctan(tan[:, 0]))
    return columns


def trace(section: Section, shape: Floats) -> tuple[ProgressiveFailure, dict[str, np.ndarray]]:
    """Progressive failure on one surface at the means, and its columns of the slice table."""
    slices, edges = section.cut_with_edges(shape[None])
    peak, residual = extremes(section.parameters)
    found = progress(section, slices, peak, residual)
    softened, length = found.softened[:, 0], slices.table[:, col.LENGTH]
    ends = section.side * edges[np.diff(softened, prepend=False, append=False), 0] + 0.0
    factors = [*(_factor_at(section, shape, r) for r in (0.0, 1.0)), found.by_slices.factor[0, 0]]
    failure = ProgressiveFailure(
        tuple((a, b) for a, b in np.sort(ends).reshape(-1, 2).tolist()),
        float(length[softened].sum()),
        float(length[in_softening_soil(section, slices)].sum()),
        *(float(f) if np.isfinite(f) else None for f in factors),
    )
    return failure, {
        "local_shear": found.shear[:, 0],
        "local_peak_strength": found.strength[:, 0],
        "softened": softened,
    }


def _factor_at(section: Section, shape: Floats, residual_factor: float) -> float:
    # Sliced again, since Janbu's correction depends on whether any cohesion is left.
    own = blended(section, residual_factor)
    return float(own.solve(own.cut(shape[None]), own.parameters.values()).factor[0, 0])


def blended(section: Section, residual_factor: float) -> Section:
    """The same section with one residual factor for every surface."""
    parameters = Parameters(with_factor(section.slope, residual_factor))
    return Section(parameters, section.side, section.method_name, section.slices)
