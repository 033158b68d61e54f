"""The pf of a reinforced slope as a series system of its composite and internal modes."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.dispatch import estimate, importance_sampling
from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.estimators.sampling import SAMPLERS, generator
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.reinforced.design_points import WEAKER
from slopecal.reliability.slopes.design_points import Mode
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.reinforced.modes import with_strengths
from slopecal.stability.search.minima import Minimum
from slopecal.stability.search.mode_numbers import is_composite, is_internal
from slopecal.stability.slices.section import Section

SYSTEM_ESTIMATORS = ("importance", *SAMPLERS)
_BOTH = 2  # the label of a sample in which both kinds of mode fail
_PAIRED = 4096


@dataclass(frozen=True)
class System:
    """Probabilities from the same samples, each with its own critical circle of either kind.

    Attributes:
        either: the slope's pf.
        composite, internal: that of mode 0, and that of any other mode. None without such circles.
        pf_both: the probability that both fail; the product of their pfs if independent.
        correlation: the rank correlation of their lowest F, over 4,096 plain samples.
    """

    either: Estimate
    composite: Estimate | None
    internal: Estimate | None
    pf_both: float | None
    correlation: float | None
    warnings: tuple[str, ...]


def sample_system(
    model: RandomSlope,
    sections: Sequence[Section],
    at_means: Sequence[Minimum | None],
    modes: Sequence[Mode | None],
    via: str,
    run: Run,
) -> System:
    """`at_means` and `modes` start with mode 0. Their circles join those that are searched."""
    searches = [
        _search(model, sections, at_means[own], modes[own], composite=own.start == 0)
        for own in (slice(0, 1), slice(1, None))
    ]
    kinds = [model.limit_state(search) for search in searches if search]
    points = [mode.point for mode in modes if mode and mode.point.converged]
    # Importance sampling needs a design point, and failure to be the rarer outcome.
    stands = all(circle.factor > 1.0 for circle in at_means if circle)
    if via == "importance" and not (stands and min((p.beta for p in points), default=0.0) > 0.0):
        via = "sobol"

    def sample(state: LimitState) -> Estimate:
        if via == "importance":
            return importance_sampling(state, points, **vars(run))
        return estimate(state, via, **vars(run))

    either = sample(replace(kinds[0], function=lambda inputs: _lowest(kinds, inputs)))
    warnings = tuple(w for search in searches if search for w in search.warnings())
    if len(kinds) == 1:
        composite, internal = (either if search else None for search in searches)
        return System(either, composite, internal, None, None, warnings)
    both = (either.pf or 0.0) * either.label_shares.get(_BOTH, 0.0)
    composite, internal = map(sample, kinds)
    return System(either, composite, internal, both, _correlation(kinds, run.seed), warnings)


def _search(
    model: RandomSlope,
    sections: Sequence[Section],
    at_means: Sequence[Minimum | None],
    modes: Sequence[Mode | None],
    composite: bool,
) -> SlopeSearch | None:
    circles = [*filter(None, at_means), *(mode.circle for mode in modes if mode)]
    if not circles:
        return None
    if not any(at_means):  # active forces hold every circle still, so start from weaker ones
        model = copy.copy(model)
        model.mean = with_strengths(model.parameters, np.array([WEAKER[-1]]))
    return SlopeSearch(model, sections, is_composite if composite else is_internal, known=circles)


def _lowest(kinds: Sequence[LimitState], inputs: Inputs) -> Response:
    """The lower F, labelled with how many kinds fail. Unsolved if either is, unless one fails."""
    responses = [kind.respond(inputs) for kind in kinds]
    factor = np.array([response.values for response in responses])
    failed = (factor < 1.0).sum(axis=0)
    notes: dict[str, int] = {}
    for response in responses:  # both see the same inputs, so a note is counted once
        notes |= {k: max(n, notes.get(k, 0)) for k, n in response.notes.items()}
    return Response(np.where(failed, np.fmin.reduce(factor), factor.min(axis=0)), failed, notes)


def _correlation(kinds: Sequence[LimitState], seed: int) -> float | None:
    """By ranks, since an active force can make F infinite."""
    from scipy.stats import rankdata

    joint = kinds[0].joint
    inputs = joint.transform(generator(seed, 0).standard_normal((joint.dimension, _PAIRED)))
    ranks: Floats = rankdata([np.nan_to_num(k.respond(inputs).values) for k in kinds], axis=1)
    return float(np.asarray(np.corrcoef(ranks))[0, 1]) if np.ptp(ranks, axis=1).all() else None
