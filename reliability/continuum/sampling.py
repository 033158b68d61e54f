"""F of many samples on one mesh, which is refined wherever they tend to fail."""

import math
import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats, Ints
from slopecal.reliability.continuum import findings
from slopecal.reliability.continuum.mechanisms import MechanismSearch, Mode
from slopecal.reliability.estimators.sampling import generator
from slopecal.stability.continuum.body import Body
from slopecal.stability.continuum.collapse import PLANE_COARSENESS, TRIANGLES
from slopecal.stability.continuum.meshing.first_mesh import first_mesh
from slopecal.stability.continuum.meshing.mesh import refine
from slopecal.stability.continuum.plane import Plane
from slopecal.stability.continuum.reduction import Outcome, find_limit
from slopecal.stability.continuum.refinement import Stage, most_dissipating
from slopecal.stability.continuum.region import Region

_REFINEMENTS = 2
_SHAPING, _CHECKING = 6, 4  # pilot samples that shape the mesh, and others that measure its error
_TOLERANCE = 2e-3  # of F
_NOTABLE_SCATTER = 0.01  # of F


class SharedMesh:
    """A mesh that is coarse enough to sample on, and the share by which it overstates F.

    Pilot samples are drawn around the design points, since the mesh matters only near failure.
    Every sample starts from the collapse at the means, so no result depends on their order.
    """

    def __init__(self, search: MechanismSearch, modes: Sequence[Mode]) -> None:
        self.model = search.model
        self._progress: Callable[[int, int], object] | None = None
        self._done = self._total = 0
        pilots = list(_pilots(search, modes))
        ways = dict.fromkeys(mode.tangent.stage.body.region for mode in modes)
        self._stages = [self._shape(way, pilots[:_SHAPING]) for way in ways]

        started = time.perf_counter()
        coarse = [self._factor(values) for values in pilots[_SHAPING:]]
        self._seconds_each = (time.perf_counter() - started) / _CHECKING
        fine = []
        for values in pilots[_SHAPING:]:
            tangents = [search.adapt(way, values, TRIANGLES, PLANE_COARSENESS) for way in ways]
            fine.append(min((tangent.factor for tangent in tangents if tangent), default=np.nan))
        ratios = np.divide(fine, coarse)
        self._ratios = ratios[np.isfinite(ratios) & (ratios > 0.0)]
        #: A sample's F is multiplied by this, to bring it to that of a mesh of its own.
        self.correction = float(np.median(self._ratios)) if len(self._ratios) else 1.0

    def _shape(self, region: Region, pilots: Sequence[Floats]) -> Stage:
        """The collapse at the means, on a mesh that is refined for all the pilots."""
        mesh = first_mesh(region, PLANE_COARSENESS)
        for level in range(_REFINEMENTS + 1):
            body = Body(region, Plane(mesh, region))
            at_means = find_limit(body.space, body.loading(self.model.mean))
            if level < _REFINEMENTS:
                start = at_means.start
                limits = [find_limit(body.space, body.loading(each), start) for each in pilots]
                shares = [each.dissipation / (each.dissipation.sum() or 1.0) for each in limits]
                mesh, _ = refine(mesh, most_dissipating(body.space, np.max(shares, axis=0)))
        return Stage(body, at_means)

    def _factor(self, values: Floats) -> float:
        """F of one sample, or NaN if it did not converge. One that flows gets the least F."""
        factors = []
        for body, at_means in self._stages:
            limit = find_limit(body.space, body.loading(values), at_means.start, _TOLERANCE)
            factors.append(np.nan if limit.outcome is Outcome.UNCONVERGED else limit.factor)
        return float(np.min(factors))

    def announce(
        self,
        samples: int,
        forecast: Callable[[int, float], object] | None,
        progress: Callable[[int, int], object] | None,
    ) -> None:
        """Tell `forecast` how long so many samples take, and `progress` of each from now on."""
        if forecast:
            forecast(samples, samples * self._seconds_each)
        self._progress = progress
        self._total = samples

    def solver(self, values: Floats) -> tuple[Floats, Ints, None]:
        """A `Solver` of `RandomSlope`."""
        factors = np.empty(values.shape[1])
        for sample in range(len(factors)):
            factors[sample] = self.correction * self._factor(values[:, [sample]])
            self._done += 1
            if self._progress:  # subset simulation draws `samples` again at each level
                levels = math.ceil(self._done / self._total)
                self._progress(self._done, levels * self._total)
        return factors, np.where(np.isnan(factors), layout.NO_ROOT, layout.SOLVED), None

    def warnings(self) -> list[str]:
        """A warning if one correction does not suit all the samples."""
        if len(self._ratios) < 2:
            return [findings.sampling_mesh_uneven(None)]
        scatter = float(abs(self._ratios / self.correction - 1.0).max())
        return [findings.sampling_mesh_uneven(scatter)] if scatter > _NOTABLE_SCATTER else []


def _pilots(search: MechanismSearch, modes: Sequence[Mode]) -> Iterator[Floats]:
    """Samples on the modes' tangent planes in turn, or around the medians if FORM found none."""
    points = [mode.point for mode in modes if mode.point.converged]
    noise = generator(0).standard_normal((_SHAPING + _CHECKING, search.joint.dimension))
    for number, u in enumerate(noise):
        if points:
            point = points[number % len(points)]
            u = u - point.alpha * (point.alpha @ u) + point.u
        yield search.values_at(u)
