"""Hold a progressive residual factor at one value, for work on many samples."""

from collections.abc import Sequence
from dataclasses import dataclass

from slopecal.kernels.layout import Floats
from slopecal.stability.model.slope import Slope, is_progressive, with_factor
from slopecal.stability.progressive.report import trace
from slopecal.stability.progressive.search import locate_progressive


@dataclass(frozen=True)
class FixedResidualFactor:
    """A slope whose residual factor is not "progressive", and what results must say of that.

    `side` and `shape` give the surface that the factor was found on, if there is one.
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
    """Put the factor that `analyze` finds in place of "progressive", as Metya et al. do.

    Any other slope is returned as it is. A critical surface that misses the softening soil says
    nothing about it, so the next local minimum is asked.
    """
    if not is_progressive(slope):
        return FixedResidualFactor(slope)
    located = locate_progressive(slope, method, circle, polyline, noncircular, slices)
    surfaces = [(m.section, m.shape) for m in located.minima] or [(located.section, located.shape)]
    for k, (section, shape) in enumerate(surfaces):
        failure = trace(section, shape)[0]
        if failure.softening_length or not located.minima:
            which = (
                f"critical surface by {section.method_name}" if located.minima else "given surface"
            )
            where = "lowest local minimum in softening soil" if k else which
            note = (
                f"The progressive residual factor is held at {failure.residual_factor:.3f}, its "
                f"value on the {where} at the unfactored means. Weaker soil would soften further, "
                "so this errs on the unsafe side."
            )
            return FixedResidualFactor(
                with_factor(slope, failure.residual_factor), (note,), section.side, shape
            )
    note = (
        "No local minimum of F passes through softening soil, so the progressive residual factor "
        "is held at 1, its safe limit."
    )
    return FixedResidualFactor(with_factor(slope, 1.0), (note,))
