"""Find each distinct local minimum of F over a slope's circles.

`search_circles` solves a grid for each side of the slope, picks the grid's own local minima as
starts, refines them, and drops the repeats.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from slopecal.kernels.layout import Flags, Floats, Ints
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import has_support
from slopecal.stability.search.circles import DEPTH, ENDS, ENTRY, EXIT, CircleFamily
from slopecal.stability.search.grid import Grid, can_slide, lay_grid
from slopecal.stability.search.jumps import refine_over_jumps, starts_of_each_kind
from slopecal.stability.search.refine import nan_as_inf, refine
from slopecal.stability.slices.section import Section

#: The size of each side's grid, unless [search] gives one.
CIRCLES = 4000
_FEWER_ABOVE_CRACK = 3  # those circles have little range in depth
_BATCH_SLICES = 12_000  # sliced at a time, so that the arrays stay in cache

# Choosing starts. A start is not needed if a lower one in the same layer is as like it as this.
_MOST_STARTS = 12
_LIKE_START_OVERLAP = 0.75
_LIKE_START_FACTOR = 1.002  # on one face: with c = 0, every sliver of it has much the same F

# Two refined minima are the same if they are this close,
_SAME_OVERLAP = 0.85
_SAME_DEPTH = 0.1
# or if both are slivers of one face, with much the same F.
_SLIVER_DEPTH = 0.02
_SAME_SLIVER_FACTOR = 0.005  # share of F

#: Picks the circles of a section that a search may use.
CircleFilter = Callable[[Section, Floats], Flags]


@dataclass(frozen=True)
class Minimum:
    """A local minimum of F.

    Attributes
    ----------
    factor : float
        Its F.
    shape : ndarray
        A circle (xc, yc, radius, x exit, x entry) or a polyline's vertices, in the section's frame.
    family : CircleFamily
        The circles that it was found among.
    position : ndarray
        Its exit, entry and depth in that family. A polyline's depth is NaN.
    vertices : ndarray or None
        A polyline as the search moves it: see `kernels.polylines.layout`. None for a circle.
    """

    factor: float
    shape: Floats
    family: CircleFamily
    position: Floats
    vertices: Floats | None = None

    @property
    def section(self) -> Section:
        return self.family.section

    @property
    def is_polyline(self) -> bool:
        return self.vertices is not None

    def with_factor_of_safety(self, factor: float) -> "Minimum":
        """The same surface, with the F that it has for another sample."""
        return replace(self, factor=float(factor))


@dataclass(frozen=True)
class Trials:
    """One side's grid, solved. Each array has an entry for each circle.

    Attributes
    ----------
    factor : ndarray
        F: NaN if unsolved, and infinite if the circle is not driven or not admitted.
    status : ndarray of int
        How the solver ended; see `kernels.layout`.
    admitted : ndarray of bool
        Whether the search's filter lets the circle be used.
    deepest_layer : ndarray of int
        The deepest layer that its base reaches.
    """

    family: CircleFamily
    grid: Grid
    factor: Floats
    status: Ints
    admitted: Flags
    deepest_layer: Ints


@dataclass(frozen=True)
class CircleSearch:
    """A search's minima, lowest first, and the solved grids that they came from."""

    minima: list[Minimum]
    trials: list[Trials]


def lay_grids(sections: Sequence[Section], count: int) -> list[tuple[CircleFamily, Grid]]:
    """A grid for each side that can slide, of about `count` circles or those of [search].

    With a tension crack, each side has a second grid, of the circles that are shallower than it.
    """
    sections = [section for section in sections if can_slide(section)]
    if not sections:
        raise InputError("is level and unloaded, so nothing can slide", "geometry.ground")
    count = sections[0].slope.search.circles or count
    counts = {CircleFamily(section): count for section in sections}
    for section in sections:
        if section.crack_depth > section.slope.search.min_depth:
            counts[CircleFamily(section, above_crack=True)] = count // _FEWER_ABOVE_CRACK
    grids = [(family, lay_grid(family, own_count)) for family, own_count in counts.items()]
    grids = [(family, grid) for family, grid in grids if len(grid.positions)]
    if not grids:
        raise InputError(
            "no circle fits the ground, the hard stratum, any impenetrable layer, the tension "
            "crack and these limits; widen them (exit is the lower end of a surface, "
            "and entry the upper)",
            "search",
        )
    return grids


def search_circles(
    grids: Sequence[tuple[CircleFamily, Grid]], values: Floats, admit: CircleFilter | None = None
) -> CircleSearch:
    """Search for the one sample in `values`, among the circles that `admit` allows."""
    solved_grids = [_solve_grid(family, grid, values, admit) for family, grid in grids]
    return refine_grids(solved_grids, values, admit)


def refine_grids(
    solved_grids: list[Trials], values: Floats, admit: CircleFilter | None = None
) -> CircleSearch:
    """Finish a search whose grids have been solved for the one sample in `values`."""
    minima: list[Minimum] = []
    for trials in solved_grids:
        starts = trials.grid.positions[_choose_starts(trials)]
        sample = np.zeros(len(starts), np.int64)
        minima += refine_starts(trials.family, starts, values, sample, admit)
    return CircleSearch(distinct(minima), solved_grids)


def refine_starts(
    family: CircleFamily,
    positions: Floats,
    values: Floats,
    sample: Ints,
    admit: CircleFilter | None = None,
) -> list[Minimum]:
    """The local minimum reached from each position, for its own `sample`, a column of `values`."""
    if not len(positions):
        return []

    def objective(circles: Floats, start: Ints) -> Floats:
        return factors(family.section, circles, values, sample[start], admit)

    factor = objective(family.circles(positions), np.arange(len(positions)))
    descend = refine_over_jumps if has_support(family.section.slope) else refine
    positions, factor = descend(family, positions, factor, objective, sample)
    return minima_at(family, positions, factor)


def minima_at(family: CircleFamily, positions: Floats, factors: Floats) -> list[Minimum]:
    """A `Minimum` for each refined position and its F."""
    rows = zip(factors.tolist(), family.circles(positions), positions, strict=True)
    return [Minimum(factor, circle, family, position) for factor, circle, position in rows]


def factors(
    section: Section,
    shapes: Floats,
    values: Floats,
    sample: Ints,
    admit: CircleFilter | None = None,
) -> Floats:
    """F of each shape for its own `sample`, a column of `values`; infinite if not admitted."""
    factor = np.empty(len(shapes))
    for batch in batches(section, len(shapes)):
        slices = section.cut(shapes[batch])
        factor[batch] = section.solve(slices, values, sample[batch]).factor[:, 0]
        if admit:
            factor[batch][~admit(section, shapes[batch])] = np.inf
    return factor


def batches(section: Section, count: int) -> list[slice]:
    """Split `count` surfaces into runs that are small enough to slice at once."""
    most_slices_each = section.slices + len(section.strips.x)
    if section.cells:
        most_slices_each += section.cells.usual_edges
    size = max(_BATCH_SLICES // most_slices_each, 1)
    return [slice(start, start + size) for start in range(0, count, size)]


def distinct(minima: Sequence[Minimum]) -> list[Minimum]:
    """The circles with a finite F, lowest first, without repeats."""
    return lowest_of_each(minima, _same)


def lowest_of_each(
    minima: Sequence[Minimum], same: Callable[[Minimum, Minimum], bool]
) -> list[Minimum]:
    """The minima with a finite F, lowest first, less any that is the `same` as a lower one."""
    kept: list[Minimum] = []
    for minimum in sorted(minima, key=lambda minimum: minimum.factor):
        if np.isfinite(minimum.factor) and not any(same(lower, minimum) for lower in kept):
            kept.append(minimum)
    return kept


def overlap(a: Floats, b: Floats) -> float:
    """The ground that two positions both span, over all that they span; negative if apart."""
    shared = min(a[ENTRY], b[ENTRY]) - max(a[EXIT], b[EXIT])
    whole = max(a[ENTRY], b[ENTRY]) - min(a[EXIT], b[EXIT])
    return float(shared / whole)


def _solve_grid(
    family: CircleFamily, grid: Grid, values: Floats, admit: CircleFilter | None
) -> Trials:
    section = family.section
    count = len(grid.circles)
    factor = np.empty(count)
    status = np.empty(count, np.int64)
    deepest_layer = np.empty(count, np.int64)
    for batch in batches(section, count):
        slices = section.cut(grid.circles[batch])
        solved = section.solve(slices, values)
        factor[batch] = solved.factor[:, 0]
        status[batch] = solved.status[:, 0]
        deepest_layer[batch] = section.deepest_layers(slices.table, slices.rows, slices.first)
    return trials_of(family, grid, factor, status, deepest_layer, admit)


def trials_of(
    family: CircleFamily,
    grid: Grid,
    factor: Floats,
    status: Ints,
    deepest_layer: Ints,
    admit: CircleFilter | None,
) -> Trials:
    """A solved grid, with an infinite F on the circles that `admit` does not allow."""
    admitted = np.ones(len(factor), bool)
    if admit:
        for batch in batches(family.section, len(factor)):
            admitted[batch] = admit(family.section, grid.circles[batch])
    return Trials(family, grid, np.where(admitted, factor, np.inf), status, admitted, deepest_layer)


def _choose_starts(trials: Trials) -> list[int]:
    """The indices of the grid's circles to refine. Each layer that is reached gets at least one."""
    positions = trials.grid.positions
    factor = trials.factor
    layer = trials.deepest_layer
    face = _faces(trials.family, positions)

    def repeats(circle: int, start: int) -> bool:
        if face[start] == face[circle] and factor[circle] <= _LIKE_START_FACTOR * factor[start]:
            return True
        return overlap(positions[start], positions[circle]) > _LIKE_START_OVERLAP

    starts: list[int] = []
    for circle in _grid_minima(trials).tolist():
        in_layer = [start for start in starts if layer[start] == layer[circle]]
        has_room = len(starts) < _MOST_STARTS
        if not in_layer or (has_room and not any(repeats(circle, start) for start in in_layer)):
            starts.append(circle)

    section = trials.family.section
    if has_support(section.slope):
        starts += starts_of_each_kind(section, trials.grid.circles, factor, _MOST_STARTS)
    return list(dict.fromkeys(starts))


def _grid_minima(trials: Trials) -> Ints:
    """The indices of the circles that no neighbour beats, lowest first.

    Neighbours reach the same layer, and have each end at the same station or the next.
    """
    factor = nan_as_inf(trials.factor)
    # The lowest F by layer, exit and entry, with an empty border for `roll` to wrap around.
    stations = trials.grid.stations + 1
    cell = trials.deepest_layer, stations[:, EXIT], stations[:, ENTRY]
    lowest = np.full([index.max() + 2 for index in cell], np.inf)
    np.minimum.at(lowest, cell, factor)
    for axis in (1, 2):
        either_side = np.minimum(np.roll(lowest, 1, axis), np.roll(lowest, -1, axis))
        lowest = np.minimum(lowest, either_side)
    minima = np.flatnonzero((factor <= lowest[cell]) & np.isfinite(factor))
    return minima[np.argsort(factor[minima], kind="stable")]


def _faces(family: CircleFamily, positions: Floats) -> Ints:
    """Which stretch of ground, between two corners, lies midway between each position's ends."""
    return np.searchsorted(family.corners, positions[:, ENDS].mean(axis=1))


def _same(a: Minimum, b: Minimum) -> bool:
    """Whether two minima are one, reached from different starts."""
    if a.family is not b.family:
        return False
    are_slivers = max(a.position[DEPTH], b.position[DEPTH]) < _SLIVER_DEPTH
    if are_slivers and abs(a.factor - b.factor) <= _SAME_SLIVER_FACTOR * a.factor:
        face_a, face_b = _faces(a.family, np.array([a.position, b.position]))
        if face_a == face_b:
            return True
    same_depth = abs(a.position[DEPTH] - b.position[DEPTH]) < _SAME_DEPTH
    return overlap(a.position, b.position) > _SAME_OVERLAP and same_depth
