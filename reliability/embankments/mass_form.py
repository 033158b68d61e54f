"""FORM on the masses of one circle: at a given width, and over the widths.

The ends are chosen by their F at the design point. The width cannot be, since it sets the control
points and so the random variables themselves. It is searched on beta.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from slopecal.kernels.layout import Floats
from slopecal.reliability.embankments.random_embankment import Mass, RandomEmbankment
from slopecal.reliability.estimators.design_search import design_point
from slopecal.reliability.slopes.alternation import FormResult
from slopecal.stability.search.minima import Minimum

_END_SHARES = 0.8 ** np.arange(24)  # the lengths of end that are tried, over half the width
_WIDTH_STEP = 2.0  # the ratio of one trial width to the next
_WIDTH_TOLERANCE = 0.02  # a share of the width
_HOPELESS_RISE = 1.0  # a run of trial widths stops once beta is this far above the lowest
_HUGE_BETA = 100.0  # stands in for an infinite one in Brent's method


@dataclass(frozen=True)
class Design(FormResult):
    """The outcome of FORM on a mass."""

    mass: Mass

    @property
    def beta(self) -> float:
        """Infinite if FORM did not converge, so that such a mass ranks last."""
        return self.point.beta if self.point.converged else math.inf


def lowest_beta(designs: Iterable[Design]) -> Design:
    """The first design of lowest beta."""
    return min(designs, key=lambda design: design.beta)


def design_values(model: RandomEmbankment, design: Design) -> Floats:
    """The kernels' values across a mass at its design point, of shape (rows, 1, points)."""
    return model.values_at(design.mass.width, design.point.u[:, None])


class MassForm:
    """Runs FORM on masses. `unconverged` collects every run that did not converge."""

    def __init__(self, model: RandomEmbankment) -> None:
        self.model = model
        self.unconverged: list[Design] = []

    def at(self, circle: Minimum, width: float, near: Design | None = None) -> Design:
        """FORM at one circle and width, with the ends of lowest beta. It starts from `near`."""
        if self.model.masses.planar:
            return self._on_mass(Mass(circle, width, end_length=0.0), near)
        lengths = np.unique(np.maximum(0.5 * width * _END_SHARES, self.model.shortest_end(circle)))
        length = lengths[np.abs(lengths - near.mass.end_length).argmin()] if near else lengths[-1]
        tried: dict[float, Design] = {}
        while length not in tried:
            near = self._on_mass(Mass(circle, width, float(length)), near)
            tried[length] = near
            length = self._weakest_end(near, lengths)
        return lowest_beta(tried.values())

    def scan_widths(self, start: Design) -> Design:
        """The lowest beta in coarse steps to either side of a design's width.

        This comes before `refine_width`, because beta may have more than one dip.
        """
        circle = start.mass.circle
        least = self.model.least_width(circle)
        most = self.model.embankment.length
        tried = [start]
        for step, limit in ((_WIDTH_STEP, most), (1.0 / _WIDTH_STEP, least)):
            last = start
            while last.mass.width != limit:
                width = min(max(step * last.mass.width, least), most)
                last = self.at(circle, width, near=last)
                tried.append(last)
                if last.beta > lowest_beta(tried).beta + _HOPELESS_RISE:
                    break
        return lowest_beta(tried)

    def refine_width(self, start: Design) -> Design:
        """The lowest beta within one coarse step of a design's width, by Brent's method."""
        circle = start.mass.circle
        low = max(start.mass.width / _WIDTH_STEP, self.model.least_width(circle))
        high = min(start.mass.width * _WIDTH_STEP, self.model.embankment.length)
        if not start.point.converged or low >= high:
            return start
        tried = [start]

        def beta(log_width: float) -> float:
            design = self.at(circle, math.exp(log_width), near=lowest_beta(tried))
            tried.append(design)
            return min(design.beta, _HUGE_BETA)

        options = {"xatol": _WIDTH_TOLERANCE}
        minimize_scalar(beta, bounds=np.log([low, high]), method="bounded", options=options)
        best = lowest_beta(tried)
        # Brent's method never tries its bounds, so try any that it has come close to.
        at_bounds = [
            self.at(circle, bound, near=best)
            for bound in (low, high)
            if abs(best.mass.width / bound - 1.0) < 3 * _WIDTH_TOLERANCE
        ]
        return lowest_beta([best, *at_bounds])

    def _on_mass(self, mass: Mass, near: Design | None) -> Design:
        limit_state = self.model.limit_state(mass)
        start = None
        if near and near.point.converged and len(near.point.u) == limit_state.joint.dimension:
            start = near.point.u
        design = Design(design_point(limit_state, start), mass)
        if not design.point.converged:
            self.unconverged.append(design)
        return design

    def _weakest_end(self, design: Design, lengths: Floats) -> float:
        """Which of these lengths of end gives the lowest F at a design point."""
        circle = design.mass.circle
        values = design_values(self.model, design)
        each = np.arange(len(lengths))
        shapes = np.tile(circle.shape, (len(lengths), 1))
        factor = self.model.masses.factors(
            circle.section, shapes, design.mass.width, lengths, values, (each, np.zeros_like(each))
        )
        return float(lengths[np.fmin(factor, np.inf).argmin()])  # fmin puts NaN last
