"""The result of every estimator."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Literal, NamedTuple

import numpy as np

from slopecal.reliability.estimators import findings
from slopecal.stability.results import SummaryRow, WarnedResult, shown

Status = Literal["ok", "no failures", "precision not reached", "not converged"]


def pf_from_beta(beta: float) -> float:
    """Phi(-beta), accurate far into the tail."""
    return math.erfc(beta / math.sqrt(2)) / 2


def beta_from_pf(pf: float) -> float | None:
    """-Phi^-1(pf), or None where that is infinite."""
    return 0.0 - NormalDist().inv_cdf(pf) if 0 < pf < 1 else None


class Checkpoint(NamedTuple):
    """The estimate and its 95 % interval after `n` samples."""

    n: int
    pf: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class DesignPoint:
    """The point of the limit surface nearest the origin of standard normal space, locally.

    If the search did not converge, `reason` says why, and the rest describes only where it ended.

    Attributes:
        beta: its distance from the origin, negative when the origin (the medians) fails.
        u: its independent standard normals, shape (dimension,); u = beta * alpha.
        alpha: the unit normal of the limit surface there, pointing into failure.
        values: the physical values by name: a float, or shape (cells,) for a field.
        importance: shares by name that sum to 1; see `Joint.importance`.
        response: the function's value there.
        on_kink: whether it lies on a corner of the surface, as where a strength meets its floor.
        label, notes: the rest of the function's `Response` there.
        evaluations, unsolved: the points that the search tried, and those without a value.
    """

    beta: float
    u: np.ndarray
    alpha: np.ndarray
    values: Mapping[str, float | np.ndarray]
    importance: Mapping[str, float]
    response: float
    converged: bool = True
    reason: str = ""
    on_kink: bool = False
    label: int | None = None
    notes: Mapping[str, int] = field(default_factory=dict)
    iterations: int = 0
    evaluations: int = 0
    unsolved: int = 0


@dataclass(frozen=True, repr=False)
class Estimate(WarnedResult):
    """A probability of failure, with what is known of its accuracy. None means "does not apply".

    Attributes:
        via: the estimator.
        pf: the probability of failure, with unsolved samples counted as failed.
        pf_interval: its 95 % interval, for estimators that sample. The low end counts unsolved
            samples as safe and the high end as failed.
        beta: the reliability index, -Phi^-1(pf); None where it is infinite.
        mean, sd: of the function's finite values.
        samples: the random samples behind pf (a level, for subset simulation).
        evaluations: every point at which the function was evaluated, searches included.
        unsolved: the samples (or, without sampling, the points) that had no value.
        status: "ok"; "no failures" (pf is 0: use the interval's high end); "precision not
            reached"; or "not converged" (pf is None, and the warnings say why).
        notes: the function's notes, summed over the samples (FORM, SORM: at the design point).
        label_shares: the share of the solved failures that carries each label, largest first.
        beta_lognormal, pf_lognormal: from the mean and sd, if the function's value is lognormal.
        design_points: the converged ones, lowest beta first.
        pf_union: a first-order upper bound on failure at any of several design points.
        curvatures: SORM's principal curvatures; positive ones lower pf.
        importance: shares by variable name that sum to 1.
        history: the estimate as the samples grew.
    """

    via: str
    pf: float | None
    pf_interval: tuple[float, float] | None = None
    beta: float | None = None
    mean: float | None = None
    sd: float | None = None
    samples: int = 0
    evaluations: int = 0
    unsolved: int = 0
    status: Status = "ok"
    warnings: tuple[str, ...] = ()
    notes: Mapping[str, int] = field(default_factory=dict)
    label_shares: Mapping[int, float] = field(default_factory=dict)
    beta_lognormal: float | None = None
    pf_lognormal: float | None = None
    design_points: tuple[DesignPoint, ...] = field(default=(), repr=False, compare=False)
    pf_union: float | None = None
    curvatures: tuple[float, ...] = ()
    importance: Mapping[str, float] = field(default_factory=dict)
    history: tuple[Checkpoint, ...] = field(default=(), repr=False)

    @property
    def converged(self) -> bool:
        """Whether there is a pf to use. `status` and the interval say how good it is."""
        return self.pf is not None

    def _summary(self) -> Iterable[SummaryRow]:
        rows = [("Estimator", self.via), ("pf", shown(self.pf, ".3g"))]
        if self.pf_interval is not None:
            low, high = self.pf_interval
            rows.append(("95 % interval", f"{low:.3g} to {high:.3g}"))
        rows.append(("beta", shown(self.beta)))
        if self.mean is not None:
            rows.append(("Mean and sd", f"{self.mean:.4g} and {shown(self.sd, '.4g')}"))
        if self.samples:
            rows.append(("Samples", f"{self.samples:,}"))
        rows.append(("Status", self.status))
        return rows


def not_converged(via: str, reason: str, warnings: tuple[str, ...] = ()) -> Estimate:
    """An estimate with no pf, whose last warning says why."""
    warning = findings.estimator_not_converged(via, reason)
    return Estimate(via, None, status="not converged", warnings=(*warnings, warning))
