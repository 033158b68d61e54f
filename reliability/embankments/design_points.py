"""FORM over the circle, the width and the ends of a sliding mass.

As in plane strain, FORM on a fixed mass alternates with a search for the mass of lowest F at the
design point. The width sets the control points, so it is searched on beta itself.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from slopecal.kernels.layout import Floats, Ints
from slopecal.reliability.embankments.random_embankment import LongSlope, Mass
from slopecal.reliability.estimators.design_search import design_point
from slopecal.reliability.estimators.estimate import DesignPoint
from slopecal.stability.model.inputs import InputError
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.grid import Grid
from slopecal.stability.search.minima import Minimum, batches, overlap
from slopecal.stability.search.refine import refine

_ALTERNATIONS = 20
_SETTLED = 1e-4  # share of F
_SLACK = 0.01  # of beta
_WIDTH_STEP, _WIDTH_TOLERANCE = 2.0, 0.02
_END_SHARES = 0.8 ** np.arange(24)  # of half the width
_HOPELESS = 1.0  # beta above the lowest, at which a run of widths stops


@dataclass(frozen=True)
class Design:
    """A mass and the outcome of FORM on it."""

    mass: Mass
    point: DesignPoint

    @property
    def beta(self) -> float:
        """Infinite if FORM did not converge, so that such a mass ranks last."""
        return self.point.beta if self.point.converged else math.inf


def _beta(design: Design) -> float:
    return design.beta


class DesignSearch:
    """Searches masses for the lowest beta. Without `grids` of circles, it keeps the one given.

    `lost` collects the FORM searches that did not converge.
    """

    def __init__(self, model: LongSlope, grids: Sequence[tuple[CircleFamily, Grid]] = ()) -> None:
        self.model, self.grids = model, grids
        self.lost: list[Design] = []

    def modes(self, circles: Sequence[Minimum]) -> list[Design]:
        """The distinct local minima of beta that these circles lead to, lowest first.

        If the first did not converge, there is no answer.
        """
        length = self.model.embankment.length
        starts = [circle for circle in circles if self.least_width(circle) <= length]
        if not starts:
            raise InputError(
                f"{length:g} has no room for two ellipsoidal ends, which need "
                f'{min(map(self.least_width, circles)):.3g} in all; use ends = "planar"',
                "embankment.length",
            )
        found: list[Design] = []
        for circle in starts:
            found.append(self._settle(circle, found))
        if rival := self._rival(min(found, key=_beta)):
            found.append(self._settle(rival, found))
        kept: list[Design] = []
        for design in sorted(found, key=_beta):
            if not any(alike(design.mass.circle, other.mass.circle) for other in kept):
                kept.append(design)
        # No beta can stand while a search that did not converge has met failure nearer.
        nearest = max(kept[0].beta - _SLACK, 0.0)
        nearer = [d for d in self.lost if d.point.response < 1.0 and d.point.beta <= nearest]
        return [*nearer[:1], *kept]

    def _settle(self, circle: Minimum, known: Sequence[Design]) -> Design:
        """Follow one circle to a local minimum of beta, or until it is plainly not a new one."""
        width = min(self.model.distance, self.model.embankment.length)
        design = self.at(circle, max(width, self.least_width(circle)))
        if better := self._better_circle(design):
            design = self.at(better, design.mass.width, design)
        design = min(self._ladder(design), key=_beta)
        for round_ in range(_ALTERNATIONS):
            rivals = [k for k in known if k.beta <= design.beta]
            if any(alike(k.mass.circle, design.mass.circle) for k in rivals) or (
                round_ and any(k.beta + 2 * _HOPELESS < design.beta for k in rivals)
            ):
                return design
            design = self._best_width(design)
            if not (better := self._better_circle(design)):
                return design
            design = self.at(better, design.mass.width, design)
        reason = "the mass of lowest beta did not settle"
        self.lost.append(
            replace(design, point=replace(design.point, converged=False, reason=reason))
        )
        return self.lost[-1]

    def _better_circle(self, design: Design) -> Minimum | None:
        """One that has already failed at the design point, so that its beta is lower."""
        if not self.grids or not design.point.converged:
            return None
        values = self.profile(design, design.point.u[:, None])
        (better,), own = self.refined(design.mass, values), self.model.factor(design.mass, values)
        return better if better.factor < own[0] * (1.0 - _SETTLED) else None

    def least_width(self, circle: Minimum) -> float:
        return max(2.0 * self._shortest_end(circle), self.model.narrowest)

    def at(self, circle: Minimum, width: float, near: Design | None = None) -> Design:
        """FORM at one circle and width, with the ends of lowest beta. `near` is a head start."""
        if self.model.masses.planar:
            return self._form(Mass(circle, width, 0.0), near)
        lengths = np.unique(np.maximum(0.5 * width * _END_SHARES, self._shortest_end(circle)))
        end = lengths[np.abs(lengths - near.mass.end).argmin()] if near else lengths[-1]
        tried: dict[float, Design] = {}
        while end not in tried:
            near = tried[end] = self._form(Mass(circle, width, float(end)), near)
            values, k = self.profile(near, near.point.u[:, None]), np.arange(len(lengths))
            shapes = np.tile(circle.shape, (len(k), 1))
            found = self.model.masses.factors(
                circle.section, shapes, width, lengths, values, (k, 0 * k)
            )
            end = lengths[np.fmin(found, np.inf).argmin()]
        return min(tried.values(), key=_beta)

    def profile(self, design: Design, u: Floats) -> Floats:
        """The kernels' rows across a design's mass, at standard normals (dimension, n)."""
        model, width = self.model, design.mass.width
        points = model.points(width)
        inputs = model.joint(width / (points - 1), points).transform(u)
        return model.across(model.limited(inputs)[0], points)

    def factors(self, like: Mass, circles: Floats, values: Floats, sample: Ints) -> Floats:
        """F of other circles on a mass's facing, with its width and ends, each for its `sample`."""
        section, found, end = like.circle.section, np.empty(len(circles)), np.array([like.end])
        for batch in batches(section, len(circles)):
            pairs = np.arange(len(found[batch])), sample[batch]
            found[batch] = self.model.masses.factors(
                section, circles[batch], like.width, end, values, pairs
            )
        return found

    def refined(self, mass: Mass, values: Floats) -> list[Minimum]:
        """For each sample of `values`, the circle of lowest F near a mass's own."""
        family, sample = mass.circle.family, np.arange(values.shape[1])
        positions, factor = refine(
            family,
            np.tile(mass.circle.position, (len(sample), 1)),
            self.model.factor(mass, values),
            lambda circles, start: self.factors(mass, circles, values, start),
            sample,
        )
        parts = zip(factor.tolist(), family.circles(positions), positions, strict=True)
        return [Minimum(f, circle, family, position) for f, circle, position in parts]

    def _shortest_end(self, circle: Minimum) -> float:
        return float(self.model.masses.shortest_end(circle.section, circle.shape[None])[0])

    def _form(self, mass: Mass, near: Design | None) -> Design:
        state = self.model.limit_state(mass)
        usable = near and near.point.converged and len(near.point.u) == state.joint.dimension
        design = Design(mass, design_point(state, near.point.u if near and usable else None))
        if not design.point.converged:
            self.lost.append(design)
        return design

    def _ladder(self, start: Design) -> list[Design]:
        """Widths to either side of a design's: beta may dip more than once."""
        circle, found = start.mass.circle, [start]
        least, length = self.least_width(circle), self.model.embankment.length
        for step, limit in ((_WIDTH_STEP, length), (1.0 / _WIDTH_STEP, least)):
            last = start
            while last.mass.width != limit:
                last = self.at(circle, min(max(step * last.mass.width, least), length), last)
                found.append(last)
                if last.beta > min(map(_beta, found)) + _HOPELESS:
                    break
        return found

    def _best_width(self, start: Design) -> Design:
        """The lowest beta within a step of a design's width, by Brent's method."""
        circle, width, tried = start.mass.circle, start.mass.width, [start]
        low = max(width / _WIDTH_STEP, self.least_width(circle))
        high = min(width * _WIDTH_STEP, self.model.embankment.length)
        if not start.point.converged or low >= high:
            return start

        def beta(log_width: float) -> float:
            tried.append(self.at(circle, math.exp(log_width), min(tried, key=_beta)))
            return min(tried[-1].beta, 100.0)

        options = {"xatol": _WIDTH_TOLERANCE}
        minimize_scalar(beta, bounds=np.log([low, high]), method="bounded", options=options)
        best = min(tried, key=_beta)
        edges = [w for w in (low, high) if abs(best.mass.width / w - 1.0) < 3 * _WIDTH_TOLERANCE]
        return min([best, *(self.at(circle, w, best) for w in edges)], key=_beta)

    def _rival(self, design: Design) -> Minimum | None:
        """The grid's lowest circle at a design point, if it is unlike the design's own.

        Ends favour small circles, which need not be local minima in plane strain.
        """
        if not design.point.converged:
            return None
        values, lowest = self.profile(design, design.point.u[:, None]), []
        for family, grid in self.grids:
            like = replace(design.mass, circle=replace(design.mass.circle, family=family))
            found = self.factors(like, grid.circles, values, np.zeros(len(grid.circles), np.int64))
            k = int(np.fmin(found, np.inf).argmin())
            lowest.append(Minimum(float(found[k]), grid.circles[k], family, grid.positions[k]))
        usable = [circle for circle in lowest if math.isfinite(circle.factor)]
        rival = min(usable, key=lambda circle: circle.factor, default=None)
        return None if rival is None or alike(rival, design.mass.circle) else rival


def alike(a: Minimum, b: Minimum) -> bool:
    """Whether two circles are much the same way to fail."""
    if a.section.side != b.section.side:
        return False
    return overlap(a.position, b.position) > 0.8 and abs(a.position[2] - b.position[2]) < 0.15
