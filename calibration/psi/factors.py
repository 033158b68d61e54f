"""Calibrate the resistance factor of one random slope, for several targets."""

import functools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from slopecal.calibration.psi.design import Design
from slopecal.calibration.psi.quantiles import MOST_UNSOLVED, LowerTail, samples_needed
from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.sampling import chunk_draws

OK, UNATTAINABLE, TOO_FEW, UNSOLVED = "ok", "unattainable", "too_few_samples", "unsolved_samples"
NO_FACTOR_NEEDED = "no_factor_needed"
_MOST_CACHED = 8_000_000  # normals: 64 MB


@dataclass(frozen=True)
class Factor:
    """The resistance factor for one target, with its 95 % interval.

    psi is None unless `status` is "ok", and `note` then says why. `unsolved` samples count as
    failures, but as safe in `psi_high`. The last three are the separate factors, when asked for.
    """

    target_pf: float
    status: str
    psi: float | None = None
    psi_low: float | None = None
    psi_high: float | None = None
    psi_quadrature: float | None = None
    unsolved: int = 0
    note: str = ""
    psi_cohesion: float | None = None
    psi_friction: float | None = None
    psi_reinforcement: float | None = None

    def times(self, bias: float) -> "Factor":
        """The factor on measured strengths, when true ones are `bias` times as great."""
        names = ("psi", "psi_low", "psi_high", "psi_quadrature", "psi_cohesion", "psi_friction")
        return replace(self, **{n: v * bias for n in names if (v := getattr(self, n)) is not None})


@functools.lru_cache(maxsize=2)
def _cached_normals(sampler: str, dimension: int, samples: int, seed: int) -> list[Floats]:
    return [draw() for draw in chunk_draws(sampler, dimension, samples, seed)]


def _normals(design: Design, sampler: str, samples: int, seed: int) -> Iterable[Floats]:
    """Every cell of a sweep has the same normals, which keeps its curves smooth."""
    joint = design.model.joint
    if joint.dimension * samples <= _MOST_CACHED and not joint.grids:
        return _cached_normals(sampler, joint.dimension, samples, seed)
    return (
        draw() for draw in chunk_draws(sampler, joint.dimension, samples, seed, width=joint.width)
    )


def sample_factors(
    design: Design, targets: Sequence[float], sampler: str, samples: int, seed: int
) -> list[Factor]:
    """The factor for each target. None depends on which other targets are asked for."""
    if not 0.0 < design.scale < np.inf:
        if design.scale == 0.0:
            return [
                Factor(pf, NO_FACTOR_NEEDED, note="it stands with no soil strength")
                for pf in targets
            ]
        return [
            Factor(pf, UNATTAINABLE, note="no strength lets this slope stand") for pf in targets
        ]
    if not design.model.joint.dimension:  # nothing is uncertain, so a design at F = 1 just stands
        psi = float(design.sample_factors({"": np.zeros(1)}, np.inf)[0][0])
        return [Factor(pf, OK, psi, psi, psi) for pf in targets]
    reachable = [pf for pf in targets if samples >= samples_needed(pf)]
    found = _sample(design, reachable, sampler, samples, seed) if reachable else {}
    return [
        found.get(pf)
        or Factor(pf, TOO_FEW, note=f"pf = {pf:g} needs at least {samples_needed(pf):,} samples")
        for pf in targets
    ]


def _sample(
    design: Design, targets: list[float], sampler: str, samples: int, seed: int
) -> dict[float, Factor]:
    tail, notes, unsolved = LowerTail(targets, samples), Counter[str](), 0
    for u in _normals(design, sampler, samples, seed):
        inputs = design.model.joint.transform(u)
        psi, response = design.sample_factors(inputs, tail.bound, tail.keep)
        notes.update(response.notes)
        if missing := np.count_nonzero(np.isnan(psi)):
            psi, unsolved = np.fmax(psi, 0.0), unsolved + int(missing)
        tail.add(psi)
    note = "; ".join(f"{reason} in {count:,} samples" for reason, count in sorted(notes.items()))
    factors = {}
    for pf, (value, low, high) in tail.quantiles(unsolved).items():
        factor = Factor(pf, OK, value, low, high, unsolved=unsolved, note=note)
        if unsolved > MOST_UNSOLVED * pf * samples:
            factor = Factor(pf, UNSOLVED, unsolved=unsolved, note=f"{unsolved:,} samples have no F")
        elif value <= 1e-9:
            why = "pf stays above the target however strong the means are"
            factor = Factor(pf, UNATTAINABLE, unsolved=unsolved, note=why)
        elif high == np.inf:
            factor = Factor(
                pf, NO_FACTOR_NEEDED, note="too few samples fail even with no soil strength"
            )
        factors[pf] = factor
    return factors
