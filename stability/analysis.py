"""The factor of safety of a slope, at the means of its inputs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats
from slopecal.stability.model.bars import lay_bars
from slopecal.stability.model.cautions import cautions
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope, is_progressive, require_slope
from slopecal.stability.model.softening import FACTOR
from slopecal.stability.progressive.report import (
    ProgressiveFailure,
    blended,
    strength_columns,
    trace,
)
from slopecal.stability.progressive.search import locate_progressive
from slopecal.stability.search.cautions import about_solution
from slopecal.stability.search.locating import ChosenSurface, locate
from slopecal.stability.search.minima import CircleSearch
from slopecal.stability.slices.forces import Solution, solve_surface
from slopecal.stability.slices.section import both_sides, method_name
from slopecal.stability.slices.surfaces import Surface, mirror_circles, to_user


@dataclass(frozen=True)
class LocalMinimum:
    """A surface that no nearby one beats."""

    factor_of_safety: float
    surface: Surface


@dataclass(frozen=True)
class BarForce:
    """A layer of reinforcement that the surface cuts. A passive `force` is before division by F."""

    name: str
    level: float
    force: float
    mode: str
    direction: str


@dataclass(frozen=True, eq=False)
class Analysis:
    """A factor of safety and the surface that it belongs to.

    Attributes:
        factor_of_safety: None only if a given surface has no solution; the warnings say so.
        solved_by: `method`, or "bishop" on a circle for which `method` has no solution.
        interslice_ratio: lambda in X = lambda f(x) E, for the methods that solve for it.
        janbu_f0: the correction that Janbu's F includes.
        minima: a search's distinct local minima, lowest first.
        trial_counts: the grid's circles, by outcome.
        slices: the slice table, a column for each quantity.
        trials: a row (xc, yc, radius, x exit, x entry, F) for each circle of the grid.
        residual_factor: the one that a softening slope's strengths were blended by.
        progressive: where that factor came from, if it is "progressive".
    """

    slope: Slope = field(repr=False)
    factor_of_safety: float | None
    method: str
    solved_by: str
    surface: Surface
    warnings: tuple[str, ...]
    interslice_ratio: float | None
    janbu_f0: float | None
    reinforcement: tuple[BarForce, ...]
    minima: tuple[LocalMinimum, ...] = field(repr=False)
    trial_counts: dict[str, int] = field(repr=False)
    slices: dict[str, np.ndarray] = field(repr=False)
    trials: Floats = field(repr=False)
    residual_factor: float | None = None
    progressive: ProgressiveFailure | None = field(default=None, repr=False)


def analyze(
    slope: Slope,
    method: str = "spencer",
    *,
    circle: Sequence[float] | None = None,
    polyline: Sequence[Sequence[float]] | None = None,
    noncircular: bool = False,
    slices: int | None = None,
) -> Analysis:
    """The factor of safety on a given `circle` (xc, yc, radius) or `polyline`, or else the lowest.

    The search is over circles; `noncircular` goes on to polylines. `slices` is 50 by default.
    """
    if is_progressive(require_slope(slope)):
        located = locate_progressive(slope, method, circle, polyline, noncircular, slices)
        return _describe_progressive(slope, located, method)
    parameters = Parameters(slope)
    values, sections = parameters.values(), both_sides(parameters, method, slices)
    return describe(locate(sections, values, circle, polyline, noncircular), values, method)


def describe(located: ChosenSurface, values: Floats, method: str) -> Analysis:
    """Solve a located surface in full."""
    section, method = located.section, method_name(method)
    solution = solve_surface(section, located.shape, values)
    counts = _count_trials(located.found)
    notes = [*cautions(section.slope), *located.notes, *about_solution(section, solution)]
    if solution.status == layout.NO_ROOT:
        notes.append(
            f"{method} has no solution on this surface with every m-alpha positive; try a tension "
            "crack, a gentler exit or another method."
        )
    if counts.get("unsolved"):
        notes.append(f"{counts['unsolved']} trial circles could not be solved.")
    return Analysis(
        slope=section.slope,
        factor_of_safety=None if solution.status == layout.NO_ROOT else solution.factor,
        method=method,
        solved_by="bishop" if solution.status == layout.BY_BISHOP else method,
        surface=to_user(located.shape, section.side),
        warnings=tuple(notes),
        interslice_ratio=solution.ratio,
        janbu_f0=solution.janbu_f0 if section.method == layout.JANBU else None,
        reinforcement=_bar_forces(section.slope, solution),
        minima=tuple(
            LocalMinimum(m.factor, to_user(m.shape, m.section.side)) for m in located.minima
        ),
        trial_counts=counts,
        slices=solution.table | strength_columns(section, located.shape),
        trials=_trials(located.found),
        residual_factor=section.parameters.means.get(FACTOR),
    )


def _describe_progressive(slope: Slope, located: ChosenSurface, method: str) -> Analysis:
    failure, columns = trace(located.section, located.shape)
    section = blended(located.section, failure.residual_factor)
    found = describe(replace(located, section=section), section.parameters.values(), method)
    minima = found.minima
    if minima and found.factor_of_safety is not None:  # the search took Janbu's f0 at the peak
        minima = (LocalMinimum(found.factor_of_safety, found.surface), *minima[1:])
    return replace(
        found,
        slope=slope,
        minima=minima,
        warnings=(*failure.warnings(found.factor_of_safety), *found.warnings),
        slices=found.slices | columns,
        progressive=failure,
    )


def _count_trials(found: CircleSearch | None) -> dict[str, int]:
    if found is None:
        return {}
    count = np.bincount(np.concatenate([t.status for t in found.trials]), minlength=5).tolist()
    return {
        "solved": count[layout.SOLVED] + count[layout.DETERMINATE],
        "solved_by_bishop": count[layout.BY_BISHOP],
        "not_driven": count[layout.NO_DRIVE],
        "unsolved": count[layout.NO_ROOT],
    }


def _trials(found: CircleSearch | None) -> Floats:
    rows = [np.empty((0, 6))]
    for trial in found.trials if found else ():
        circles = mirror_circles(trial.grid.circles, trial.family.section.side)
        rows.append(np.c_[circles, trial.factor])
    return np.concatenate(rows)


def _bar_forces(slope: Slope, solution: Solution) -> tuple[BarForce, ...]:
    bars, names, forces = lay_bars(slope), slope.names("reinforcement"), []
    for number, force in solution.ties:
        bar = bars[number]
        entry, level = slope.reinforcement[bar.entry], float(bar.ends[:, 1].mean())
        forces.append(BarForce(names[bar.entry], level, force, entry.mode, entry.direction))
    return tuple(forces)
