"""The result of every estimator."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Literal, NamedTuple

import numpy as np

from slopecal.reliability.estimators import findings
from slopecal.stability.results import Result, SummaryRow, WarnedResult, shown

Status = Literal["ok", "no failures", "precision not reached", "not converged"]

_MOST_VALUES_SHOWN = 5


def pf_from_beta(beta: float) -> float:
    """pf = Phi(-beta), accurate far into the tail."""
    return math.erfc(beta / math.sqrt(2)) / 2


def beta_from_pf(pf: float) -> float | None:
    """beta = -Phi^-1(pf), or None where that is infinite."""
    if not 0 < pf < 1:
        return None
    return 0.0 - NormalDist().inv_cdf(pf)  # a plain minus would give -0.0 at pf = 0.5


class Checkpoint(NamedTuple):
    """pf and its 95 % interval, from `low` to `high`, after `n` samples."""

    n: int
    pf: float
    low: float
    high: float


@dataclass(frozen=True, eq=False, repr=False)
class DesignPoint(Result):
    """A point of the limit surface that is locally nearest the origin of standard normal space.

    It is the most likely way for one mode to fail. If the search did not converge, the attributes
    describe only where it ended.

    Attributes
    ----------
    beta : float
        The distance from the origin. It is negative when the origin (the medians) fails.
    u : ndarray, shape (dimension,)
        The point, as independent standard normals: u = beta * alpha.
    alpha : ndarray, shape (dimension,)
        The unit normal of the limit surface there, pointing into failure.
    values : mapping of str to float or ndarray
        The physical values by name: a float, or shape (cells,) for a field.
    importance : mapping of str to float
        Shares by name that sum to 1; see `Joint.importance`.
    response : float
        The function's value there.
    converged : bool
        Whether the search converged.
    reason : str
        Why it did not, or an empty string.
    on_kink : bool
        Whether the point lies on a corner of the surface, as where a strength meets its floor.
    label : int or None
        The label of the function's `Response` there.
    notes : mapping of str to int
        The notes of that `Response`.
    iterations : int
        The steps that the search took.
    evaluations, unsolved : int
        The points that the search tried, and how many of them had no value.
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

    def _summary(self) -> Iterable[SummaryRow]:
        yield "beta", shown(self.beta)
        yield "Converged", "yes" if self.converged else f"no, because {self.reason}"
        most_important = sorted(self.importance, key=self.importance.__getitem__, reverse=True)
        for name in most_important[:_MOST_VALUES_SHOWN]:
            value = self.values[name]
            text = f"a field of {np.size(value):,} cells" if np.ndim(value) else f"{value:.4g}"
            yield name, f"{text} (importance {self.importance[name]:.2f})"


@dataclass(frozen=True, repr=False)
class Estimate(WarnedResult):
    """A probability of failure, with what is known of its accuracy.

    An attribute that does not apply to the estimator is None, or empty.

    Attributes
    ----------
    via : str
        The estimator.
    pf : float or None
        The probability of failure, with unsolved samples counted as failed. None if the estimator
        did not converge.
    pf_interval : (float, float) or None
        The 95 % interval of pf, for estimators that sample. The low end counts unsolved samples as
        safe, and the high end counts them as failed.
    beta : float or None
        The reliability index, -Phi^-1(pf). None where it is infinite.
    mean, sd : float or None
        The mean and standard deviation of the function's finite values, in its own unit.
    samples : int
        The random samples behind pf. For subset simulation, those at each level.
    evaluations : int
        Every point at which the function was evaluated, searches included.
    unsolved : int
        The samples that had no value or, without sampling, the points that had none.
    status : str
        "ok"; "no failures" (pf is 0, so use the high end of the interval); "precision not reached";
        or "not converged" (pf is None, and the warnings say why).
    warnings : tuple of str
        What to know before relying on pf.
    warning_codes : tuple of str
        The stable code of each warning.
    notes : mapping of str to int
        The function's notes, summed over the samples. For form and sorm, those at the design point.
    label_shares : mapping of int to float
        The share of the solved failures that carries each of the function's labels, largest first.
    beta_lognormal, pf_lognormal : float or None
        For fosm and pem: beta and pf from the mean and sd, if the function's value is lognormal.
    design_points : tuple of DesignPoint
        The distinct design points that converged, lowest beta first.
    pf_union : float or None
        A first-order upper bound on the probability of failure at any of several design points.
    curvatures : tuple of float
        For sorm: the principal curvatures in standard normal space. Positive ones lower pf.
    importance : mapping of str to float
        Each variable's share in the uncertainty, by name. The shares sum to 1.
    history : tuple of (n, pf, low, high)
        pf and its interval as the number of samples grew.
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
    design_points: tuple[DesignPoint, ...] = field(default=(), compare=False)
    pf_union: float | None = None
    curvatures: tuple[float, ...] = ()
    importance: Mapping[str, float] = field(default_factory=dict)
    history: tuple[Checkpoint, ...] = ()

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
