"""The search for a design point along an embankment: the method of Ji & Chan (2014).

The fields are drawn at control points and are linear between them. The likeliest slide is symmetric
about its middle, so half of it is meshed, out to a fixed end that it does not reach.
"""

import math

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.continuum.mechanisms import NO_FACTOR, MechanismSearch, Mode, Tangent
from slopecal.reliability.embankments.random_embankment import RandomEmbankment, sample_count
from slopecal.reliability.estimators.design_search import design_point
from slopecal.reliability.estimators.estimate import pf_from_beta
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.continuum.body import Space
from slopecal.stability.continuum.extruded import Extruded, towards_fixed_end
from slopecal.stability.continuum.mechanism import mechanism_of, slide_width

WEDGES = 20_000

# While the width is sought, each mesh is as coarse as it can be.
_TRIAL_COARSENESS = 1.5
_TRIAL_WEDGES = 100
_MOST_WIDTHS = 6
_SAME_WIDTH = 1.2  # a mesh suits a slide whose width is within this factor of the one it was for
#: The slabs' ends over the slide's width: even out to its edge, and then growing.
_EDGE = 0.7
_STATIONS = np.r_[np.linspace(0.0, _EDGE, 10), 0.85, 1.1, 1.5]
# As shares of the embankment's length, from its middle. Its own end is at 0.5.
_NEAR_END = 0.45  # a slide whose edge is beyond this meets that end
_LAST_STATION = 0.47  # any further would leave a sliver of a slab
_POINTS_PER_DISTANCE = 8
_POINTS_PER_WIDTH = 24
_MOST_POINTS_EACH_SIDE = 150
_DISTANCES_BEYOND = 2.0  # past the mesh, to show the fields' recovery
_STEPS_IN_PLANE = 16  # at which a field is averaged over the width that a plane stands for


class SearchAlong(MechanismSearch):
    """The search with a mesh and control points that suit a slide of about this `width`."""

    def __init__(self, embankment: RandomEmbankment, width: float) -> None:
        super().__init__(embankment.plane)
        self.embankment = embankment
        self.width = width
        length = embankment.embankment.length
        ends = width * _STATIONS
        if width * _EDGE > _NEAR_END * length:
            ends = towards_fixed_end(0.5 * length, len(ends) - 1)
        elif ends[-1] > 0.5 * length:
            ends = np.r_[ends[ends < _LAST_STATION * length], 0.5 * length]
        self.ends = ends
        self.stations = lambda _: ends

        reach = min(ends[-1] + _DISTANCES_BEYOND * embankment.distance, 0.5 * length)
        usual = min(embankment.distance / _POINTS_PER_DISTANCE, width / _POINTS_PER_WIDTH)
        self.spacing = embankment.embankment.spacing or usual
        self.spacing = max(self.spacing, ends[-1] / _MOST_POINTS_EACH_SIDE)
        each_side = min(math.ceil(reach / self.spacing), _MOST_POINTS_EACH_SIDE)
        self.positions = self.spacing * np.arange(-each_side, each_side + 1)
        self.joint = embankment.joint(self.spacing, len(self.positions))

    def table(self, inputs: Inputs) -> tuple[Floats, dict[str, int]]:
        clipped, notes = self.model.within_limits(inputs)
        shape = len(self.positions), sample_count(inputs)
        flat = {name: np.broadcast_to(value, shape).ravel() for name, value in clipped.items()}
        return self.model.parameters.values(flat).reshape(-1, *shape), notes

    def shares(self, space: Space) -> Floats:
        """Each plane takes the mean over its own width, and over that of its mirror image."""
        assert isinstance(space, Extruded)
        steps = (np.arange(_STEPS_IN_PLANE) + 0.5) / _STEPS_IN_PLANE
        z = space.widths.cumsum()[:, None] - space.widths[:, None] * steps
        hats = np.maximum(1.0 - abs(z - self.positions[:, None, None]) / self.spacing, 0.0)
        return 0.5 * (hats + hats[::-1]).mean(axis=2)

    def first_tangent(self, plane: Tangent) -> Tangent:
        """A first guess: the mechanism of plane strain, across the width and with no ends."""
        across = np.maximum(1.0 - (self.positions / (0.6 * self.width)) ** 2, 0.0)
        values = np.repeat(plane.values, len(across), axis=1)
        return Tangent(
            plane.factor, values, plane.gradient * across / across.sum(), plane.stage, []
        )

    def taken_from(self, other: "SearchAlong", mode: Mode) -> Floats:
        """The values at another search's design point, on these control points."""
        values = other.values_at(mode.point.u)
        return np.array([np.interp(self.positions, other.positions, row) for row in values])

    def whole_length_pf(self, mode: Mode, width: float) -> float | None:
        """The first-order probability that this slide happens anywhere along the length.

        As the slide is moved along, its direction alpha in u turns. It enters failure
        exp(-beta^2 / 2) / (2 pi) times for each radian (Rice 1944; Vanmarcke 1977).
        """
        tangent = mode.tangent
        gradient, values = (np.roll(each, 1, axis=1) for each in (tangent.gradient, tangent.values))
        moved = Tangent(tangent.factor, values, gradient, tangent.stage, [])
        room = self.embankment.embankment.length - width
        turn = 0.0
        if self.embankment.fields and room > self.spacing:
            point = design_point(self.limit_state(moved), mode.point.u)
            if not point.converged:
                return None
            turn = float(np.linalg.norm(point.alpha - mode.point.alpha)) * room / self.spacing
        entries = turn * math.exp(-0.5 * mode.beta**2) / (2.0 * math.pi)
        here = pf_from_beta(mode.beta)
        return here - (1.0 - here) * math.expm1(-entries)


def search_along(embankment: RandomEmbankment, plane: Mode) -> tuple[SearchAlong, Mode]:
    """Follow a mode of plane strain to the likeliest slide of finite width."""
    region = plane.tangent.stage.body.region
    length = embankment.embankment.length
    width = min(region.height + 1.5 * math.sqrt(region.height * embankment.distance), length)
    search = SearchAlong(embankment, width)
    mode = search.form(search.first_tangent(plane.tangent), None)
    if plane.beta < 0.0:
        return search, mode.rejected("the cross-section fails at the medians, all along the length")
    has_width = False
    for _ in range(_MOST_WIDTHS + 1):
        if not mode.point.converged:
            return search, mode
        before, search = search, SearchAlong(embankment, width)
        mesh = (WEDGES, 1.0) if has_width else (_TRIAL_WEDGES, _TRIAL_COARSENESS)
        tangent = search.adapt(region, search.taken_from(before, mode), *mesh)
        if tangent is None:
            return before, mode.rejected(NO_FACTOR)
        mode = search.settle(tangent)
        if has_width:
            return search, mode
        width = slide_width(mechanism_of(mode.tangent.stage))
        has_width = 1.0 / _SAME_WIDTH < width / search.width < _SAME_WIDTH
    return search, mode.rejected("the width of the slide did not settle")
