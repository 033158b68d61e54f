"""The design point of each way that a slope can fail, each on its own surface of lowest beta.

FORM on a fixed circle alternates with a search for the critical circle at the design point. When
that circle no longer changes, no nearby circle fails at that point, so none has a lower beta.
"""

from dataclasses import dataclass, replace

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.design_search import design_point
from slopecal.reliability.estimators.estimate import DesignPoint
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.stability.search.minima import Minimum, overlap

_ALTERNATIONS = 10
_SETTLED = 1e-4  # share of F; slicing alone moves F by a few parts in 100,000
_MOST_STARTS, _MOST_FIELD_STARTS = 10, 3


@dataclass(frozen=True)
class Mode:
    """A design point, the circle that it lies on, and that circle's limit state."""

    point: DesignPoint
    circle: Minimum
    limit_state: LimitState


def settle(search: SlopeSearch, circle: Minimum, start: Floats | None = None) -> Mode:
    """Follow one circle to the local minimum of beta."""
    model = search.model
    for _ in range(_ALTERNATIONS):
        solver = model.on_surface(circle.section, circle.shape)
        state = model.limit_state(solver)
        point = design_point(state, start)
        if not point.converged:
            return Mode(point, circle, state)
        values, mode = model.at(point.u[:, None]), Mode(point, circle, state)
        (circle,), start = search.lowest_factor.refined(values, [circle]), point.u
        if not circle.factor < solver(values)[0][0] * (1.0 - _SETTLED):
            return mode
    reason = "the surface of lowest beta did not settle"
    return replace(mode, point=replace(point, converged=False, reason=reason))


def find_modes(search: SlopeSearch) -> list[Mode]:
    """The distinct modes, converged ones first, by rising beta. Their circles join the envelope."""
    modes = [settle(search, circle, start) for circle, start in _starts(search)]
    for _ in range(_MOST_STARTS):  # at a true design point of the slope, nothing else has failed
        lowest = min(modes, key=_rank)
        if not lowest.point.converged:
            break
        inputs = search.model.joint.transform(lowest.point.u[:, None])
        whole = search.model.respond(search, inputs)
        if whole.labels is None or not whole.values[0] < 1.0 - 10 * _SETTLED:
            break
        modes.append(settle(search, search.lowest_factor.circle(whole.labels[0]), lowest.point.u))
        if not _rank(modes[-1]) < _rank(lowest):
            reason = "another circle has already failed at the design point"
            modes = [replace(lowest, point=replace(lowest.point, converged=False, reason=reason))]
    kept: list[Mode] = []
    for mode in sorted(modes, key=_rank):
        if not any(_same(mode.point, other.point) for other in kept):
            kept.append(mode)
    search.lowest_factor.add([mode.circle for mode in kept])
    return kept


def _rank(mode: Mode) -> tuple[bool, float]:
    return not mode.point.converged, mode.point.beta


def _same(a: DesignPoint, b: DesignPoint) -> bool:
    return a.converged and b.converged and float(a.alpha @ b.alpha) > 0.99


def _starts(search: SlopeSearch) -> list[tuple[Minimum, Floats | None]]:
    """The minima at the means, and the unlike circles of the likeliest pilots near failure."""
    model, u = search.model, search.near_failure
    lowest = search.lowest_factor.found.minima[0].factor
    starts: list[tuple[Minimum, Floats | None]] = [
        (m, None)
        for m in search.lowest_factor.found.minima[:4]
        if m.factor < 3.0 * max(lowest, 1.0)
    ]
    if model.joint.grids:
        return starts[:_MOST_FIELD_STARTS]
    u = u[:, np.argsort((u**2).sum(axis=0))]
    layers = [-1] * len(starts)
    for label, point in zip(search(model.at(u))[2], u.T, strict=True):
        if label < 0 or len(starts) == _MOST_STARTS:
            continue
        circle, layer = (
            search.lowest_factor.circle(label),
            search.lowest_factor.deepest_layer(label),
        )
        if not any(
            m.family is circle.family and k == layer and overlap(m.position, circle.position) > 0.5
            for (m, _), k in zip(starts, layers, strict=True)
        ):
            starts.append((circle, point))
            layers.append(layer)
    return starts
