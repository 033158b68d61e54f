"""One residual factor to stand for progressive failure, in samples that are near failure.

The progressive rule softens more of a surface as its strength falls, so the residual factor at the
means would overstate F of a weak sample. The factor chosen here makes the slope fail at the same
loss of strength as it does by the rule, when all strengths fall together.
"""

from collections.abc import Callable

from slopecal.calibration.psi import findings
from slopecal.calibration.psi.factoring import factored
from slopecal.calibration.psi.scaling import scale_at_limit
from slopecal.stability.model.slope import Slope, is_progressive, with_residual_factor

_GREATEST_FACTOR = 10.0  # F is capped at this, so that the root finders see finite values
_LEAST_SCALE = 1e-3
_GREATEST_SCALE = 1e3


def fix_residual_at_failure(
    slope: Slope, search: Callable[[Slope], float]
) -> tuple[Slope, list[str]]:
    """The slope with a number in place of a progressive residual factor, and a note of that.

    Any other slope is returned as it is, with no note. `search` gives F of a slope.
    """
    if not is_progressive(slope):
        return slope, []
    residual_factor = _equivalent_residual_factor(slope, search)
    note = findings.residual_factor_fixed_at_failure(residual_factor)
    return with_residual_factor(slope, residual_factor), [note]


def _equivalent_residual_factor(slope: Slope, search: Callable[[Slope], float]) -> float:
    """From 0 for peak strength to 1 for residual. It is 1, the safe limit, if none is found."""
    from scipy.optimize import brentq

    def margin_by_rule(scale: float) -> float:
        return _margin(slope, scale, search)

    def scale_at_failure_with(residual_factor: float) -> float:
        fixed = with_residual_factor(slope, residual_factor)
        return scale_at_limit(lambda scale: 1.0 + _margin(fixed, scale, search))

    # By the rule, the slope fails between the scales at which it does with peak and with residual
    # strength. The bracket is a little wider, since the root may lie at either end.
    peak_scale = scale_at_failure_with(0.0)
    residual_scale = scale_at_failure_with(1.0)
    low = max(peak_scale, _LEAST_SCALE) * 0.999
    high = min(residual_scale, _GREATEST_SCALE) * 1.001
    if not (low < high and margin_by_rule(low) < 0.0 < margin_by_rule(high)):
        return 1.0

    rule_scale = brentq(margin_by_rule, low, high, rtol=2e-4)

    def margin_with(residual_factor: float) -> float:
        return _margin(with_residual_factor(slope, residual_factor), rule_scale, search)

    if rule_scale <= peak_scale:
        return 0.0
    if rule_scale < residual_scale:
        return brentq(margin_with, 0.0, 1.0, xtol=1e-4)
    return 1.0


def _margin(slope: Slope, scale: float, search: Callable[[Slope], float]) -> float:
    """F - 1, with all soil strengths multiplied by `scale`."""
    return min(search(factored(slope, scale)), _GREATEST_FACTOR) - 1.0
