"""One residual factor to stand for progressive failure, in samples that are near failure.

The rule softens more of a surface as its strength falls, so its factor at the means would flatter
a weak sample. The factor taken here makes the blend fail at just the loss of strength at which the
rule does, when all strengths fall together.
"""

from collections.abc import Callable

from slopecal.calibration.psi.factoring import factored
from slopecal.calibration.psi.scaling import scale_at_limit
from slopecal.stability.model.slope import Slope, is_progressive, with_factor


def fix_residual_at_failure(
    slope: Slope, search: Callable[[Slope], float]
) -> tuple[Slope, list[str]]:
    """The slope with a fixed residual factor, and what to say of that. `search` gives F."""
    if not is_progressive(slope):
        return slope, []
    from scipy.optimize import brentq

    def margin(trial: Slope, scale: float) -> float:
        return min(search(factored(trial, scale)), 10.0) - 1.0

    peak, residual = (
        scale_at_limit(lambda k, r=r: 1.0 + margin(with_factor(slope, r), k))  # type: ignore[misc]
        for r in (0.0, 1.0)
    )
    low, high, factor = max(peak, 1e-3) * 0.999, min(residual, 1e3) * 1.001, 1.0
    if low < high and margin(slope, low) < 0.0 < margin(slope, high):
        scale = brentq(lambda k: margin(slope, k), low, high, rtol=2e-4)
        if scale <= peak:
            factor = 0.0
        elif scale < residual:
            factor = brentq(lambda r: margin(with_factor(slope, r), scale), 0.0, 1.0, xtol=1e-4)
    note = (
        f"For sampling, the progressive residual factor is held at {factor:.3f}, with which the "
        "slope fails at the same loss of strength as it does by the rule"
    )
    return with_factor(slope, factor), [note]
