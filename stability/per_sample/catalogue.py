"""The surfaces of a search for every sample, each with a number.

They are a *grid* of circles, and then a *pool* of local minima that were refined for trial samples.
"""

from collections.abc import Sequence

import numpy as np

from slopecal.kernels.geometry.edges import CIRCLE_COLUMNS, X_ENTRY, X_EXIT
from slopecal.kernels.layout import Floats, Ints, Slices
from slopecal.stability.model.inputs import InputError
from slopecal.stability.per_sample.sliced_circles import SlicedCircles, check_room
from slopecal.stability.search.circles import POSITION_COLUMNS
from slopecal.stability.search.grid import Grid
from slopecal.stability.search.minima import (
    CircleFilter,
    Minimum,
    Trials,
    lay_grids,
    refine_grids,
    trials_of,
)
from slopecal.stability.slices.section import Section, warm_start
from slopecal.stability.slices.surfaces import Surface, to_user

CIRCLES = 10_000  # more than a plain search has, since most samples are not refined
NO_MODE = -1


class Catalogue:
    """The circles of the grid and of the pool, sliced and numbered in that order.

    Parameters
    ----------
    sections : sequence of Section
        The sides of the slope to search.
    mean : ndarray, shape (rows, 1)
        The values at the means.
    admit : CircleFilter, optional
        Picks the circles that may be used.

    Attributes
    ----------
    at_means : CircleSearch
        The search over circles at the means.
    minima_at_means : list of Minimum
        The local minima there, lowest first, which begin the pool.
    pool : list of Minimum
        The pool, in the order in which it was added.
    grid : SlicedCircles
        The grid's circles that may be used.
    """

    def __init__(
        self, sections: Sequence[Section], mean: Floats, admit: CircleFilter | None = None
    ) -> None:
        grids = lay_grids(sections, CIRCLES)
        check_room([(family.section, grid.circles) for family, grid in grids])
        self.method = sections[0].method
        self.pool: list[Minimum] = []
        self._mean = mean
        self._probes = mean
        self._families = [family for family, _ in grids]
        self.grid = SlicedCircles(
            self._families,
            [grid.positions for _, grid in grids],
            [grid.circles for _, grid in grids],
        )
        solved_grids = self._solve_at_means([grid for _, grid in grids], admit)
        if admit:
            self.grid = self._slice([own.grid.positions[own.admitted] for own in solved_grids])
        else:
            self.grid.fit_screen(mean, self.method)
        self.at_means = refine_grids(solved_grids, mean, admit)
        if not self.at_means.minima:
            raise InputError(
                "nothing drives a slide on any trial circle; check the ground and loads"
            )
        self.minima_at_means = self.at_means.minima
        self.add(self.at_means.minima)

    def __len__(self) -> int:
        return len(self.grid) + len(self._pool)

    def add(self, minima: Sequence[Minimum]) -> None:
        """Put circles in the pool. This renumbers the pool."""
        self.pool += minima
        positions = []
        for family in self._families:
            without_repeats = dict.fromkeys(
                tuple(minimum.position)
                for minimum in self.pool
                if minimum.family.is_like(family) and not minimum.is_polyline
            )
            positions.append(np.array(list(without_repeats)).reshape(-1, POSITION_COLUMNS))
        self._pool = self._slice(positions)

    def fit_screen(self, probes: Floats) -> None:
        """Fit each circle's ratio of the method's F to Bishop's, to these and earlier samples."""
        self._probes = np.c_[self._probes, probes]
        self.grid.fit_screen(self._probes, self.method)
        self._pool.fit_screen(self._probes, self.method)

    def minimum(self, number: int) -> Minimum:
        """One of the circles. Its F is NaN, since that depends on the sample."""
        circles, index = self._look_up(number)
        family = circles.families[index]
        return Minimum(np.nan, circles.shapes[index], family, circles.positions[index])

    def surface(self, number: int) -> Surface:
        """One of the circles, in the user's frame."""
        circle = self.minimum(number)
        return to_user(circle.shape, circle.section.side)

    def user_circles(self, numbers: Ints) -> Floats:
        """Rows of (xc, yc, radius, x exit, x entry) in the user's frame; NaN for number -1.

        A polyline has only the last two.
        """
        no_surface = np.full((1, CIRCLE_COLUMNS), np.nan)
        return np.concatenate([*self._user_rows(), no_surface])[numbers]

    def deepest_layer(self, number: int) -> int:
        """The deepest layer that a surface's base reaches."""
        slices, index = self.slices_of(number)
        start, stop = slices.first[index : index + 2]
        own = slices.table[start:stop], slices.rows[start:stop], np.array([0, stop - start])
        return int(self._families[0].section.deepest_layers(*own)[0])

    def modes(self) -> Ints:
        """A code for each surface, which those share that slide one way and reach the same layer.

        One more entry, `NO_MODE`, comes last: that of the surface number -1.
        """
        _, *pools = self.all_slices()
        of_grid = [trials.deepest_layer[trials.admitted] for trials in self.at_means.trials]
        layers = np.concatenate([*of_grid, *map(self._deepest_layers, pools)])
        rows = np.concatenate(self._user_rows())
        slides_right = rows[:, X_EXIT] > rows[:, X_ENTRY]
        return np.append(2 * layers + slides_right, NO_MODE)

    def slices_of(self, number: int) -> tuple[Slices, int]:
        """The slices that hold a surface, and its index among them."""
        circles, index = self._look_up(number)
        return circles.slices, index

    def all_slices(self) -> list[Slices]:
        """The slices of every surface, in the order of their numbers."""
        return [self.grid.slices, self._pool.slices]

    def _deepest_layers(self, slices: Slices) -> Ints:
        return self._families[0].section.deepest_layers(slices.table, slices.rows, slices.first)

    def _user_rows(self) -> list[Floats]:
        return [self.grid.user_shapes, self._pool.user_shapes]

    def _look_up(self, number: int) -> tuple[SlicedCircles, int]:
        """The grid or the pool, and a circle's index in it."""
        if number < len(self.grid):
            return self.grid, number
        return self._pool, number - len(self.grid)

    def _slice(self, positions: Sequence[Floats]) -> SlicedCircles:
        """Slice each family's positions, and make them ready to solve and to screen."""
        circles = SlicedCircles(self._families, positions)
        warm_start(circles.slices, self._mean, self.method)
        circles.fit_screen(self._probes, self.method)
        return circles

    def _solve_at_means(self, grids: Sequence[Grid], admit: CircleFilter | None) -> list[Trials]:
        """Each family's grid, solved from the slices that are stored for the samples."""
        solved = warm_start(self.grid.slices, self._mean, self.method)
        ends = np.cumsum([len(grid.positions) for grid in grids[:-1]], dtype=np.int64)
        factors = np.split(solved.factor[:, 0], ends)
        statuses = np.split(solved.status[:, 0].astype(np.int64), ends)
        layers = np.split(self._deepest_layers(self.grid.slices), ends)
        return [
            trials_of(family, grid, factor, status, layer, admit)
            for family, grid, factor, status, layer in zip(
                self._families, grids, factors, statuses, layers, strict=True
            )
        ]
