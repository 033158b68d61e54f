"""The lowest F over a slope's circles, for any number of samples.

The circles are a grid, and a pool of refined local minima that is taught on probe samples. Bishop's
equation screens them. Another method scales each circle's screen by the ratio that the probes
showed between the two, less a margin, and `audit` measures what that screen misses.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import (
    BISHOP,
    LANES,
    LAYER,
    MOMENT_DRIVE,
    NO_ROOT,
    Floats,
    Ints,
)
from slopecal.kernels.methods.batch import solve
from slopecal.kernels.screening.pruning import Best, lower
from slopecal.stability.model.inputs import InputError
from slopecal.stability.per_sample.leverage import measure_leverage
from slopecal.stability.per_sample.sliced_circles import SlicedCircles, check_room
from slopecal.stability.search.minima import (
    CircleFilter,
    Minimum,
    lay_grids,
    refine_starts,
    search_circles,
)
from slopecal.stability.slices.section import Section, warm_start
from slopecal.stability.slices.surfaces import Surface, to_user

CIRCLES = 10_000
_MARGIN = 0.002
SCREEN_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Audit:
    """The screened search against every circle solved, on `samples` that did not set the screen.

    `missed` counts the samples whose F it overstated by more than 0.01 %, and `worst` is the
    greatest share by which it overstated any.
    """

    samples: int
    missed: int
    worst: float
    margin: float


class LowestFactor:
    """A search for every sample. Circles are numbered through the grid, then the pool."""

    def __init__(
        self, sections: Sequence[Section], mean: Floats, admit: CircleFilter | None = None
    ) -> None:
        grids = lay_grids(sections, CIRCLES)
        check_room([(family.section, grid.circles) for family, grid in grids])
        self.found = search_circles(grids, mean, admit)
        if not self.found.minima:
            raise InputError(
                "nothing drives a slide on any trial circle; check the ground and loads"
            )
        self.method, self._mean, self._admit = sections[0].method, mean, admit
        self._parameters = sections[0].parameters
        self._families = [family for family, _ in grids]
        # The likeliest first, so that a leaf's best falls early.
        orders = [np.argsort(trial.factor, kind="stable") for trial in self.found.trials]
        kept = [
            t.grid.positions[o[t.admitted[o]]]
            for t, o in zip(self.found.trials, orders, strict=True)
        ]
        self._grid = SlicedCircles(self._families, kept)
        warm_start(self._grid.slices, mean, self.method)
        self.refined_circles: list[Minimum] = []
        self.margin = 0.0 if self.method == BISHOP else _MARGIN
        self._probes = mean
        self._grid.fit_screen(self._probes, self.method)
        self.add(self.found.minima)
        self._leverage = measure_leverage(
            self._parameters, self._pool.slices, mean, self.found.minima[0].factor
        )

    def __len__(self) -> int:
        return len(self._grid.positions) + len(self._pool.positions)

    def add(self, minima: Sequence[Minimum]) -> None:
        """Put circles in the pool. This renumbers the pool."""
        self.refined_circles += minima
        positions = []
        for family in self._families:
            own = (tuple(m.position) for m in self.refined_circles if m.section is family.section)
            positions.append(np.array(list(dict.fromkeys(own))).reshape(-1, 3))
        self._pool = SlicedCircles(self._families, positions)
        warm_start(self._pool.slices, self._mean, self.method)
        self._pool.fit_screen(self._probes, self.method)

    def _locate(self, number: int) -> tuple[SlicedCircles, int]:
        in_grid = len(self._grid.positions)
        return (self._grid, number) if number < in_grid else (self._pool, number - in_grid)

    def circle(self, number: int, factor: float = np.nan) -> Minimum:
        circles, k = self._locate(number)
        return Minimum(factor, circles.shapes[k], circles.families[k], circles.positions[k])

    def surface(self, number: int) -> Surface:
        circle = self.circle(number)
        return to_user(circle.shape, circle.section.side)

    def user_circles(self, numbers: Ints) -> Floats:
        """Rows of (xc, yc, radius, x exit, x entry) in the user's frame; NaN for number -1."""
        shapes = np.r_[self._grid.user_shapes, self._pool.user_shapes, np.full((1, 5), np.nan)]
        return shapes[numbers]

    def deepest_layer(self, number: int) -> int:
        """The last listed layer that a circle's base reaches."""
        circles, k = self._locate(number)
        return int(circles.slices.rows[slice(*circles.slices.first[k : k + 2]), LAYER].max())

    def lowest(self, values: Floats) -> Best:
        """Each sample's lowest F, with its circle. F is NaN, and the circle -1, if none solves."""
        pool, values = self._pool.slices, self._per_unit_drive(values)
        first = solve(pool._replace(per_surface=pool.per_surface[:1]), values, self.method)
        status = first.status[0].astype(np.int64)
        best = Best(np.fmin(first.factor[0], np.inf), np.zeros_like(status), status)
        self._lower(self._pool, values, best)
        best.circle[:] += len(self._grid.positions)
        self._lower(self._grid, values, best)
        unsolved = best.status == NO_ROOT
        best.factor[unsolved], best.circle[unsolved] = np.nan, -1
        return best

    def _per_unit_drive(self, values: Floats) -> Floats:
        """Divide each sample's forces by its drive. F is unchanged, and boxes are far tighter."""
        drive = np.abs(self._pool.slices.totals[0, MOMENT_DRIVE])
        if len(drive) == 1 or not drive.any():
            return values
        scale = drive @ self._mean[: len(drive)] / np.maximum(drive @ values[: len(drive)], 1e-9)
        return np.where(
            self._parameters.force_rows()[:, None], values * scale.clip(0.1, 10), values
        )

    def _lower(self, circles: SlicedCircles, values: Floats, best: Best) -> Ints:
        levels = circles.in_play / (circles.ratio * (1.0 - self.margin))
        return lower(circles.slices, values, levels, self._leverage, self.method, best)

    def brute_force(self, values: Floats) -> Floats:
        """Each sample's lowest F, by solving every circle."""
        step = max(min(LANES, 4_000_000 // len(self)), 1)
        blocks = [values[:, start : start + step] for start in range(0, values.shape[1], step)]
        parts = (self._grid.slices, self._pool.slices)
        return np.concatenate(
            [
                np.fmin.reduce(np.concatenate([solve(p, block, self.method).factor for p in parts]))
                for block in blocks
            ]
        )

    def refined(self, values: Floats, start: Sequence[Minimum]) -> list[Minimum]:
        """The local minimum of each sample that is reached from its own starting circle."""
        found = list(start)
        for family in self._families:
            own = np.array([k for k, m in enumerate(start) if m.family is family], np.int64)
            positions = np.array([start[k].position for k in own]).reshape(-1, 3)
            for k, minimum in zip(
                own, refine_starts(family, positions, values, own, self._admit), strict=True
            ):
                found[k] = minimum
        return found

    def learn(self, probes: Floats, tolerance: float = 1e-4) -> Floats:
        """Refine each probe's critical circle, and return the share that its F fell by.

        The pool gains as few of those circles as bring every probe within `tolerance`.
        """
        best = self.lowest(probes)
        usable = np.isfinite(best.factor) & (best.factor > 0.0)
        probes, before = probes[:, usable], best.factor[usable]
        minima = self.refined(probes, [self.circle(k) for k in best.circle[usable]])
        goal, chosen = np.array([m.factor for m in minima]), []
        excess = 1.0 - goal / before
        gain = excess.clip(0.0)
        while excess.max(initial=0.0) > tolerance:
            chosen.append(worst := minima[excess.argmax()])
            excess[excess.argmax()] = 0.0
            factor = solve(worst.section.cut(worst.shape[None]), probes, self.method).factor[0]
            excess = np.fmin(excess, 1.0 - goal / np.maximum(factor, 1e-300))
        self.add(chosen)
        return gain

    def fit_screen(self, probes: Floats) -> None:
        """Learn each circle's ratio of the method's F to Bishop's from these samples too."""
        self._probes = np.c_[self._probes, probes]
        self._grid.fit_screen(self._probes, self.method)
        self._pool.fit_screen(self._probes, self.method)

    def narrow(self, pilots: Floats) -> None:
        """Set aside the circles that pilot samples put far from the lowest. For fields only.

        Boxes rule nothing out among a field's many rows. A circle goes if ln(F / lowest F) stays
        five standard deviations above zero, and above a tenth, over the pilots.
        """
        factor = solve(self._grid.slices, pilots, BISHOP).factor.clip(1e-9, 1e9)
        above = np.nan_to_num(np.log(factor / np.fmin.reduce(factor, axis=0)))
        far = (above.mean(axis=1) > 5.0 * above.std(axis=1)) & (above.min(axis=1) > 0.1)
        self._grid.in_play = ~far

    def audit(self, values: Floats) -> Audit:
        """Compare the screened search with brute force."""
        exact, screened = self.brute_force(values), self.lowest(values).factor
        known = np.isfinite(exact)
        excess = (np.fmin(screened, np.inf)[known] - exact[known]) / np.maximum(exact[known], 0.01)
        worst = float(np.minimum(excess, 1.0).max(initial=0.0))
        return Audit(values.shape[1], int(np.sum(excess > SCREEN_TOLERANCE)), worst, self.margin)

    def settle_screen(self, samples: Sequence[Floats]) -> Audit | None:
        """Audit on each set of samples in turn, and learn from it, until one is clean."""
        if self.method == BISHOP and self._grid.in_play.all():
            return None
        for values in samples[:-1]:
            audit = self.audit(values)
            if not audit.missed:
                return audit
            self.margin *= 2.0
            self._grid.in_play[:] = True
            self.fit_screen(values)
        return self.audit(samples[-1])
