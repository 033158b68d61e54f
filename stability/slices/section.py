"""A slope set up for sliding in one direction, and the slices of its trial surfaces.

A `Section` is mirrored, if need be, so that its masses slide to the left. Its ground, its surfaces
and its slices are all in that frame, so the kernels deal with one direction only.
"""

from functools import cached_property

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.geometry.edges import CIRCLE_COLUMNS, RADIUS, circle_edges, polyline_edges
from slopecal.kernels.geometry.slicing import fill_slices
from slopecal.kernels.layout import Floats, Ints, Slices, Strips, X
from slopecal.kernels.methods.batch import Solutions, solve, solve_paired
from slopecal.kernels.strength.columns import BEFORE, FINAL_STRESS, RATIO_BEFORE, START_STRESS
from slopecal.stability.model.geometry import stratum_line
from slopecal.stability.model.inputs import InputError, choose
from slopecal.stability.model.lines import mirrored
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.soils import depends_on_stress
from slopecal.stability.model.strata import has_polygons
from slopecal.stability.slices.arrays import ENDS, unfilled_slices
from slopecal.stability.slices.cells import Cells
from slopecal.stability.slices.impenetrable import Impenetrable
from slopecal.stability.slices.janbu import janbu_correction
from slopecal.stability.slices.laws import SoilAssigner, other_states
from slopecal.stability.slices.piles import PileTies, with_piles
from slopecal.stability.slices.strips import cut_strips, outlines, tolerance
from slopecal.stability.slices.ties import Ties
from slopecal.stability.slices.water.groundwater import Groundwater, is_plain
from slopecal.stability.slices.water.rising import RisingWater, has_random_level

METHODS = {
    "bishop": layout.BISHOP,
    "spencer": layout.SPENCER,
    "ordinary": layout.ORDINARY,
    "janbu": layout.JANBU,
    "morgenstern-price": layout.MORGENSTERN_PRICE,
}
SLICES = 50  # the default
FEWEST_SLICES = 4
MOST_SLICES = 5000

_SPARE_EDGES = 3  # room for a surface's two ends, and one more


def method_name(method: str, key: str = "method") -> str:
    """A method's name as `METHODS` spells it. Raises an `InputError` at `key` if it is unknown."""
    if isinstance(method, str):
        method = method.strip().replace("_", "-")
    return choose(method, METHODS, key)


class Section:
    """A slope that slides in one direction, ready to slice surfaces for one method.

    Parameters
    ----------
    parameters : Parameters
        The slope, and which of its inputs vary.
    side : {1, -1}
        1 where masses slide towards the user's -x, and -1 where they slide towards +x. The user's
        x is `side` times the section's.
    method : str
        One of `METHODS`.
    slices : int
        About how many slices each surface gets. Corners, layer boundaries and the cells of a
        random field add more.

    Attributes
    ----------
    method : int
        The kernels' code for the method, whose name is `method_name`.
    ground : ndarray
        The (x, y) points of the ground, in the section's frame.
    stratum : ndarray
        Those of the top of the hard stratum.
    floor : float
        Its lowest level.
    tolerance : float
        Lengths below this are rounding error.
    crack_depth : float
        The depth of the tension crack, or 0.
    """

    def __init__(self, parameters: Parameters, side: int, method: str, slices: int) -> None:
        if not isinstance(slices, int | np.integer) or not FEWEST_SLICES <= slices <= MOST_SLICES:
            raise InputError(
                f"must be from {FEWEST_SLICES} to {MOST_SLICES}; got {slices}", "slices"
            )
        self.parameters = parameters
        self.slope = parameters.slope
        self.side = side
        self.method_name = method_name(method)
        self.method = METHODS[self.method_name]
        self.slices = int(slices)
        self.ground = mirrored(np.array(self.slope.geometry.profile), side)
        self.stratum = mirrored(stratum_line(self.slope.geometry), side)
        self.floor = self.slope.geometry.floor
        self.tolerance = tolerance(self.slope)
        crack = self.slope.tension_crack
        self.crack_depth = crack.depth if crack else 0.0
        self._has_water = bool(self.slope.water.piezometric_line or (crack and crack.water_depth))

    # These are made on first use, since most slopes slide only one way.
    @cached_property
    def strips(self) -> Strips:
        """The cross-section as the slicing kernels read it."""
        return cut_strips(self.parameters, self.side)

    @cached_property
    def ties(self) -> Ties:
        """The reinforcement."""
        return Ties(self.parameters, self.strips, self.side)

    @cached_property
    def piles(self) -> PileTies:
        """The rows of piles."""
        return PileTies(self.parameters, self.strips, self.side, len(self.ties.ends))

    @cached_property
    def support_ends(self) -> Floats:
        """The ends of each row of piles, and then of each bar. F jumps as a surface clears one."""
        return np.concatenate([self.piles.leaning_ends(), self.ties.ends])

    @cached_property
    def states(self) -> dict[str, "Section"]:
        """The same section in each of `other_states`."""
        return {
            name: Section(
                self.parameters.for_state(slope), self.side, self.method_name, self.slices
            )
            for name, slope in other_states(self.slope).items()
        }

    @cached_property
    def cells(self) -> Cells | None:
        """The cells of the random fields, if there are any."""
        return Cells(self.strips, self.side) if self.strips.grids.any() else None

    @cached_property
    def _soils(self) -> SoilAssigner | None:
        is_needed = depends_on_stress(self.slope) or any(
            layer.above_water for layer in self.slope.layers
        )
        return SoilAssigner(self.parameters, self.strips, self.side) if is_needed else None

    @cached_property
    def impenetrable(self) -> Impenetrable | None:
        """The zones that no surface passes through, if there are any."""
        is_hard = [bool(layer.impenetrable) for layer in self.slope.layers]
        if not any(is_hard):
            return None
        zones = Impenetrable(*outlines(self.strips, self.floor), is_hard, self.tolerance)
        return zones if zones.bodies else None

    @cached_property
    def _most_zones(self) -> int:
        """In any one strip."""
        return int(np.diff(self.strips.first_zone).max())

    @cached_property
    def _groundwater(self) -> Groundwater | None:
        return None if is_plain(self.slope) else Groundwater(self.parameters)

    @cached_property
    def _rising_water(self) -> RisingWater["Section"] | None:
        if not has_random_level(self.parameters):
            return None
        # Only the loads of these sections are used, and they are the same for every method.
        return RisingWater(
            self.parameters, lambda level: Section(level, self.side, "bishop", self.slices)
        )

    @cached_property
    def _breaks_before(self) -> Ints:
        """The most breaks that a circle can have to the left of each strip.

        A break is a point that must be a slice's edge. A strip gives one at its side, and up to two
        on each boundary between its zones.
        """
        return 2 * self.strips.first_zone - np.arange(len(self.strips.x))

    def cut(self, surfaces: Floats) -> Slices:
        """Slice circles of shape (surfaces, 5), or polylines of shape (surfaces, points, 2)."""
        slices, _ = self.cut_with_edges(surfaces)
        return slices

    def cut_with_edges(self, surfaces: Floats) -> tuple[Slices, Floats]:
        """The slices, and the (x, y) at which each of their edges meets the surface."""
        surfaces = np.ascontiguousarray(surfaces, np.float64)
        first, edges = self._place_edges(surfaces)
        circles = as_circles(surfaces)
        if self.cells:
            first, edges = self.cells.cut(first, edges, circles)
        slices = self.fill(first, edges, circles)
        if self._soils:
            slices = self._soils.assign(
                slices, lambda name: self.states[name].fill(first, edges, circles)
            )
        if self.method == layout.JANBU and len(slices.table):
            mean = self.parameters.values()[:, 0]
            slices.per_surface[:, layout.JANBU_F0] = janbu_correction(slices, edges, mean)
        return slices, edges

    def fill(self, first: Ints, edges: Floats, circles: Floats) -> Slices:
        """The slices between given edges, each with its layer's own c and tan(phi)."""
        ties = self.ties.cut(first, edges, circles)
        if self.slope.piles:
            ties = with_piles(ties, self.piles.cut(first, edges, circles))
        slices = unfilled_slices(first, len(self.parameters.products), ties)
        half_sine = self.method == layout.MORGENSTERN_PRICE
        fill_slices(self.strips, edges, circles, self._has_water, half_sine, slices)
        if self._groundwater:
            self._groundwater.correct(slices, self.side)
        if self._rising_water:
            self._rising_water.complete(
                _forms(slices), lambda level: _forms(level.fill(first, edges, circles))
            )
        return slices

    def solve(
        self, slices: Slices, values: Floats, sample: Ints | None = None, need_ratio: bool = False
    ) -> Solutions:
        """Solve each surface for every sample of `values`, or only for its own entry of `sample`.

        Searches minimise this, so a subclass can change what they look for. `need_ratio` asks for
        the interslice force ratio, lambda, even where F does not depend on it.
        """
        if sample is None:
            return solve(slices, values, self.method, need_ratio)
        return solve_paired(slices, values, sample, self.method, need_ratio)

    def deepest_layers(self, table: Floats, rows: Ints, first: Ints) -> Ints:
        """The deepest layer that each surface's base reaches, from these fields of `Slices`.

        That is the last listed. Polygons come in no order, so among them it is the lowest base's.
        """
        layers = rows[:, layout.LAYER]
        if has_polygons(self.slope.layers):
            level = table[:, layout.Y]
            lowest = np.minimum.reduceat(level, first[:-1])
            layers = np.where(level == lowest.repeat(np.diff(first)), layers, 0)
        return np.maximum.reduceat(layers, first[:-1])

    def _place_edges(self, surfaces: Floats) -> tuple[Ints, Floats]:
        """Each surface's first slice, and the points of all the edges."""
        first = np.empty(len(surfaces) + 1, np.int64)
        edges = np.empty((self._most_edges(surfaces), 2))
        breaks = np.empty(self._breaks_before[-1] + _SPARE_EDGES)  # scratch space
        place = circle_edges if surfaces.ndim == 2 else polyline_edges
        place(self.strips, surfaces, self.slices, breaks, first, edges)
        return first, edges[: first[-1] + len(surfaces)]

    def _most_edges(self, surfaces: Floats) -> int:
        """An upper bound on the surfaces' edges in all. The kernels do not check for room."""
        per_surface = self.slices + _SPARE_EDGES
        if surfaces.ndim == 2:
            ends = surfaces[:, ENDS]
        else:
            ends = surfaces[:, [0, -1], X]
            # Each vertex starts a new piece, which may cross every zone of its strip again.
            per_vertex = 2 * self._most_zones + 4
            per_surface += surfaces.shape[1] * per_vertex
        # The breaks in the strips between the ends, with a strip to spare on each side.
        left, right = self.strips.x.searchsorted(ends.T)
        up_to_right = self._breaks_before.take(right + 1, mode="clip")
        up_to_left = self._breaks_before.take(left - 2, mode="clip")
        return len(surfaces) * per_surface + (up_to_right - up_to_left).sum()


def as_circles(surfaces: Floats) -> Floats:
    """A circle's row for each surface. The kernels know a polyline by its infinite radius."""
    if surfaces.ndim == 2:
        return surfaces
    circles = np.zeros((len(surfaces), CIRCLE_COLUMNS))
    circles[:, RADIUS] = np.inf
    return circles


def _forms(slices: Slices) -> list[Floats]:
    """The arrays that hold linear forms."""
    return [slices.loads, slices.totals, slices.tie_stress]


def both_sides(parameters: Parameters, method: str, slices: int | None = None) -> list[Section]:
    """The sections that slide towards the user's -x and +x, in that order."""
    count = SLICES if slices is None else slices
    return [Section(parameters, side, method, count) for side in (1, -1)]


def warm_start(slices: Slices, mean: Floats, method: int) -> Solutions:
    """Solve each surface for `mean`, and make its solver start there, which saves an iteration."""
    solutions = solve(slices, mean, method, need_ratio=True)
    factor = solutions.factor[:, 0]
    usable = (solutions.status[:, 0] == layout.SOLVED) & (factor > 0.0)
    slices.per_surface[usable, layout.START_FACTOR] = factor[usable]
    if solutions.ratio is not None:
        slices.per_surface[usable, layout.START_RATIO] = solutions.ratio[usable, 0]
    if slices.laws and solutions.details:
        slices.laws.table[:, START_STRESS] = solutions.details.bases[:, FINAL_STRESS]
        if solutions.ratio is not None:
            before = solutions.details.ratios[:, BEFORE]
            slices.laws.table[:, RATIO_BEFORE] = np.repeat(before, np.diff(slices.first))
    return solutions
