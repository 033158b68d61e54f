"""The reliability of a slope by Menaa & Talaache: FOSM on Caquot-Taylor's g = R - S."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.dispatch import estimate
from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.reinforced.caquot import findings
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.analysis import Analysis, describe
from slopecal.stability.model.cautions.tables import cautions
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.reinforced.caquot_taylor import (
    ALPHA_PER_INTERACTION,
    Coefficients,
    anchored,
    coefficients,
    require_simple,
)
from slopecal.stability.results import SummaryRow, WarnedResult, shown
from slopecal.stability.search.locating import ChosenSurface, locate
from slopecal.stability.slices.section import SLICES, Section
from slopecal.stability.slices.surfaces import Surface

_ABSURD_LENGTH = 1e6  # m or ft


@dataclass(frozen=True, repr=False)
class CaquotTaylor(WarnedResult):
    """The result of `caquot_taylor`.

    Attributes
    ----------
    factor_of_safety : float
        R / S at the means. The geotextiles add to R, so they are passive.
    geotextile_part : float
        The part of that F which the geotextiles give.
    bishop : float or None
        Bishop's F on the same circle, with the reinforcement active or passive as the slope says.
    surface : Circle
        The circle.
    fosm : Estimate or None
        The estimate for g = R - S, whose `mean` and `sd` are moments per unit width (kN m/m or
        lb ft/ft). None if nothing is random.
    limit_state : LimitState
        That g, to pass to `estimate` with another estimator.
    warnings : tuple of str
        What to know before relying on the result.
    """

    factor_of_safety: float
    geotextile_part: float
    bishop: float | None
    surface: Surface
    fosm: Estimate | None
    limit_state: LimitState
    warnings: tuple[str, ...]

    @property
    def beta(self) -> float | None:
        """FOSM's reliability index: the mean of g over its standard deviation."""
        return self.fosm.beta if self.fosm else None

    @property
    def pf(self) -> float | None:
        """FOSM's probability of failure, Phi(-beta)."""
        return self.fosm.pf if self.fosm else None

    def _summary(self) -> Iterable[SummaryRow]:
        yield "F", shown(self.factor_of_safety)
        yield "Of which the geotextiles", shown(self.geotextile_part)
        yield "Bishop's F", shown(self.bishop)
        yield "beta", shown(self.beta)
        yield "pf", shown(self.pf, ".3g")


class _Variables(NamedTuple):
    """The formula's four variables, each with a value for every sample."""

    c: Floats
    tan_phi: Floats
    gamma: Floats
    alpha: Floats


def caquot_taylor(
    slope: Slope, *, circle: Sequence[float] | None = None, anchorage_length: float | None = None
) -> CaquotTaylor:
    """Find the explicit Caquot-Taylor F of a fill with geotextiles, and its beta by FOSM.

    Parameters
    ----------
    slope : Slope
        One dry, unloaded soil, and at most one stack of geotextiles, which needs an `interaction`.
    circle : (float, float, float), optional
        The x and y of the circle's centre, and its radius, in m or ft. The default is the critical
        circle by Bishop's method.
    anchorage_length : float, optional
        The length Le of every layer behind the circle, in m or ft, as in the paper. By default
        each layer has the length that the slope's layout leaves it.

    Returns
    -------
    CaquotTaylor
        `factor_of_safety`, `beta`, `pf`, and Bishop's F on the same circle.

    Raises
    ------
    InputError
        If the slope has anything that the formula has no term for, such as water, a load, a second
        soil or a random field.

    Notes
    -----
    F = R / S and g = R - S, with the resisting and driving moments (equations 8, 11 and 15)::

        R = a0 c + (a1 + a2 alpha) gamma tan(phi)
        S = a3 gamma

    a0 to a3 depend only on the geometry, and alpha is 1.5 times the `interaction`.

    References
    ----------
    Menaa, L. & Talaache, Z. To a probabilistic approach of reinforced slope stability analysis.
    """
    model = _checked_model(slope, anchorage_length)
    chosen = locate(model.sections("bishop"), model.mean, circle)
    side = chosen.section.side
    laid_out = slope
    if anchorage_length is not None and slope.reinforcement:
        laid_out = anchored(slope, side, chosen.shape, anchorage_length)
    terms = coefficients(laid_out, side, chosen.shape)
    bishop = _bishop_analysis(laid_out, side, chosen.shape)
    limit_state = _limit_state(model, terms)
    fosm = estimate(limit_state, "fosm") if model.joint.dimension else None

    means = _variables(model, {})
    resisting, driving = terms.moments(*means)[:, 0].tolist()
    bond_per_depth = float((means.gamma * means.tan_phi * means.alpha)[0])
    warnings = [*cautions(slope), *chosen.notes]
    if fosm:
        warnings += fosm.warnings
    warnings += _about_rupture(slope, terms, bond_per_depth)
    return CaquotTaylor(
        factor_of_safety=resisting / driving,
        geotextile_part=terms.geotextile * bond_per_depth / driving,
        bishop=bishop.factor_of_safety,
        surface=bishop.surface,
        fosm=fosm,
        limit_state=limit_state,
        warnings=tuple(warnings),
    )


def _checked_model(slope: Slope, anchorage_length: float | None) -> RandomSlope:
    require_simple(require_slope(slope))
    if anchorage_length is not None and not _is_length(anchorage_length):
        raise InputError(f"must be a length; got {anchorage_length!r}", "anchorage_length")
    model = RandomSlope(slope)
    if model.joint.grids:
        name = next(iter(model.joint.grids))
        raise InputError("Caquot-Taylor has no place for a field; remove autocorrelation", name)
    return model


def _is_length(value: object) -> bool:
    return isinstance(value, Real) and 0.0 <= float(value) < _ABSURD_LENGTH


def _bishop_analysis(slope: Slope, side: int, circle: Floats) -> Analysis:
    parameters = Parameters(slope)
    section = Section(parameters, side, "bishop", SLICES)
    return describe(ChosenSurface(section, circle, []), parameters.values(), "bishop")


def _limit_state(model: RandomSlope, terms: Coefficients) -> LimitState:
    """Failure is R - S < 0."""

    def margin(inputs: Inputs) -> Floats:
        resisting, driving = terms.moments(*_variables(model, inputs))
        return resisting - driving

    return LimitState(margin, model.joint, 0.0)


def _variables(model: RandomSlope, inputs: Inputs) -> _Variables:
    """The formula's variables for some samples. Those not in `inputs` are at their means."""
    parameters = model.parameters
    values = parameters.values(inputs)
    soil = parameters.layers[0]
    gamma = parameters.form(f"{soil}.unit_weight") @ values[: len(parameters.products)]
    stacks = model.slope.names("reinforcement")
    interaction = values[parameters.row(f"{stacks[0]}.interaction")] if stacks else 0.0 * gamma
    return _Variables(
        c=values[parameters.row(f"{soil}.cohesion")],
        tan_phi=values[parameters.row(f"{soil}.tan_phi")],
        gamma=gamma,
        alpha=ALPHA_PER_INTERACTION * interaction,
    )


def _about_rupture(slope: Slope, terms: Coefficients, bond_per_depth: float) -> list[str]:
    """Warn if any layer would break before it pulled out."""
    pullout_forces = [anchorage * bond_per_depth for anchorage in terms.anchorages]
    broken = sum(force > float(slope.reinforcement[0].strength) for force in pullout_forces)
    return [findings.pullout_exceeds_strength(broken)] if broken else []
