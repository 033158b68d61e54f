"""The pf of a reinforced slope, as a series system of two kinds of mode: composite and internal."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.dispatch import estimate
from slopecal.reliability.estimators.estimate import DesignPoint, Estimate
from slopecal.reliability.estimators.importance import importance_sampling
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.estimators.sampling import SAMPLERS, generator
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.slopes.design_points import Mode, further_modes
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.sampled_search import SampledSearch
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.reinforced.modes import with_strengths
from slopecal.stability.results import SummaryRow, WarnedResult, shown
from slopecal.stability.search.minima import CircleFilter, Minimum
from slopecal.stability.search.mode_numbers import is_composite, is_internal
from slopecal.stability.slices.section import Section

SYSTEM_ESTIMATORS = ("importance", *SAMPLERS)
_BOTH_FAIL = 2  # a sample's label is the number of kinds of mode that fail in it
_CORRELATION_SAMPLES = 4096


@dataclass(frozen=True, repr=False)
class System(WarnedResult):
    """Probabilities from one set of samples, each with its own critical circle of either kind.

    Attributes
    ----------
    either : Estimate
        Of failure in any mode: the slope's pf.
    composite : Estimate or None
        Of failure in mode 0. None if no circle is of that kind.
    internal : Estimate or None
        Of failure in any other mode. None if no circle is of that kind.
    pf_both : float or None
        The probability that both kinds fail. Were they independent, it would be the product of
        their pfs.
    correlation : float or None
        The rank correlation of the two kinds' lowest F, over 4,096 Monte Carlo samples.
    warnings : tuple of str
        About the searches for those circles.
    """

    either: Estimate
    composite: Estimate | None
    internal: Estimate | None
    pf_both: float | None
    correlation: float | None
    warnings: tuple[str, ...]

    def _summary(self) -> Iterable[SummaryRow]:
        yield "pf, either kind", shown(self.either.pf, ".3g")
        yield "pf, composite", shown(self.composite.pf if self.composite else None, ".3g")
        yield "pf, internal", shown(self.internal.pf if self.internal else None, ".3g")
        yield "pf, both", shown(self.pf_both, ".3g")


def sample_system(
    model: RandomSlope,
    sections: Sequence[Section],
    at_means: Sequence[Minimum | None],
    designs: Sequence[Mode | None],
    via: str,
    run: Run,
) -> tuple[System, list[Mode]]:
    """Sample the failure of each kind of mode, and of either.

    `at_means` has every mode's critical circle and `designs` its design point, from mode 0. Their
    circles join those that are searched. One mode may have several design points, as the composite
    one has with a slip of the face and another through the foundation. Those that `designs` lacks
    are sampled too, and are returned beside the system.
    """
    composite_search = _search(model, sections, at_means[:1], designs[:1], is_composite)
    internal_search = _search(model, sections, at_means[1:], designs[1:], is_internal)
    searches = [search for search in (composite_search, internal_search) if search]
    further = _further(composite_search, designs[:1]) + _further(internal_search, designs[1:])
    sampled = [SampledSearch(search, run.samples) for search in searches]
    warnings = tuple(warning for search in sampled for warning in search.warnings())
    kinds = [model.limit_state(search) for search in sampled]
    points = [design.point for design in designs if design and design.point.converged]
    points += [mode.point for mode in further]
    if via == "importance" and not _failure_is_rare(at_means, points):
        via = "sobol"

    def sample(limit_state: LimitState) -> Estimate:
        if via == "importance":
            return importance_sampling(limit_state, points, **vars(run))
        return estimate(limit_state, via, **vars(run))

    either = sample(replace(kinds[0], function=lambda inputs: _lower_of(kinds, inputs)))
    if len(kinds) == 1:
        composite = either if composite_search else None
        internal = either if internal_search else None
        return System(either, composite, internal, None, None, warnings), further
    composite, internal = map(sample, kinds)
    pf_both = (either.pf or 0.0) * either.label_shares.get(_BOTH_FAIL, 0.0)
    correlation = _rank_correlation(kinds, run.seed)
    return System(either, composite, internal, pf_both, correlation, warnings), further


def _further(search: SlopeSearch | None, designs: Sequence[Mode | None]) -> list[Mode]:
    """The design points of one kind of mode that `designs` lacks. Their circles join the search."""
    if search is None:
        return []
    found = further_modes(search, [design for design in designs if design])
    converged = [mode for mode in found if mode.point.converged]
    if converged:
        search.lowest_factor.add([mode.surface for mode in converged])
    return converged


def _failure_is_rare(at_means: Sequence[Minimum | None], points: Sequence[DesignPoint]) -> bool:
    """Importance sampling needs a design point, and failure to be the rarer outcome."""
    stands_at_means = all(circle.factor > 1.0 for circle in at_means if circle)
    lowest_beta = min((point.beta for point in points), default=0.0)
    return stands_at_means and lowest_beta > 0.0


def _search(
    model: RandomSlope,
    sections: Sequence[Section],
    at_means: Sequence[Minimum | None],
    designs: Sequence[Mode | None],
    is_of_kind: CircleFilter,
) -> SlopeSearch | None:
    """The search over the circles of one kind of mode; None if its modes have no circle."""
    known = [circle for circle in at_means if circle]
    known += [design.surface for design in designs if design]
    if not known:
        return None
    if not any(at_means):
        # Active forces outweigh the drive on every circle, so start the search without them.
        model = copy.copy(model)
        model.mean = with_strengths(model.parameters, np.zeros(1))
    return SlopeSearch(model, sections, is_of_kind, known=known)


def _lower_of(kinds: Sequence[LimitState], inputs: Inputs) -> Response:
    """Each sample's lower F, labelled with the number of kinds that fail.

    A sample that one kind cannot solve is unsolved, unless the other kind fails.
    """
    responses = [kind.respond(inputs) for kind in kinds]
    factor = np.array([response.values for response in responses])
    failed = (factor < 1.0).sum(axis=0)
    lower = np.where(failed, np.fmin.reduce(factor), factor.min(axis=0))
    notes: dict[str, int] = {}
    for response in responses:
        for note, count in response.notes.items():
            notes[note] = max(count, notes.get(note, 0))  # not a sum: both see the same samples
    return Response(lower, failed, notes)


def _rank_correlation(kinds: Sequence[LimitState], seed: int) -> float | None:
    """The correlation of the kinds' F. It is by ranks, as an active force can make F infinite."""
    from scipy.stats import rankdata

    joint = kinds[0].joint
    u = generator(seed, 0).standard_normal((joint.dimension, _CORRELATION_SAMPLES))
    inputs = joint.transform(u)
    factors = [np.nan_to_num(kind.respond(inputs).values) for kind in kinds]
    ranks: Floats = rankdata(factors, axis=1)
    if not np.ptp(ranks, axis=1).all():  # one kind's F never changes
        return None
    return float(np.asarray(np.corrcoef(ranks))[0, 1])
