"""The steps towards a collapse at one trial F, by an augmented Lagrangian.

At collapse there is a stress that balances the loads and lies within the yield surface, and a
velocity whose strain rate is normal to that surface. Each step (Fortin & Glowinski 1983)

1. brings a trial stress back to the yield surface. What it takes off, over a *penalty*, is a
   plastic strain rate;
2. finds the velocity that best fits that rate while its stress balances the loads;
3. moves the trial stress towards the stress plus the penalty times that velocity's gradient.

The fit is of the whole gradient and not only of the strain, so its matrix is a Laplacian that all
the components share. It does not depend on the strengths or on F.

At too high an F a mechanism gathers speed, and at too low an F it slows. Each step scales it back
to one size, so that the weakest mechanism takes over, as in the power method for an eigenvector.
"""

import math

import numpy as np

from slopecal.kernels.continuum.stepping import reflect, relax, squared_excess
from slopecal.kernels.continuum.yielding import EXCESS, PRESSURE, yield_in_plane, yield_in_solid
from slopecal.kernels.layout import Floats
from slopecal.stability.continuum.body import Loading, Space
from slopecal.stability.continuum.plane import POINTS

_RELAXATION = 1.6
_RIGID_RATE = 0.1  # of the rate in the shear band: soil at rest has the penalty of this rate
_LEAST_STRESS = 0.01  # of the mean stress: added to every strength, for the penalty alone
#: A mechanism has stopped if it keeps less than this share of its speed in a step. Scaling it back
#: would then only amplify noise. The first few steps are irregular, and are allowed more.
_STALLED, _STALLED_AT_FIRST, _FIRST_STEPS = 0.85, 0.3, 4


def magnitude(tensor: Floats) -> Floats:
    """The root of the sum of the squares of the components, at each point."""
    return np.sqrt(np.einsum("ijp,ijp->p", tensor, tensor))


class Iteration:
    """Steps from a `stress` and a strain `rate`, with a penalty that suits them at this `factor`.

    Attributes
    ----------
    stress, velocity : ndarray
        Those of the last step.
    """

    def __init__(
        self, space: Space, loading: Loading, factor: float, stress: Floats, rate: Floats
    ) -> None:
        self.space = space
        self.loading = loading
        self.reduce_by(factor)
        self.stress = np.array(stress, order="C")
        self._flow = np.zeros((2, len(space.volumes)))
        self._reflected = np.empty_like(self.stress)
        self._yield = yield_in_plane if space.dimensions == 2 else yield_in_solid

        self._stress_scale = self._usual_stress()
        penalty = self._secant_penalty(magnitude(rate))
        self._solve = space.solver(np.repeat(penalty, POINTS))
        self._penalty = np.repeat(penalty, POINTS * space.planes)
        self._weights = space.volumes / self._penalty
        self._trial = self.stress + self._penalty * rate
        self._size = squared_excess(self._trial, self.stress, self._weights)
        self._scale = 1.0
        self._steps = 0

    def reduce_by(self, factor: float) -> None:
        """Divide c and tan(phi) by this F from the next step on."""
        self.factor = factor
        #: The reduced sin(phi) is tan(phi) over this, and the reduced c cos(phi) is c over it.
        self.divisor = np.sqrt(factor**2 + self.loading.tan_phi**2)
        self._cone = np.array([self.loading.tan_phi, self.loading.cohesion]) / self.divisor

    def _strength(self, pressure: Floats) -> Floats:
        """The radius of Mohr's circle at yield."""
        strength = self.loading.cohesion + self.loading.tan_phi * pressure
        return np.maximum(strength, 0.0) / self.divisor

    def _usual_stress(self) -> Floats:
        """The shear stress that matters at each point: its strength, unless that is extreme."""
        size = magnitude(self.stress)
        strength = self._strength(-np.trace(self.stress) / self.space.dimensions)
        mean = np.average(size, weights=self.space.volumes)
        return np.minimum(strength, size.max()) + _LEAST_STRESS * mean

    def _secant_penalty(self, rate: Floats) -> Floats:
        """Stress over strain rate for each triangle, with which the steps converge fastest."""
        in_band = np.average(rate, weights=self.space.volumes * self._stress_scale * rate)
        stress = self._stress_scale.reshape(-1, POINTS * self.space.planes).mean(axis=1)
        fastest = rate.reshape(-1, POINTS, self.space.planes).mean(axis=1).max(axis=1)
        return stress / (fastest + _RIGID_RATE * in_band)

    def step(self, rescale: bool = True) -> float | None:
        """Take a step, and give the dissipation less the loads' work; None if the soil stops."""
        self._yield(self._trial, self._cone, self.stress, self._flow)
        if rescale:
            size = squared_excess(self._trial, self.stress, self._weights)
            self._steps += 1
            least = _STALLED if self._steps > _FIRST_STEPS else _STALLED_AT_FIRST
            if not size > least**2 * self._size:
                return None
            self._scale = math.sqrt(self._size / size)
        reflect(self._trial, self.stress, self._scale, self._reflected)
        self.velocity = self._solve(self.loading.forces - self.space.forces(self._reflected))
        self._gradient = self.space.gradient(self.velocity)
        volumes = self.space.volumes
        return relax(self._trial, self.stress, self._gradient, self._penalty, volumes, _RELAXATION)

    def stop(self) -> None:
        """Bring the soil to rest, at the stress that it has."""
        self._trial = self.stress.copy()

    @property
    def rate(self) -> Floats:
        """The plastic strain rate, with the rate of rotation."""
        return (self.stress - self._reflected) / self._penalty

    @property
    def shear(self) -> Floats:
        """The plastic multiplier at each point: the greatest rate of engineering shear strain."""
        return self._scale * self._flow[EXCESS] / self._penalty

    @property
    def pressure(self) -> Floats:
        """The centre of Mohr's circle at each point, with compression positive."""
        return self._flow[PRESSURE].copy()

    @property
    def dissipation(self) -> Floats:
        """The work of cohesion and friction in each point's volume."""
        return self.space.volumes * self.shear * self._strength(self._flow[PRESSURE])

    def misfits(self) -> tuple[float, float]:
        """How far the last step is from a solution.

        The first is the share of the strain rate that the velocity does not match. The second is
        the stress that is out of balance in the worst element, over its strength. That one shows a
        weaker mechanism as soon as it starts to move, however small it is.
        """
        rate = self.rate
        misfit = magnitude(self._gradient - rate)
        weights = self.space.volumes * self._stress_scale
        overall = (weights @ misfit) / (weights @ magnitude(rate))
        by_triangle = len(self.space.section.mesh.triangles), POINTS, self.space.planes
        unbalanced = (misfit * self._penalty).reshape(by_triangle).mean(axis=1).max(axis=1)
        strength = self._stress_scale.reshape(by_triangle).mean(axis=(1, 2))
        return float(overall), float((unbalanced / strength).max())
