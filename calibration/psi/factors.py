"""Calibrate the resistance factor of one random slope by sampling, for several targets."""

import functools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from slopecal.calibration.psi import findings
from slopecal.calibration.psi.design import Design
from slopecal.calibration.psi.notes import note_columns
from slopecal.calibration.psi.of_samples import NEGLIGIBLE_PSI, PsiOfSamples
from slopecal.calibration.psi.quantiles import MOST_UNSOLVED, LowerTail, Quantile, samples_needed
from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.sampling import chunk_draws, joint_draws
from slopecal.stability.findings import as_clause

# The statuses of a factor, as they are stored.
OK = "ok"
UNATTAINABLE = "unattainable"
TOO_FEW = "too_few_samples"
UNSOLVED = "unsolved_samples"
NO_FACTOR_NEEDED = "no_factor_needed"

_MOST_CACHED_NORMALS = 8_000_000  # 64 MB
_SOIL_FACTORS = ("psi", "psi_low", "psi_high", "psi_quadrature", "psi_cohesion", "psi_friction")


@dataclass(frozen=True)
class Factor:
    """The resistance factor for one target. `columns` gives it as part of a stored row.

    Attributes
    ----------
    target_pf : float
        The target probability of failure.
    status : str
        "ok", or the reason that `psi` is None.
    psi : float or None
        The factor on c and tan(phi).
    psi_low, psi_high : float or None
        Its 95 % interval.
    psi_quadrature : float or None
        psi without sampling noise, where quadrature applies.
    unsolved : int
        The number of samples with no F. They count as failures, but as safe in `psi_high`.
    notes : tuple of str
        Why there is no factor, and any cautions: findings, as clauses with no full stop.
    psi_cohesion, psi_friction, psi_reinforcement : float or None
        The separate factors, when they are asked for.
    """

    target_pf: float
    status: str
    psi: float | None = None
    psi_low: float | None = None
    psi_high: float | None = None
    psi_quadrature: float | None = None
    unsolved: int = 0
    notes: tuple[str, ...] = ()
    psi_cohesion: float | None = None
    psi_friction: float | None = None
    psi_reinforcement: float | None = None

    def times(self, bias: float) -> "Factor":
        """The factor on measured strengths, when the true ones are `bias` times as great."""
        values = {name: getattr(self, name) for name in _SOIL_FACTORS}
        changes = {name: value * bias for name, value in values.items() if value is not None}
        return replace(self, **changes)

    def with_note(self, *clauses: str) -> "Factor":
        """The same factor, with these clauses added to its notes."""
        return replace(self, notes=(*self.notes, *clauses))

    def columns(self) -> dict[str, Any]:
        """Its columns of the factors table."""
        numbers = {name: value for name, value in vars(self).items() if name != "notes"}
        return numbers | note_columns(self.notes)


def sample_factors(
    design: Design, targets: Sequence[float], sampler: str, samples: int, seed: int
) -> list[Factor]:
    """The factor for each target pf. No factor depends on which other targets are asked for."""
    if design.scale == 0.0:
        reason = findings.stands_without_strength()
        return [Factor(pf, NO_FACTOR_NEEDED).with_note(reason) for pf in targets]
    if np.isnan(design.scale):
        reason = findings.unsolved_at_trial_strength()
        return [Factor(pf, UNSOLVED).with_note(reason) for pf in targets]
    if np.isinf(design.scale):
        reason = findings.fails_at_any_strength()
        return [Factor(pf, UNATTAINABLE).with_note(reason) for pf in targets]
    if not design.model.joint.dimension:
        psi = _psi_without_uncertainty(design)
        return [Factor(pf, OK, psi, psi_low=psi, psi_high=psi) for pf in targets]
    reachable = [pf for pf in targets if samples >= samples_needed(pf)]
    sampled = (
        _sample(PsiOfSamples(design, samples), reachable, sampler, samples, seed)
        if reachable
        else {}
    )
    return [sampled[pf] if pf in sampled else _too_few_samples(pf) for pf in targets]


def _psi_without_uncertainty(design: Design) -> float:
    """psi_j of the only sample that there is: the one at the means."""
    one_sample = {"": np.zeros(1)}  # names no input, and only sets the number of samples
    psi, _ = PsiOfSamples(design, 1)(one_sample)
    return float(psi[0])


def _too_few_samples(pf: float) -> Factor:
    return Factor(pf, TOO_FEW).with_note(findings.target_needs_more_samples(pf, samples_needed(pf)))


def _sample(
    psi_of: PsiOfSamples, targets: list[float], sampler: str, samples: int, seed: int
) -> dict[float, Factor]:
    """Each target's factor, as a quantile of the samples' psi_j."""
    tail = LowerTail(targets, samples)
    note_counts = Counter[str]()
    unsolved = 0
    below = np.inf
    for normals in _chunks_of_normals(psi_of.design, sampler, samples, seed):
        inputs = psi_of.design.model.joint.transform(normals)
        if below == np.inf:
            below = psi_of.bound(inputs, tail.most_among(normals.shape[1]))
        psi, response = psi_of(inputs, min(below, tail.bound))
        note_counts.update(response.notes)
        unsolved_here = int(np.count_nonzero(np.isnan(psi)))
        if unsolved_here:
            unsolved += unsolved_here
            psi = np.fmax(psi, 0.0)  # NaN becomes 0, which fails in every design
        tail.add(psi)
    if psi_of.give_up_shortlist_if_in_doubt(failures=max(targets) * samples):
        return _sample(psi_of, targets, sampler, samples, seed)
    notes = [findings.with_sample_count(note, count) for note, count in sorted(note_counts.items())]
    # A doubt about the search also bears on a verdict that no factor is needed, or none will do.
    of_search = [as_clause(warning) for warning in psi_of.warnings()]
    return {
        pf: _factor_from_quantile(pf, quantile, samples, unsolved, notes).with_note(*of_search)
        for pf, quantile in tail.quantiles(unsolved).items()
    }


def _factor_from_quantile(
    pf: float, psi: Quantile, samples: int, unsolved: int, notes: Sequence[str]
) -> Factor:
    """The quantile as a factor, or the reason that it cannot serve as one."""
    if unsolved > MOST_UNSOLVED * pf * samples:
        reason = findings.too_many_unsolved_for_psi(unsolved)
        return Factor(pf, UNSOLVED, unsolved=unsolved).with_note(reason)
    if psi.value <= NEGLIGIBLE_PSI:
        return Factor(pf, UNATTAINABLE, unsolved=unsolved).with_note(findings.target_unattainable())
    if psi.high == np.inf:
        return Factor(pf, NO_FACTOR_NEEDED).with_note(findings.target_met_without_strength())
    return Factor(pf, OK, psi.value, psi.low, psi.high, unsolved=unsolved).with_note(*notes)


def _chunks_of_normals(design: Design, sampler: str, samples: int, seed: int) -> Iterable[Floats]:
    """Independent standard normals, in chunks of shape (dimension, n).

    Every cell of a sweep has the same normals, which keeps its curves smooth. They are drawn only
    once if they fit in the cache.
    """
    joint = design.model.joint
    if joint.dimension * samples <= _MOST_CACHED_NORMALS and not joint.grids:
        return _cached_normals(sampler, joint.dimension, samples, seed)
    return (draw() for draw in joint_draws(sampler, joint, samples, seed))


@functools.lru_cache(maxsize=2)
def _cached_normals(sampler: str, dimension: int, samples: int, seed: int) -> list[Floats]:
    return [draw() for draw in chunk_draws(sampler, dimension, samples, seed)]
