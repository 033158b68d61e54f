"""The factor of safety of a slope, at the means or the nominal values of its inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats
from slopecal.stability.model.fixed_inputs import as_analysed
from slopecal.stability.model.nominal import NOMINAL_LABEL, nominal_text
from slopecal.stability.model.parameters import Parameters, nominal_values
from slopecal.stability.model.slope import Slope, is_progressive, require_slope
from slopecal.stability.model.softening import RESIDUAL_FACTOR
from slopecal.stability.other_shapes import OtherShapes, look_at_other_shapes
from slopecal.stability.progressive.report import (
    ProgressiveFailure,
    blended_section,
    progressive_failure,
    strength_columns,
)
from slopecal.stability.progressive.search import locate_with_first_stage
from slopecal.stability.results import SummaryRow, WarnedResult, shown
from slopecal.stability.search import findings
from slopecal.stability.search.bearing import about_bearing
from slopecal.stability.search.cautions import about_polyline, about_solution
from slopecal.stability.search.locating import ChosenSurface
from slopecal.stability.search.shapes import searches_any_shape
from slopecal.stability.search.trials import count_trials, trial_table
from slopecal.stability.slices.cautions import input_cautions
from slopecal.stability.slices.findings import soil_outside_field
from slopecal.stability.slices.forces import Solution, solve_surface
from slopecal.stability.slices.section import both_sides, method_name
from slopecal.stability.slices.surfaces import Surface, in_brief, to_user
from slopecal.stability.slices.water.cautions import about_pore_pressure, about_surface_in_field
from slopecal.stability.support_forces import (
    BarForce,
    PileForce,
    about_piles,
    bar_forces,
    pile_forces,
    piles_text,
)

_STAND_INS = {layout.BY_BISHOP: "bishop", layout.BY_JANBU: "janbu"}


@dataclass(frozen=True)
class LocalMinimum:
    """A surface whose factor of safety is lower than that of any surface near it."""

    factor_of_safety: float
    surface: Surface


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(WarnedResult):
    """A factor of safety F, and the slip surface that it belongs to.

    Lengths are in m and forces in kN/m, or in ft and lb/ft, as the slope's `units` say.

    Attributes
    ----------
    slope : Slope
        The slope that was analysed.
    factor_of_safety : float or None
        The number by which c and tan(phi) must be divided for the mass to be just in equilibrium.
        None only if a given surface has no solution; the warnings then say so.
    method : str
        The method of slices that was asked for.
    solved_by : str
        `method`; or, where that has no solution, "bishop" on a circle and "janbu", without his
        correction, on a polyline.
    surface : Circle or Polyline
        The given surface as it was fitted to the ground, or the critical one.
    warnings : tuple of str
        What to know before relying on F. `warning_codes` has the code of each.
    interslice_ratio : float or None
        lambda in X = lambda f(x) E, where Spencer's or Morgenstern and Price's method found one.
    janbu_f0 : float or None
        The correction factor that Janbu's F includes. None for the other methods.
    reinforcement : tuple of BarForce
        The `name`, `level`, `force`, `mode` and `direction` of each layer that the surface cuts.
    minima : tuple of LocalMinimum
        The `factor_of_safety` and `surface` of each distinct local minimum, lowest first. Empty
        for a given surface.
    trial_counts : dict of str to int
        How many circles of the search's grid were "solved", "solved_by_bishop", "not_driven" and
        "unsolved". Empty for a given surface.
    slices : dict of str to ndarray
        The slice table: a column for each quantity, with a row for each slice from the exit to
        the entry. Angles are in degrees.
    trials : ndarray, shape (circles, 6)
        xc, yc, radius, x exit, x entry and F for each circle of the grid. F is infinite where
        nothing drives the mass, and NaN where there is no solution.
    residual_factor : float or None
        How far a softening slope's strengths were taken from the peak (0) to the residual (1).
        None if the slope does not soften.
    progressive : ProgressiveFailure or None
        Which part of the surface softened, if the slope's residual factor is "progressive".
    other_shapes : OtherShapes or None
        After a search over circles, the non-circular `surface` that is more than 3 % lower, at the
        means or with the layers in `weak` weak. None if there is none, or none was sought.
    drawdown_stages : tuple of float or None
        F of the surface in the three stages of a rapid drawdown: before it, undrained, and drained
        where that is weaker. A stage that has no F is None. None without a drawdown.
    piles : tuple of PileForce
        The `name`, `level`, `force`, `shear` and `mode` of each row of piles that the surface cuts.
    nominal_values : dict of str to float
        The inputs that were taken at their nominal values, and not at their means.
    """

    slope: Slope
    factor_of_safety: float | None
    method: str
    solved_by: str
    surface: Surface
    warnings: tuple[str, ...]
    interslice_ratio: float | None
    janbu_f0: float | None
    reinforcement: tuple[BarForce, ...]
    minima: tuple[LocalMinimum, ...]
    trial_counts: dict[str, int]
    slices: dict[str, np.ndarray]
    trials: Floats
    residual_factor: float | None = None
    progressive: ProgressiveFailure | None = None
    other_shapes: OtherShapes | None = None
    drawdown_stages: tuple[float | None, ...] | None = None
    piles: tuple[PileForce, ...] = ()
    nominal_values: dict[str, float] = field(default_factory=dict)

    @property
    def noncircular_factor_of_safety(self) -> float | None:
        """The lowest F of any shape at the means, where `other_shapes` shows that it matters."""
        return self.other_shapes.factor_of_safety if self.other_shapes else None

    def _summary(self) -> Iterator[SummaryRow]:
        yield "Factor of safety", shown(self.factor_of_safety)
        if self.other_shapes:
            yield "On a surface of any shape", shown(self.noncircular_factor_of_safety)
        yield "Method", f"{self.solved_by}, {len(self.slices['slice'])} slices"
        yield "Critical surface" if self.minima else "Given surface", in_brief(self.surface)
        if self.slope.reinforcement:
            total = sum(bar.force for bar in self.reinforcement)
            yield "Reinforcement", f"{len(self.reinforcement)} cut, total force {total:.5g}"
        if self.slope.piles:
            yield "Piles", piles_text(self.piles, self.slope.units)
        if self.nominal_values:
            yield NOMINAL_LABEL, nominal_text(self.nominal_values)
        if self.residual_factor is not None:
            yield "Residual factor", shown(self.residual_factor)


def analyze(
    slope: Slope,
    method: str = "spencer",
    *,
    circle: Sequence[float] | None = None,
    polyline: Sequence[Sequence[float]] | None = None,
    noncircular: bool = False,
    circles_only: bool = False,
    slices: int | None = None,
) -> Analysis:
    """Find a slope's lowest factor of safety, or that of a given surface, by a method of slices.

    Every random input is taken at its nominal value, or else at its mean. Unless a surface is
    given, both sides of the slope are searched for the critical circle. Give at most one of
    `circle`, `polyline` and `noncircular`.

    Parameters
    ----------
    slope : Slope
        The slope, as built in Python or read by `load_slope`.
    method : {"spencer", "morgenstern-price", "janbu", "bishop", "ordinary"}, default "spencer"
        The method of slices. "bishop" and "ordinary" need a circle.
    circle : (xc, yc, radius), optional
        A slip circle's centre and radius, in the slope's coordinates (m or ft).
    polyline : sequence of (x, y), optional
        A slip surface's vertices, in either direction (m or ft). It may overshoot the ground.
    noncircular : bool, default False
        Whether to search surfaces of any shape, as `Search.noncircular` also does.
    circles_only : bool, default False
        Whether to search circles and nothing else. By default a search over circles also looks at
        other shapes, and warns if they are more than 3 % lower.
    slices : int, optional
        How many slices to cut, from 4 to 5000; 50 by default. A section with many breaks in its
        ground, layers, water or loads gets more.

    Returns
    -------
    Analysis
        The factor of safety, its surface, the slice table and any warnings.

    Raises
    ------
    InputError
        If an argument is not valid, if a given surface does not cut a mass out of the slope, or
        if nothing drives a slide.

    Notes
    -----
    F is the number by which c and tan(phi) must be divided for the mass to be just in equilibrium.
    The methods of Spencer and of Morgenstern and Price balance both forces and moments. Janbu's
    balances forces, and includes his correction f0. Bishop's simplified method and the ordinary
    method of Fellenius balance moments. The manual's page on methods gives the equations.

    Examples
    --------
    >>> from slopecal import Slope, analyze
    >>> slope = Slope(
    ...     units="si",
    ...     geometry={"height": 10, "slope": "2H:1V"},
    ...     layers=[{"unit_weight": 20, "cohesion": 3, "friction_angle": 19.6}],
    ... )
    >>> critical = analyze(slope, "bishop")
    >>> round(critical.factor_of_safety, 2)
    0.99
    >>> given = analyze(slope, "bishop", circle=(5, 20, 20))
    >>> given.factor_of_safety > critical.factor_of_safety
    True
    """
    is_given = circle is not None or polyline is not None
    any_shape = searches_any_shape(require_slope(slope), noncircular, circles_only, is_given)
    parameters = Parameters(as_analysed(slope))
    values = parameters.values()
    sections = both_sides(parameters, method, slices)
    chosen = locate_with_first_stage(sections, values, circle, polyline, any_shape)
    analysis = describe(chosen, values, method)
    if not (is_given or any_shape or circles_only):
        analysis = with_other_shapes(analysis, slices)
    return replace(analysis, slope=slope, nominal_values=nominal_values(slope))


def with_other_shapes(analysis: Analysis, slices: int | None) -> Analysis:
    """The analysis of a search over circles, with what a look at other shapes adds to it."""
    other = look_at_other_shapes(analysis.slope, analysis.method, slices, analysis.factor_of_safety)
    if other is None:
        return analysis
    return replace(analysis, other_shapes=other, warnings=(*other.warnings, *analysis.warnings))


def describe(chosen: ChosenSurface, values: Floats, method: str) -> Analysis:
    """Solve a chosen surface in full for the one sample in `values`, and gather its warnings."""
    method = method_name(method)
    section = chosen.section
    if is_progressive(section.slope):
        return _describe_progressive(section.slope, chosen, method)
    solution = solve_surface(section, chosen.shape, values)
    is_solved = solution.status != layout.NO_ROOT
    trial_counts = count_trials(chosen.search)
    piles = pile_forces(section, chosen.shape, solution)

    warnings = [*_about_surface(chosen, solution, values), *about_piles(section.slope, piles)]
    if not is_solved:
        warnings.append(findings.surface_unsolved(method))
    if trial_counts.get("unsolved"):
        warnings.append(findings.trial_circles_unsolved(trial_counts["unsolved"]))

    minima = tuple(
        LocalMinimum(minimum.factor, to_user(minimum.shape, minimum.section.side))
        for minimum in chosen.minima
    )
    return Analysis(
        slope=section.slope,
        factor_of_safety=solution.factor if is_solved else None,
        method=method,
        solved_by=_STAND_INS.get(solution.status, method),
        surface=to_user(chosen.shape, section.side),
        warnings=tuple(warnings),
        interslice_ratio=solution.ratio,
        janbu_f0=solution.janbu_f0 if section.method == layout.JANBU else None,
        reinforcement=bar_forces(section.slope, solution),
        minima=minima,
        trial_counts=trial_counts,
        slices=solution.table | strength_columns(section, chosen.shape),
        trials=trial_table(chosen.search),
        residual_factor=section.parameters.means.get(RESIDUAL_FACTOR),
        drawdown_stages=_drawdown_stages(solution),
        piles=piles,
    )


def _about_surface(chosen: ChosenSurface, solution: Solution, values: Floats) -> list[str]:
    """The warnings about the inputs, the choice of the surface, and the forces on it."""
    section = chosen.section
    warnings = input_cautions(section.slope, section.strips)
    if not chosen.minima:  # soil that a given surface does not reach is of no account
        warnings = [warning for warning in warnings if not soil_outside_field.matches(warning)]
    warnings += about_pore_pressure(section.slope, section.strips)
    if chosen.minima:
        warnings += about_bearing(chosen.minima, values)
    warnings += chosen.notes
    warnings += about_solution(section, solution)
    warnings += about_surface_in_field(section.parameters, solution.table)
    if chosen.minima and chosen.minima[0].is_polyline:
        warnings += about_polyline(solution, section)
    return warnings


def _describe_progressive(slope: Slope, chosen: ChosenSurface, method: str) -> Analysis:
    """As `describe`, at the means, with the residual factor that the rule gives the surface."""
    failure, columns = progressive_failure(chosen.section, chosen.shape)
    section = blended_section(chosen.section, failure.residual_factor)
    analysis = describe(replace(chosen, section=section), section.parameters.values(), method)
    minima = analysis.minima
    if minima and analysis.factor_of_safety is not None:
        # The search took Janbu's f0 at the peak strength, so its F may differ from the final one.
        minima = (LocalMinimum(analysis.factor_of_safety, analysis.surface), *minima[1:])
    return replace(
        analysis,
        slope=slope,
        minima=minima,
        warnings=(*failure.warnings(analysis.factor_of_safety), *analysis.warnings),
        slices=analysis.slices | columns,
        progressive=failure,
    )


def _drawdown_stages(solution: Solution) -> tuple[float | None, ...] | None:
    return tuple(factor if np.isfinite(factor) else None for factor in solution.stages) or None
