"""Choose the circles that each realisation of an embankment is tried with."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.embankments.design_points import Design, DesignSearch
from slopecal.reliability.embankments.random_embankment import LongSlope, Mass
from slopecal.reliability.estimators.sampling import generator

_RELEVANT = 2.0  # a mode's beta above the lowest
_PILOT_STREAM, _PILOTS = 2**32, 8
_PILOT_WIDTHS = (0.6, 1.0, 1.7)  # over the design's
_MOST_CIRCLES, _CLOSE_ENOUGH = 16, 1e-3


def choose_masses(search: DesignSearch, modes: Sequence[Design]) -> tuple[list[Mass], float]:
    """A few circles that serve the likely failures, and the mean share by which they overstate F.

    Pilots lie about each mode's design points at several widths. Their own critical circles are
    taken greedily. They come from a stream of their own, so a run's seed does not change them.
    """
    if not search.grids or not modes[0].point.converged:
        return [mode.mass for mode in modes], 0.0
    likely = [m for m in modes if m.beta < modes[0].beta + _RELEVANT]
    unknown = [m.mass for m in modes if not m.point.converged]  # these may matter
    rng, length = generator(0, _PILOT_STREAM), search.model.embankment.length
    masses, pilots, weights = [mode.mass for mode in likely], [], []
    for mode in likely:
        circle = mode.mass.circle
        widths = np.clip(
            mode.mass.width * np.array(_PILOT_WIDTHS), search.least_width(circle), length
        )
        for design in (search.at(circle, float(width), mode) for width in np.unique(widths)):
            if design.point.converged:
                u, alpha = design.point.u[:, None], design.point.alpha
                noise = rng.standard_normal((len(u), _PILOTS))
                values = search.profile(design, u + noise - np.outer(alpha, alpha @ noise))
                masses += [
                    replace(mode.mass, circle=c) for c in search.refined(design.mass, values)
                ]
                pilots.append((design.mass, values))
                # Likelier failures weigh more, as the normal density does.
                weights += [-0.5 * max(design.beta, 0.0) ** 2] * _PILOTS
    table = np.array([_on_pilots(search.model, mass, pilots) for mass in masses])
    share = np.exp(np.array(weights) - max(weights))
    chosen, excess = _cover(table, share / share.sum(), len(likely))
    return [masses[k] for k in chosen] + unknown, excess


def _on_pilots(model: LongSlope, mass: Mass, pilots: Sequence[tuple[Mass, Floats]]) -> Floats:
    found = [model.factor(replace(like, circle=mass.circle), values) for like, values in pilots]
    return np.clip(np.fmin(np.concatenate(found), 1e6), 1e-6, None)


def _cover(factor: Floats, share: Floats, kept: int) -> tuple[list[int], float]:
    """The first `kept` rows and whichever others most lower the columns' least values."""
    excess, chosen = factor / factor.min(axis=0) - 1.0, list(range(kept))
    left = excess[chosen].min(axis=0)
    while left @ share > _CLOSE_ENOUGH and len(chosen) < _MOST_CIRCLES:
        chosen.append(int((np.minimum(excess, left) @ share).argmin()))
        left = np.minimum(left, excess[chosen[-1]])
    return chosen, float(left @ share)
