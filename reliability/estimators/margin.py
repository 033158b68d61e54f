"""A limit state as a search for a design point sees it: a safety margin g(u), and its tangents."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.estimators.sampling import chunk_size, generator

#: The finite-difference step in u. Noise of 1e-8 in the function is then 1e-5 in its gradient.
DIFFERENCE_STEP = 1e-3
#: A change of gradient across one step, as a share of the gradient, that no smooth surface shows.
_KINK_SLOPE_CHANGE = 0.01
#: How far to step aside from a kink so that differences are clear of it, and how often to try.
_SIDESTEP = 8 * DIFFERENCE_STEP
_SIDESTEP_TRIES = 3
#: A gradient this small, relative to the function's values, is rounding error.
_NEGLIGIBLE_SLOPE = 1e-12


@dataclass(frozen=True, eq=False)
class Plane:
    """The margin, linearised at the point `taken_at`: g(u) = offset + gradient . u."""

    taken_at: np.ndarray
    offset: float
    gradient: np.ndarray

    def at(self, u: np.ndarray) -> float:
        """The linearised margin at one point."""
        return self.offset + float(self.gradient @ u)

    @property
    def slope(self) -> float:
        """The length of the gradient."""
        return float(np.linalg.norm(self.gradient))


class Margin:
    """g(u) = sign (value - threshold), with the sign that keeps g from being negative at u = 0.

    The design point is then always the nearest point with g <= 0, and beta is `sign` times its
    distance from the origin.

    Attributes
    ----------
    sign : float
        1, or -1 if the origin (the medians) fails.
    at_origin : float
        g(0), which is NaN if the function has no value there.
    evaluations, unsolved : int
        The points evaluated so far, and how many of them had no value.
    nearest_negative : float
        The least distance from the origin at which g < 0 has been seen.
    """

    def __init__(self, limit_state: LimitState) -> None:
        limit_state.require_random()
        self.limit_state = limit_state
        self.dimension = limit_state.joint.dimension
        self.evaluations = 0
        self.unsolved = 0
        self.sign = 1.0
        self.nearest_negative = np.inf
        unsigned = self.at(np.zeros(self.dimension))
        self.at_origin = abs(unsigned)
        if unsigned < 0:
            self.sign = -1.0
            self.nearest_negative = np.inf  # the origin was taken as negative under the wrong sign

    def at(self, u: np.ndarray) -> float:
        """The margin at one point, shape (dimension,)."""
        return float(self.at_each(u[:, None])[0])

    def at_each(self, u: np.ndarray) -> np.ndarray:
        """The margin at each column of `u`, shape (dimension, n)."""
        return self.in_chunks(u.shape[1], lambda columns: u[:, columns])

    def in_chunks(self, count: int, make_points: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """The margin at `count` points, where `make_points(indices)` gives some of them as columns.

        Points are made a chunk at a time, because those of a field would not all fit in memory.
        """
        size = chunk_size(self.limit_state.joint.width)
        margins = np.empty(count)
        for start in range(0, count, size):
            indices = np.arange(start, min(start + size, count))
            u = make_points(indices)
            values = self.limit_state.evaluate(u)[1].values  # the inputs are freed at once
            g = self.sign * (values - self.limit_state.threshold)
            margins[indices] = g
            distances = np.where(g < 0, np.linalg.norm(u, axis=0), np.inf)
            self.nearest_negative = min(self.nearest_negative, float(distances.min()))
        self.evaluations += count
        self.unsolved += int(np.isnan(margins).sum())
        return margins

    def tangents(self, u: np.ndarray) -> list[Plane]:
        """The tangent planes at `u`, with the one that fits best last.

        A smooth point has one, a kink has up to two, and there are none where the margin is flat
        or has no value.
        """
        plane, smooth = self._central_differences(u)
        if not smooth:
            beside = self._tangents_beside(u)
            if beside:
                return beside
        return [] if plane is None else [plane]

    def _tangents_beside(self, u: np.ndarray) -> list[Plane]:
        """Tangent planes a few steps to either side of `u`, in a random direction.

        Differences that straddle a kink mix its two faces into a plane that belongs to neither.
        """
        rng = generator(self.evaluations)
        for _ in range(_SIDESTEP_TRIES):
            sidestep = rng.standard_normal(self.dimension)
            sidestep *= _SIDESTEP / np.linalg.norm(sidestep)
            sides = [self._central_differences(point) for point in (u + sidestep, u - sidestep)]
            faces = [plane for plane, smooth in sides if smooth and plane is not None]
            if faces:
                g = self.at(u)
                return sorted(faces, key=lambda face: -abs(face.at(u) - g))
        return []

    def _central_differences(self, u: np.ndarray) -> tuple[Plane | None, bool]:
        """The plane at `u` (None if g is flat or has no value), and whether g is smooth there."""
        n = self.dimension
        # A step forward along each axis, then a step back along each, then u itself.
        steps = np.repeat([DIFFERENCE_STEP, -DIFFERENCE_STEP, 0.0], [n, n, 1])

        def make_points(indices: np.ndarray) -> np.ndarray:
            points = np.repeat(u[:, None], indices.size, axis=1)
            points[indices % n, np.arange(indices.size)] += steps[indices]
            return points

        g = self.in_chunks(steps.size, make_points)
        if not np.isfinite(g).all():
            return None, False
        forward, backward, centre = g[:n], g[n:-1], g[-1]
        gradient = (forward - backward) / (2 * DIFFERENCE_STEP)
        slope = np.linalg.norm(gradient)
        if slope <= _NEGLIGIBLE_SLOPE * (abs(centre) + abs(self.limit_state.threshold)):
            return None, True
        slope_change = np.abs(forward + backward - 2 * centre).max() / DIFFERENCE_STEP
        smooth = bool(slope_change <= _KINK_SLOPE_CHANGE * slope)
        return Plane(u, float(centre - gradient @ u), gradient), smooth
