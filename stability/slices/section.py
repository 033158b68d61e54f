"""A slope seen from one side, and the slices of its trial surfaces.

A `Section` is mirrored once, if need be, so that its masses slide to the left. Nothing below it
knows which way the user's slope faces.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from slopecal.kernels.geometry.edges import RADIUS, X_ENTRY, X_EXIT, circle_edges, polyline_edges
from slopecal.kernels.geometry.slicing import fill_slices
from slopecal.kernels.layout import (
    BISHOP,
    COHESION,
    DEPTH,
    FRICTION,
    JANBU,
    JANBU_F0,
    MORGENSTERN_PRICE,
    ORDINARY,
    SOLVED,
    SPENCER,
    START_FACTOR,
    START_RATIO,
    Floats,
    Ints,
    Slices,
    Strips,
)
from slopecal.kernels.methods.batch import Solutions, solve, solve_paired
from slopecal.stability.model.inputs import InputError, choose
from slopecal.stability.model.lines import mirrored
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.slices.strips import cut_strips, tolerance
from slopecal.stability.slices.ties import Ties

METHODS = {
    "bishop": BISHOP,
    "spencer": SPENCER,
    "ordinary": ORDINARY,
    "janbu": JANBU,
    "morgenstern-price": MORGENSTERN_PRICE,
}
SLICES = 50
FEWEST_SLICES, MOST_SLICES = 4, 5000


def method_name(method: str, key: str = "method") -> str:
    return choose(
        method.strip().replace("_", "-") if isinstance(method, str) else method, METHODS, key
    )


class Section:
    """One facing of a slope, ready to slice surfaces for one method.

    `side` is 1 where masses slide towards the user's -x, and -1 where they slide towards +x.
    """

    def __init__(self, parameters: Parameters, side: int, method: str, slices: int) -> None:
        if not isinstance(slices, int | np.integer) or not FEWEST_SLICES <= slices <= MOST_SLICES:
            raise InputError(
                f"must be from {FEWEST_SLICES} to {MOST_SLICES}; got {slices}", "slices"
            )
        self.parameters, self.slope, self.side = parameters, parameters.slope, side
        self.method_name = method_name(method)
        self.method, self.slices = METHODS[self.method_name], int(slices)
        self.ground = mirrored(np.array(self.slope.geometry.profile), side)
        self.floor, self.tolerance = self.slope.geometry.floor, tolerance(self.slope)
        crack = self.slope.tension_crack
        self.crack_depth = crack.depth if crack else 0.0
        self._wet = bool(self.slope.water.piezometric_line or (crack and crack.water_depth))

    # Made on first use, since most slopes slide only one way.
    @cached_property
    def strips(self) -> Strips:
        return cut_strips(self.parameters, self.side)

    @cached_property
    def ties(self) -> Ties:
        return Ties(self.parameters, self.strips, self.side)

    @cached_property
    def _breaks_before(self) -> Ints:
        """The most breaks that a surface can meet, up to each strip."""
        return 2 * self.strips.first_zone - np.arange(len(self.strips.x))

    def cut(self, surfaces: Floats) -> Slices:
        """Slice circles, as rows of (xc, yc, radius, x exit, x entry), or polylines."""
        return self.cut_with_edges(surfaces)[0]

    def cut_with_edges(self, surfaces: Floats) -> tuple[Slices, Floats]:
        """The slices, and their edges' points (see `circle_edges`)."""
        surfaces = np.ascontiguousarray(surfaces, np.float64)
        first, edges = self._edges(surfaces)
        circles = surfaces
        if surfaces.ndim == 3:
            circles = np.zeros((len(surfaces), 5))
            circles[:, RADIUS] = np.inf
        count, forms = int(first[-1]), len(self.parameters.products)
        slices = Slices(
            first,
            np.empty((count, 12)),
            np.empty((count, 4), np.int64),
            np.empty((count, 3, forms)),
            np.zeros((len(surfaces), 3, forms)),
            np.empty((len(surfaces), 4)),
            *self.ties.cut(first, edges, circles),
        )
        half_sine = self.method == MORGENSTERN_PRICE
        fill_slices(self.strips, edges, circles, self._wet, half_sine, slices)
        if self.method == JANBU and count:
            slices.per_surface[:, JANBU_F0] = self._janbu_correction(slices, edges)
        return slices, edges

    def solve(
        self, slices: Slices, values: Floats, sample: Ints | None = None, need_ratio: bool = False
    ) -> Solutions:
        """What a search minimises: each surface for every sample, or for its own `sample`."""
        if sample is None:
            return solve(slices, values, self.method, need_ratio)
        return solve_paired(slices, values, sample, self.method, need_ratio)

    def _edges(self, surfaces: Floats) -> tuple[Ints, Floats]:
        circular = surfaces.ndim == 2
        ends = surfaces.T[X_EXIT : X_ENTRY + 1] if circular else surfaces[:, [0, -1], 0].T
        left, right = self.strips.x.searchsorted(ends)
        before = self._breaks_before
        breaks = (before.take(right + 1, mode="clip") - before.take(left - 2, mode="clip")).sum()
        per_line = 0 if circular else surfaces.shape[1] * (2 * len(self.slope.layers) + 4)
        edges = np.empty((len(surfaces) * (self.slices + 3 + per_line) + breaks, 2))
        first, scratch = np.empty(len(surfaces) + 1, np.int64), np.empty(before[-1] + 3)
        if circular:
            circle_edges(self.strips, surfaces, self.slices, scratch, first, edges)
        else:
            polyline_edges(self.strips, surfaces, self.slices, scratch, first, edges)
        return first, edges[: first[-1] + len(surfaces)]

    def _janbu_correction(self, slices: Slices, edges: Floats) -> Floats:
        """f0 = 1 + b (d/L - 1.4 (d/L)^2), the usual fit to Janbu's chart.

        L is the chord and d the greatest depth below it. b is 0.69 where the base has only
        cohesion, 0.31 where it has only friction, and otherwise 0.50, all at the means.
        """
        start = slices.first + np.arange(len(slices.first))
        owner = np.repeat(np.arange(len(start) - 1), np.diff(start))
        chord, off = (edges[start[1:] - 1] - edges[start[:-1]])[owner], edges - edges[start[owner]]
        below = (chord[:, 1] * off[:, 0] - chord[:, 0] * off[:, 1]) / (chord**2).sum(axis=1)
        ratio = np.minimum(np.maximum.reduceat(below, start[:-1]), 1 / 2.8)  # the fit's peak
        strong = self.parameters.values()[:, 0] > 0.0
        cohesive = strong[slices.rows[:, COHESION]] | (slices.table[:, DEPTH] > 0.0)
        has_c = np.logical_or.reduceat(cohesive, slices.first[:-1])
        has_phi = np.logical_or.reduceat(strong[slices.rows[:, FRICTION]], slices.first[:-1])
        b = np.where(has_c & has_phi, 0.5, np.where(has_c, 0.69, 0.31))
        return 1.0 + b * (ratio - 1.4 * ratio**2)


def both_sides(parameters: Parameters, method: str, slices: int | None = None) -> list[Section]:
    return [
        Section(parameters, side, method, SLICES if slices is None else slices) for side in (1, -1)
    ]


def warm_start(slices: Slices, mean: Floats, method: int) -> None:
    """Start each surface's solvers from its solution for `mean`, which saves a pass a sample."""
    solved = solve(slices, mean, method, need_ratio=True)
    known = (solved.status[:, 0] == SOLVED) & (solved.factor[:, 0] > 0.0)
    slices.per_surface[known, START_FACTOR] = solved.factor[known, 0]
    if solved.ratio is not None:
        slices.per_surface[known, START_RATIO] = solved.ratio[known, 0]


def join(parts: Sequence[Slices]) -> Slices:
    """The surfaces of all the parts, in order."""
    joined = {}
    for field in Slices._fields:
        arrays = [getattr(part, field) for part in parts]
        if field.startswith("first"):
            arrays = [np.zeros(1, np.int64), *map(np.diff, arrays)]
        whole = np.concatenate(arrays)
        joined[field] = whole.cumsum() if field.startswith("first") else whole
    return Slices(**joined)
