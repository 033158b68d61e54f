"""The resistance factor at which each sample of a slope would fail.

Scale the mean strengths, at constant COV, until the factored slope has F = 1. Those are the
factored strengths of any design that just passes. The design made with a factor psi has means
1 / psi times as great. Sample j fails in it exactly when psi exceeds that sample's own psi_j. So
the factor for a target pf is the pf-quantile of psi_j, and one set of samples serves every target.

This is the procedure of Loehr, Finley & Huaco (2005, section 5.4), without its trial and error.
"""

from collections.abc import Callable, Sequence

import numpy as np

from slopecal.calibration.psi import findings
from slopecal.calibration.psi.factoring import factored, is_angle, scale_inputs
from slopecal.calibration.psi.scaling import TOLERANCE, scale_at_limit
from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.limit_state import Response
from slopecal.reliability.slopes.random_slope import RandomSlope, Solver
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.analysis import analyze
from slopecal.stability.findings import as_clause
from slopecal.stability.model.parameters import named_inputs, nominal_values
from slopecal.stability.model.slope import Slope, is_progressive
from slopecal.stability.progressive.search import locate_with_first_stage

#: A calibrated design's strengths over those at F = 1, roughly.
_TYPICAL_STRENGTH_RATIO = 1.3
_TOLERANCE_AT_A_JUMP = 1e-4


class Design:
    """A random slope, and the scale on its strengths at which its factored F is 1.

    Parameters
    ----------
    model : RandomSlope
        The slope and the joint distribution of its inputs.
    solver : Solver
        Gives F of many samples at once. A `SlopeSearch` gives each its own surface.
    search : callable
        Gives F of any one slope, as a design check would find it. It is slower than `solver`, and
        is used only for factored slopes that `solver` cannot handle.
    load_factor : float
        What the design multiplies unit weights by.
    any_ratio : bool
        Whether `solver` finds the critical surface at any ratio of c to tan(phi), and not only
        near the slope's own.
    warnings : sequence of str
        Cautions about `solver`, as clauses with no full stop.

    Attributes
    ----------
    scale : float
        The multiple of the mean strengths that gives a factored F of 1. It is infinite if no
        strength lets the slope stand, 0 if the slope stands without any, and NaN if a trial
        strength has no F.
    is_psi_a_factor_of_safety : bool
        Whether a sample's F is psi_j / psi, so that psi_j needs no iteration.
    tolerance : float
        How closely a root in ln(scale) is found.
    warnings : tuple of str
        The given cautions, and those of the joint distribution.
    """

    def __init__(
        self,
        model: RandomSlope,
        solver: Solver,
        search: Callable[[Slope], float],
        load_factor: float = 1.0,
        *,
        any_ratio: bool = False,
        warnings: Sequence[str] = (),
    ) -> None:
        self.model = model
        self.solver = solver
        self.warnings = (*warnings, *model.joint.warnings)
        # psi must be calibrated for the equation that a check will use it in.
        self._nominal = tuple(nominal_values(model.slope))
        if self._nominal:
            self.warnings += (findings.psi_for_nominal_values(self._nominal),)
        self._search = search
        self._load_factor = load_factor
        self._any_ratio = any_ratio
        self._proportional = _is_proportional_to_strength(model.slope)
        # A random angle's tangent does not scale in step with the tangent of its mean.
        has_random_angle = any(map(is_angle, model.joint.random_names))
        self.is_psi_a_factor_of_safety = self._proportional and not has_random_angle
        self.tolerance = _tolerance_for(model.slope)
        self.scale = scale_at_limit(
            lambda scale: self._factor_of_safety(scale, scale, 1.0), self.tolerance
        )

    def multiplier_to_limit(self, cohesion: float, friction: float, reinforcement: float) -> float:
        """The one further multiplier on c and tan(phi) that brings the factored F back to 1.

        Before it is applied, c and tan(phi) are `cohesion` and `friction` times their values at
        `scale`, and the reinforcement's strength is `reinforcement` times its mean.
        """

        def factor_at(multiplier: float) -> float:
            on_cohesion = self.scale * (multiplier * cohesion)
            on_friction = self.scale * (multiplier * friction)
            return self._factor_of_safety(on_cohesion, on_friction, reinforcement)

        return scale_at_limit(factor_at, self.tolerance)

    def inputs_with(self, inputs: Inputs, psi: Floats | float) -> Inputs:
        """Some samples as they are in the design made with the factor `psi`."""
        return scale_inputs(inputs, self.model.parameters.means, self.scale / psi)

    def respond(self, inputs: Inputs, psi: Floats | float) -> Response:
        """Their F there."""
        return self.model.respond(self.solver, self.inputs_with(inputs, psi))

    def _factor_of_safety(self, cohesion: float, friction: float, reinforcement: float) -> float:
        """F with the load factor, and with these multiples of the mean strengths."""
        load = self._load_factor
        slope = factored(
            self.model.slope, cohesion, friction, reinforcement=reinforcement, load=load
        )
        same_ratios = self._proportional and cohesion == friction and reinforcement == 1.0
        # Fixed weights are part of the solver's slices, so it cannot take a load factor. Nor do
        # its surfaces suit nominal values, which may lie far from the means.
        if load != 1.0 or self._nominal or not (same_ratios or self._any_ratio):
            return self._search(slope)
        means = {name: np.array([float(value)]) for name, value in named_inputs(slope).items()}
        values, _ = self.model.values(means)
        factors, _, _ = self.solver(values)
        return float(factors[0])


def searcher(
    method: str,
    slices: int | None,
    noncircular: bool = False,
    circle: Sequence[float] | None = None,
    polyline: Sequence[Sequence[float]] | None = None,
) -> Callable[[Slope], float]:
    """A function that gives a slope's lowest F, or that of a given surface; NaN if it has none."""

    def search(slope: Slope) -> float:
        factor = analyze(
            slope,
            method,
            circle=circle,
            polyline=polyline,
            noncircular=noncircular,
            circles_only=not noncircular,
            slices=slices,
        ).factor_of_safety
        return np.nan if factor is None else factor

    return search


def design_for(
    slope: Slope,
    method: str,
    slices: int | None,
    surface: str,
    load_factor: float = 1.0,
    *,
    any_shape: bool = False,
    circle: Sequence[float] | None = None,
    polyline: Sequence[Sequence[float]] | None = None,
) -> Design:
    """The `Design` of any slope.

    With `surface` "search", each sample has its own critical surface. With "critical", all samples
    are solved on the given circle or polyline, or else on the critical surface at the means. The
    design's scale is found over the same surfaces as the samples' F.
    """
    search = searcher(method, slices, any_shape, circle, polyline)
    notes: list[str] = []
    rescaled = _rescaled_to_near_failure(slope, search, surface)
    model = RandomSlope(rescaled or slope)
    sections = model.sections(method, slices)
    solver: Solver
    if surface == "search" and model.joint.dimension:
        solver = SlopeSearch(model, sections, lower_tail=rescaled is None, any_shape=any_shape)
        notes += map(as_clause, model.warnings)
    else:
        critical = locate_with_first_stage(sections, model.mean, circle, polyline, any_shape)
        solver = model.on_surface(critical.section, critical.shape)
    return Design(model, solver, search, load_factor, warnings=notes)


def _is_proportional_to_strength(slope: Slope) -> bool:
    """Whether F(k c, k tan phi) = k F(c, tan phi).

    It is not with passive reinforcement, which adds to the resistance, nor with reinforcement
    whose pull-out force depends on the soil's strength; and piles are like it. Nor is it through
    the stages of a drawdown, nor where weaker soil softens further.
    """
    if slope.drawdown or is_progressive(slope):
        return False
    if any(piles.mode == "passive" or piles.diameter for piles in slope.piles):
        return False
    return not any(
        bar.mode == "passive" or bar.interaction is not None for bar in slope.reinforcement
    )


def _tolerance_for(slope: Slope) -> float:
    """How closely to find ln(scale). Where F jumps past 1, each digit takes several bisections."""
    return _TOLERANCE_AT_A_JUMP if is_progressive(slope) else TOLERANCE


def _rescaled_to_near_failure(
    slope: Slope, search: Callable[[Slope], float], surface: str
) -> Slope | None:
    """The slope with its strengths near those at failure; None if that is needless or impossible.

    Where F is not proportional to strength, the critical surface depends on the level of
    strength, so it has to be found at the level at which samples fail.
    """
    if _is_proportional_to_strength(slope):
        return None
    scale = scale_at_limit(lambda trial: search(factored(slope, trial)), _tolerance_for(slope))
    if not 0.0 < scale < np.inf:
        return None
    strength_ratio = _TYPICAL_STRENGTH_RATIO if surface == "search" else 1.0
    return factored(slope, scale * strength_ratio)
