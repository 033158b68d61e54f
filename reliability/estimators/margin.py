"""A limit state as a search sees it: a margin in standard normal space, with tangent planes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.estimators.sampling import chunk_size, generator

#: The finite-difference step in u: noise of 1e-8 in the function is 1e-5 in its gradient.
STEP = 1e-3
#: A change of slope across one step, relative to the gradient, that no smooth surface shows.
_KINK = 0.01
_RADII = 24
#: Ways to divide a field into weak zones: along x, along y.
_PATCHES = ((2, 2), (4, 4), (12, 1), (1, 6))


@dataclass(frozen=True, eq=False)
class Plane:
    """The margin, linearised at `anchor`: offset + gradient . u."""

    anchor: np.ndarray
    offset: float
    gradient: np.ndarray

    def __call__(self, u: np.ndarray) -> float:
        return self.offset + float(self.gradient @ u)

    @property
    def slope(self) -> float:
        """The length of the gradient."""
        return float(np.linalg.norm(self.gradient))


class Margin:
    """g(u) = sign (value - threshold), signed so that it is not negative at the origin.

    The design point is then always the nearest point with g <= 0, and beta is `sign` times its
    distance. Evaluations are batched and counted, and `nearest_past` is the least distance at
    which g < 0 has been seen.
    """

    def __init__(self, limit_state: LimitState) -> None:
        limit_state.require_random()
        self.limit_state = limit_state
        self.dimension = limit_state.joint.dimension
        self.evaluations = self.unsolved = 0
        self.sign, self.nearest_past = 1.0, np.inf
        at_origin = self.at(np.zeros(self.dimension))
        self.nearest_past = np.inf  # the sign was not known yet
        self.sign, self.at_origin = -1.0 if at_origin < 0 else 1.0, abs(at_origin)

    def at(self, u: np.ndarray) -> float:
        """The margin at one point."""
        return float(self(u[:, None])[0])

    def __call__(self, u: np.ndarray) -> np.ndarray:
        """The margin at each column of `u`."""
        return self.generated(u.shape[1], lambda columns: u[:, columns])

    def generated(self, count: int, points: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """The margin at `points(indices)`, a chunk at a time: a field's would not fit at once."""
        size = chunk_size(self.limit_state.joint.width)
        margins = np.empty(count)
        for start in range(0, count, size):
            indices = np.arange(start, min(start + size, count))
            u = points(indices)
            values = self.limit_state.evaluate(u)[1].values
            margins[indices] = g = self.sign * (values - self.limit_state.threshold)
            distance = np.where(g < 0, np.linalg.norm(u, axis=0), np.inf)
            self.nearest_past = min(self.nearest_past, float(distance.min()))
        self.evaluations += count
        self.unsolved += int(np.isnan(margins).sum())
        return margins

    def tangents(self, u: np.ndarray) -> list[Plane]:
        """The tangent plane at `u`; none where the margin is flat or has no value.

        Differences that straddle a kink mix two faces into a plane that belongs to neither. There,
        planes are taken a few steps to either side instead; the one that fits `u` best is last.
        """
        plane, smooth = self._differences(u)
        rng = generator(self.evaluations)
        for _ in range(0 if smooth else 3):
            aside = rng.standard_normal(self.dimension)
            aside *= 8 * STEP / np.linalg.norm(aside)
            sides = map(self._differences, (u + aside, u - aside))
            if faces := [face for face, clear in sides if clear and face is not None]:
                g = self.at(u)
                return sorted(faces, key=lambda face: -abs(face(u) - g))
        return [] if plane is None else [plane]

    def _differences(self, u: np.ndarray) -> tuple[Plane | None, bool]:
        n = self.dimension
        steps = np.repeat([STEP, -STEP, 0.0], [n, n, 1])

        def stencil(indices: np.ndarray) -> np.ndarray:
            points = np.repeat(u[:, None], indices.size, axis=1)
            points[indices % n, np.arange(indices.size)] += steps[indices]
            return points

        values = self.generated(steps.size, stencil)
        if not np.isfinite(values).all():
            return None, False
        forward, backward, centre = values[:n], values[n:-1], values[-1]
        gradient = (forward - backward) / (2 * STEP)
        slope = np.linalg.norm(gradient)
        if slope <= 1e-12 * (abs(centre) + abs(self.limit_state.threshold)):
            return None, True
        bend = np.abs(forward + backward - 2 * centre).max() / STEP
        return Plane(u, float(centre - gradient @ u), gradient), bool(bend <= _KINK * slope)

    def crossings(self, reach: float) -> np.ndarray:
        """Points, nearest first, where rays from the origin are first seen past the surface."""
        rays = self._rays()
        radii = reach * np.arange(1, _RADII + 1) / _RADII
        values = self.generated(
            rays.shape[1] * _RADII, lambda i: rays[:, i // _RADII] * radii[i % _RADII]
        )
        past = values.reshape(-1, _RADII) < 0
        crossed = past.any(axis=1)
        distance = radii[past.argmax(axis=1)][crossed]
        return (rays[:, crossed] * distance).T[np.argsort(distance, kind="stable")]

    def _rays(self) -> np.ndarray:
        """Unit directions, both ways: each variable, all together, scattered, and field patches."""
        joint = self.limit_state.joint
        own, patches = joint.shifts(), [joint.shifts(*parts) for parts in _PATCHES]
        scattered = generator(0).standard_normal((own.shape[1], 32 if self.dimension > 1 else 0))
        rays = np.hstack([own, own.sum(axis=1, keepdims=True), own @ scattered, *patches])
        rays = np.unique(rays / np.linalg.norm(rays, axis=0), axis=1)
        return np.hstack([rays, -rays])
