"""The reliability of a slope by Menaa & Talaache: FOSM on Caquot-Taylor's g = R - S."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real

from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.dispatch import estimate
from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.analysis import describe
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.reinforced.caquot_taylor import (
    ALPHA_PER_INTERACTION,
    anchored,
    coefficients,
    require_simple,
)
from slopecal.stability.search.locating import ChosenSurface, locate
from slopecal.stability.slices.section import SLICES, Section
from slopecal.stability.slices.surfaces import Surface


@dataclass(frozen=True)
class CaquotTaylor:
    """The result of `caquot_taylor`.

    Attributes:
        factor_of_safety: R / S at the means. The geotextiles resist, so they are passive.
        geotextile_part: what they add to it.
        bishop: Bishop's F on the same circle, with the reinforcement as the slope states it.
        fosm: the estimate for g = R - S, whose `mean` and `sd` are moments; None if not random.
        limit_state: that g, for any other estimator.
    """

    factor_of_safety: float
    geotextile_part: float
    bishop: float | None
    surface: Surface
    fosm: Estimate | None
    limit_state: LimitState = field(repr=False)
    warnings: tuple[str, ...]

    @property
    def beta(self) -> float | None:
        return self.fosm.beta if self.fosm else None

    @property
    def pf(self) -> float | None:
        return self.fosm.pf if self.fosm else None


def caquot_taylor(
    slope: Slope, *, circle: Sequence[float] | None = None, anchorage_length: float | None = None
) -> CaquotTaylor:
    """The explicit F and the FOSM beta on `circle` (xc, yc, radius), or on Bishop's critical one.

    The slope has one dry soil, and at most one stack of geotextiles, with an `interaction`. Le is
    what lies behind the circle, or, as in the paper, one `anchorage_length` for every layer.
    """
    require_simple(require_slope(slope))
    if anchorage_length is not None and not (
        isinstance(anchorage_length, Real) and 0.0 <= float(anchorage_length) < 1e6
    ):
        raise InputError(f"must be a length; got {anchorage_length!r}", "anchorage_length")
    model = RandomSlope(slope)
    if model.joint.grids:
        name = next(iter(model.joint.grids))
        raise InputError("Caquot-Taylor has no place for a field; remove autocorrelation", name)
    located = locate(model.sections("bishop"), model.mean, circle)
    side, shape = located.section.side, located.shape
    laid = slope
    if anchorage_length is not None and slope.reinforcement:
        laid = anchored(slope, side, shape, anchorage_length)
    terms, parameters = coefficients(laid, side, shape), Parameters(laid)
    section = Section(parameters, side, "bishop", SLICES)
    bishop = describe(ChosenSurface(section, shape, []), parameters.values(), "bishop")
    state = LimitState(
        lambda inputs: [1.0, -1.0] @ terms.moments(*_variables(model, inputs)), model.joint, 0.0
    )
    fosm = estimate(state, "fosm") if model.joint.dimension else None
    c, tan_phi, gamma, alpha = _variables(model, {})
    held, drive = terms.moments(c, tan_phi, gamma, alpha)[:, 0].tolist()
    stress = float((gamma * tan_phi * alpha)[0])
    warnings = [*located.notes, *(fosm.warnings if fosm else ())]
    if broken := sum(g * stress > float(slope.reinforcement[0].strength) for g in terms.grips):
        warnings.append(
            f"The pull-out force of {broken} of the layers exceeds their strength. The formula has "
            "no rupture, so its F is too high."
        )
    part = terms.geotextile * stress / drive
    return CaquotTaylor(
        held / drive, part, bishop.factor_of_safety, bishop.surface, fosm, state, tuple(warnings)
    )


def _variables(model: RandomSlope, inputs: Inputs) -> tuple[Floats, Floats, Floats, Floats]:
    """c, tan(phi), gamma and alpha; those not in `inputs` are at their means."""
    parameters, soil = model.parameters, model.parameters.layers[0]
    values = parameters.values(inputs)
    weight = parameters.form(f"{soil}.unit_weight") @ values[: len(parameters.products)]
    stack = model.slope.names("reinforcement")
    interaction = values[parameters.row(f"{stack[0]}.interaction")] if stack else 0.0 * weight
    c, tan_phi = (values[parameters.row(f"{soil}.{key}")] for key in ("cohesion", "tan_phi"))
    return c, tan_phi, weight, ALPHA_PER_INTERACTION * interaction
