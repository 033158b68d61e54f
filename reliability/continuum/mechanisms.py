"""FORM on a strength reduction, by alternating between a design point and a mechanism.

One collapse gives F and, from its dissipation, the derivative of F by every strength and load. That
*tangent* is cheap and smooth, so the usual search finds its design point. The collapse there gives
the next tangent. When F at a design point is 1, it is a design point of the strength reduction.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.design_search import design_point
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.slopes.alternation import Alternation, FormResult
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.continuum.body import Space
from slopecal.stability.continuum.meshing.first_mesh import first_mesh
from slopecal.stability.continuum.reduction import derivatives, find_limit
from slopecal.stability.continuum.refinement import Meshes, Stage, Stations, stages
from slopecal.stability.continuum.region import Region

NO_FACTOR = "the strength reduction has no F near the design point"

_AT_LIMIT = 5e-4  # F at a design point is 1 to within this
_TOLERANCE = 5e-4  # of each F
_RETREATS = (1.0, 0.7, 0.4)  # shares of the way to a design point, if it has no F


@dataclass(frozen=True, eq=False)
class Tangent:
    """F near one sample: `factor` plus `gradient` times the change from `values`.

    Both arrays have shape (rows, control points); a cross-section has one control point. `stage`
    is the collapse, and `meshes` has the elements and F of each mesh as that one was refined.
    """

    factor: float
    values: Floats
    gradient: Floats
    stage: Stage
    meshes: Meshes


@dataclass(frozen=True)
class Mode(FormResult):
    """A design point, and the tangent that it was found on."""

    tangent: Tangent

    @property
    def beta(self) -> float:
        """Infinite if FORM did not converge, so that such a mode ranks last."""
        return self.point.beta if self.point.converged else np.inf


class MechanismSearch(Alternation[Tangent, Mode]):
    """The search on a cross-section. An embankment's subclass adds control points."""

    most_rounds = 40
    stations: Stations = None

    def __init__(self, model: RandomSlope) -> None:
        self.model = model
        self.joint = model.joint
        self._confirmed: Tangent | None = None  # the tangent that showed a mode to have settled

    def table(self, inputs: Inputs) -> tuple[Floats, dict[str, int]]:
        """The values of n samples, (rows, control points, n), and notes on their limits."""
        values, notes = self.model.values(inputs)
        return values[:, None], notes

    def shares(self, space: Space) -> Floats:
        """The share of each control point in each plane of Gauss points."""
        return np.ones((1, 1))

    def values_at(self, u: Floats) -> Floats:
        """The values, (rows, control points), at one point of standard normal space."""
        return self.table(self.joint.transform(u[:, None]))[0][..., 0]

    def adapt(
        self, region: Region, values: Floats, elements: int, coarseness: float
    ) -> Tangent | None:
        """The tangent at `values` on a new mesh, refined for them. None if they have no F."""
        mesh = first_mesh(region, coarseness)
        run = stages(
            region, mesh, lambda space: values @ self.shares(space), elements, self.stations
        )
        meshes = []
        for stage in run:
            meshes.append((stage.elements, stage.factor))
        return self._tangent(values, stage, meshes)

    def _tangent(self, values: Floats, stage: Stage, meshes: Meshes) -> Tangent | None:
        body, limit = stage
        if stage.factor is None:
            return None
        shares = self.shares(body.space)
        on_planes = values @ shares
        by_loading = derivatives(body.space, body.loading(on_planes), limit)
        gradient = body.by_values(on_planes, *by_loading) @ shares.T
        return Tangent(limit.factor, values, gradient, stage, meshes)

    def solve(self, near: Tangent, values: Floats) -> Tangent | None:
        """The tangent at `values`, on the mesh of one that is `near`."""
        body = near.stage.body
        loading = body.loading(values @ self.shares(body.space))
        limit = find_limit(body.space, loading, near.stage.limit.start, _TOLERANCE)
        return self._tangent(values, Stage(body, limit), near.meshes)

    def limit_state(self, tangent: Tangent) -> LimitState:
        """F < 1 on a tangent, with any model error."""
        intercept = tangent.factor - np.vdot(tangent.gradient, tangent.values)

        def respond(inputs: Inputs) -> Response:
            values, notes = self.table(inputs)
            factor = intercept + np.tensordot(tangent.gradient, values, axes=2)
            return Response(self.model.times_model_error(factor, inputs), None, notes)

        return LimitState(respond, self.joint, 1.0)

    def form(self, surface: Tangent, previous: Mode | None) -> Mode:
        start = previous.point.u if previous else None
        return Mode(design_point(self.limit_state(surface), start), surface)

    def search(self, results: Mapping[int, Mode]) -> Sequence[Tangent | None]:
        return [self._next_tangent(mode) for mode in results.values()]

    def _next_tangent(self, mode: Mode) -> Tangent | None:
        """None if F at the design point is what its tangent foretold, or if there is no F."""
        last = mode.tangent
        change = self.values_at(mode.point.u) - last.values
        foretold = last.factor + np.vdot(last.gradient, change)
        for share in _RETREATS:
            found = self.solve(last, last.values + share * change)
            if found and share == 1.0 and abs(found.factor / foretold - 1.0) < _AT_LIMIT:
                self._confirmed = found
                return None
            if found:
                return found
        return None

    def settle(self, start: Tangent) -> Mode:
        """Follow a tangent to a local minimum of beta, and to the collapse there."""
        self._confirmed = None
        mode = self.follow(start)
        if self._confirmed:
            return self.form(self._confirmed, mode)
        return mode.rejected(NO_FACTOR) if mode.point.converged else mode

    def give_up(self, last: Mode, lower: Tangent) -> Mode:
        return last.rejected("the mechanism of lowest beta did not settle")

    def refined(self, mode: Mode, elements: int, coarseness: float) -> Mode:
        """Settle a mode again, on a mesh that is refined for its design point."""
        region = mode.tangent.stage.body.region
        tangent = self.adapt(region, self.values_at(mode.point.u), elements, coarseness)
        return self.settle(tangent) if tangent else mode.rejected(NO_FACTOR)
