"""Choose the few circles that every realisation of an embankment is tried with.

Pilot samples are drawn about each mode's design points, at several widths. The critical circle of
each is a candidate, and candidates are taken one by one until they serve all the pilots well. The
pilots come from a random stream of their own, so a run's seed does not change the circles.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.reliability.embankments.circle_search import refined_circles
from slopecal.reliability.embankments.design_points import DesignSearch
from slopecal.reliability.embankments.mass_form import Design
from slopecal.reliability.embankments.random_embankment import Mass, RandomEmbankment
from slopecal.reliability.estimators.sampling import generator
from slopecal.reliability.slopes.pilots import POOL_STREAM

_PILOTS = 8  # about each design point
_PILOT_WIDTHS = np.array([0.6, 1.0, 1.7])  # over the mode's own
_MOST_CIRCLES = 16
_NEGLIGIBLE_EXCESS = 1e-3  # a share of F
# Limits on F that keep its ratios finite.
_LEAST_FACTOR = 1e-6
_MOST_FACTOR = 1e6


class _Pilots(NamedTuple):
    """The samples about one design point, as the kernels' values across its mass."""

    design: Design
    values: Floats


def choose_masses(search: DesignSearch, modes: Sequence[Design]) -> tuple[list[Mass], float]:
    """Masses whose circles serve the likely failures, and the mean share that they overstate F by.

    `modes` has the lowest beta first, and so has the result.
    """
    if not search.grids or not modes[0].point.converged:
        return [mode.mass for mode in modes], 0.0
    model = search.model
    likely = [mode for mode in modes if not search.adds_nothing(mode.beta, modes)]
    candidates = [mode.mass for mode in likely]
    all_pilots: list[_Pilots] = []
    rng = generator(0, POOL_STREAM)
    mode_of_pilot: list[int] = []
    for number, mode in enumerate(likely):
        for pilots in _draw_pilots(search, mode, rng):
            circles = refined_circles(model, pilots.design.mass, pilots.values)
            candidates += [replace(mode.mass, circle=circle) for circle in circles]
            all_pilots.append(pilots)
            mode_of_pilot += [number] * _PILOTS
    factors = np.array([_factors(model, candidate, all_pilots) for candidate in candidates])
    needed = list(range(len(likely)))
    if model.masses.planar:  # an ellipsoidal end is sampled only near its own mode's length
        needed = _modes_not_covered(factors[needed], np.array(mode_of_pilot))
    chosen, excess = _choose_rows(factors, _weights(model, all_pilots), needed)
    # A mode with no beta cannot be ruled out.
    unconverged = [mode.mass for mode in modes if not mode.point.converged]
    return [candidates[row] for row in chosen] + unconverged, excess


def _draw_pilots(search: DesignSearch, mode: Design, rng: np.random.Generator) -> Iterator[_Pilots]:
    """At each of a few widths, samples on the plane that touches the limit surface."""
    model = search.model
    circle = mode.mass.circle
    widths = mode.mass.width * _PILOT_WIDTHS
    widths = np.clip(widths, model.least_width(circle), model.embankment.length)
    for width in np.unique(widths).tolist():
        design = search.form.at(circle, width, near=mode)
        if not design.point.converged:
            continue
        alpha = design.point.alpha
        noise = rng.standard_normal((len(alpha), _PILOTS))
        u = design.point.u[:, None] + noise - np.outer(alpha, alpha @ noise)
        yield _Pilots(design, model.values_at(width, u))


def _modes_not_covered(factors: Floats, mode_of_pilot: Ints) -> list[int]:
    """The rows of a (modes, pilots) table of F that beat the earlier ones on a pilot of their own.

    Any other mode fails only where an earlier one has.
    """
    needed = [0]
    for mode in range(1, len(factors)):
        own = factors[:, mode_of_pilot == mode]
        if not own.size or np.any(own[mode] < own[needed].min(axis=0)):
            needed.append(mode)
    return needed


def _weights(model: RandomEmbankment, all_pilots: Sequence[_Pilots]) -> Floats:
    """A weight for each pilot sample, as its mode's likelihood over the length. They sum to 1."""
    logs = [_log_likelihood(model, pilots.design) for pilots in all_pilots]
    likelihood = np.exp(np.repeat(logs, _PILOTS) - max(logs))
    return likelihood / likelihood.sum()


def _log_likelihood(model: RandomEmbankment, design: Design) -> float:
    """The normal density at a design point, times about how often its mode recurs; as a log."""
    share_of_fields = sum(design.point.importance[name] for name in model.fields)
    stretches = model.embankment.length / max(design.mass.width, model.distance)
    return math.log1p(share_of_fields * stretches) - 0.5 * max(design.beta, 0.0) ** 2


def _factors(model: RandomEmbankment, candidate: Mass, all_pilots: Sequence[_Pilots]) -> Floats:
    """Each pilot sample's F on a candidate's circle, at the width and ends of its own design."""
    factors = [
        model.factor(replace(pilots.design.mass, circle=candidate.circle), pilots.values)
        for pilots in all_pilots
    ]
    return np.clip(np.fmin(np.concatenate(factors), _MOST_FACTOR), _LEAST_FACTOR, None)


def _choose_rows(factors: Floats, weights: Floats, always: list[int]) -> tuple[list[int], float]:
    """Choose rows of a (candidates, pilots) table of F, until they nearly give each pilot's least.

    The rows in `always` are taken, then whichever helps most, one at a time. Also returns the
    weighted mean share by which the chosen rows overstate the pilots' least F.
    """
    excess = factors / factors.min(axis=0) - 1.0
    chosen = list(always)
    remaining = excess[chosen].min(axis=0)
    while remaining @ weights > _NEGLIGIBLE_EXCESS and len(chosen) < _MOST_CIRCLES:
        best = int((np.minimum(excess, remaining) @ weights).argmin())
        chosen.append(best)
        remaining = np.minimum(remaining, excess[best])
    return chosen, float(remaining @ weights)
