"""Find each distinct local minimum of F over a slope's circles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import LAYER, Flags, Floats, Ints
from slopecal.stability.model.inputs import InputError
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.grid import Grid, can_slide, lay_grid
from slopecal.stability.search.jumps import refine_over_jumps, starts_of_each_kind
from slopecal.stability.search.refine import refine
from slopecal.stability.slices.section import Section

CIRCLES = 4000
BATCH_SLICES = 12_000  # sliced at a time, so that the arrays stay in cache
_MOST_STARTS = 12

#: Picks the circles of a section that a search may use.
CircleFilter = Callable[[Section, Floats], Flags]


@dataclass(frozen=True)
class Minimum:
    """A local minimum: its F, its circle or polyline in the section's frame, and its place."""

    factor: float
    shape: Floats
    family: CircleFamily
    position: Floats

    @property
    def section(self) -> Section:
        return self.family.section


@dataclass(frozen=True)
class Trials:
    """One facing's grid, with each circle's F and the kernel's status."""

    family: CircleFamily
    grid: Grid
    factor: Floats
    status: Ints
    admitted: Flags


@dataclass(frozen=True)
class CircleSearch:
    """A search's minima, lowest first, and the grids behind them."""

    minima: list[Minimum]
    trials: list[Trials]


def batches(section: Section, count: int) -> list[slice]:
    size = max(BATCH_SLICES // (section.slices + len(section.strips.x)), 1)
    return [slice(start, start + size) for start in range(0, count, size)]


def factors(
    section: Section,
    shapes: Floats,
    values: Floats,
    sample: Ints,
    admit: CircleFilter | None = None,
) -> Floats:
    """F of each shape, for its own column of `values`. Infinite where it is not admitted."""
    found = np.empty(len(shapes))
    for batch in batches(section, len(shapes)):
        slices = section.cut(shapes[batch])
        found[batch] = section.solve(slices, values, sample[batch]).factor[:, 0]
        if admit:
            found[batch][~admit(section, shapes[batch])] = np.inf
    return found


def refine_starts(
    family: CircleFamily,
    positions: Floats,
    values: Floats,
    sample: Ints,
    admit: CircleFilter | None = None,
) -> list[Minimum]:
    """Refine each place for its own column of `values`."""
    if not len(positions):
        return []

    def objective(circles: Floats, start: Ints) -> Floats:
        return factors(family.section, circles, values, sample[start], admit)

    start = objective(family.circles(positions), np.arange(len(positions)))
    descend = refine_over_jumps if family.section.slope.reinforcement else refine
    positions, factor = descend(family, positions, start, objective, sample)
    circles = family.circles(positions)
    return [
        Minimum(float(f), c, family, p) for f, c, p in zip(factor, circles, positions, strict=True)
    ]


def lay_grids(sections: Sequence[Section], count: int) -> list[tuple[CircleFamily, Grid]]:
    """A grid for each facing on which something can slide; [search] may set the `count`."""
    families = [CircleFamily(section) for section in sections if can_slide(section)]
    if not families:
        raise InputError("is level and unloaded, so nothing can slide", "geometry.ground")
    count = sections[0].slope.search.circles or count
    grids = [(family, lay_grid(family, count)) for family in families]
    grids = [(family, grid) for family, grid in grids if len(grid.positions)]
    if not grids:
        raise InputError(
            "no circle fits the ground, the hard stratum, the tension crack and these limits; "
            "widen them (exit is the lower end of a surface, and entry the upper)",
            "search",
        )
    return grids


def search_circles(
    grids: Sequence[tuple[CircleFamily, Grid]], values: Floats, admit: CircleFilter | None = None
) -> CircleSearch:
    """Search for the one sample in `values`: solve the grids, then refine their minima."""
    minima, trials = [], []
    for family, grid in grids:
        trial, layer = _solve_grid(family, grid, values, admit)
        trials.append(trial)
        chosen = _starts(family, grid, trial.factor, layer)
        if family.section.slope.reinforcement:
            more = starts_of_each_kind(family.section, grid.circles, trial.factor, _MOST_STARTS)
            chosen = list(dict.fromkeys([*chosen, *more]))
        starts = grid.positions[chosen]
        minima += refine_starts(family, starts, values, np.zeros(len(starts), np.int64), admit)
    return CircleSearch(distinct(minima), trials)


def _solve_grid(
    family: CircleFamily, grid: Grid, values: Floats, admit: CircleFilter | None
) -> tuple[Trials, Ints]:
    """The grid solved, and the last layer that each circle reaches."""
    section, count = family.section, len(grid.circles)
    factor, admitted = np.empty(count), np.ones(count, bool)
    status, layer = np.empty((2, count), np.int64)
    for batch in batches(section, count):
        slices = section.cut(grid.circles[batch])
        solved = section.solve(slices, values)
        factor[batch], status[batch] = solved.factor[:, 0], solved.status[:, 0]
        layer[batch] = np.maximum.reduceat(slices.rows[:, LAYER], slices.first[:-1])
        if admit:
            admitted[batch] = admit(section, grid.circles[batch])
    factor[~admitted] = np.inf
    return Trials(family, grid, factor, status, admitted), layer


def _starts(family: CircleFamily, grid: Grid, factor: Floats, layer: Ints) -> list[int]:
    """Circles that beat all that reach the same layer from the neighbouring stations."""
    factor = np.fmin(factor, np.inf)
    cell = layer, grid.stations[:, 0] + 1, grid.stations[:, 1] + 1
    lowest = np.full([axis.max() + 2 for axis in cell], np.inf)
    np.minimum.at(lowest, cell, factor)
    for axis in (1, 2):
        lowest = np.minimum(lowest, np.minimum(np.roll(lowest, 1, axis), np.roll(lowest, -1, axis)))
    local = np.flatnonzero((factor <= lowest[cell]) & np.isfinite(factor))
    local = local[np.argsort(factor[local], kind="stable")]
    face = np.searchsorted(family.corners, grid.positions[:, :2].mean(axis=1))
    chosen: list[int] = []
    for k in local.tolist():
        rivals = [c for c in chosen if layer[c] == layer[k]]
        # With c = 0 every sliver of a face has much the same F.
        twins = [c for c in rivals if face[c] == face[k] and factor[k] <= 1.002 * factor[c]]
        close = [c for c in rivals if overlap(grid.positions[c], grid.positions[k]) > 0.75]
        if not rivals or (len(chosen) < _MOST_STARTS and not twins and not close):
            chosen.append(k)
    return chosen


def overlap(a: Floats, b: Floats) -> float:
    """The share of the ground spanned by either place that both span."""
    return float((min(a[1], b[1]) - max(a[0], b[0])) / (max(a[1], b[1]) - min(a[0], b[0])))


def _same(a: Minimum, b: Minimum) -> bool:
    if a.family is not b.family:
        return False
    if max(a.position[2], b.position[2]) < 0.02 and abs(a.factor - b.factor) <= 0.005 * a.factor:
        faces = np.searchsorted(a.family.corners, [a.position[:2].mean(), b.position[:2].mean()])
        if faces[0] == faces[1]:
            return True
    return overlap(a.position, b.position) > 0.85 and abs(a.position[2] - b.position[2]) < 0.1


def distinct(minima: Sequence[Minimum]) -> list[Minimum]:
    """The minima with a finite F, lowest first, without repeats."""
    kept: list[Minimum] = []
    for minimum in sorted(minima, key=lambda m: m.factor):
        if np.isfinite(minimum.factor) and not any(_same(k, minimum) for k in kept):
            kept.append(minimum)
    return kept
