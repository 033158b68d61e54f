"""One entry point to every estimator of the probability of failure."""

from collections.abc import Iterable
from dataclasses import replace

from numpy.typing import ArrayLike

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.design_search import design_point
from slopecal.reliability.estimators.direct import direct_sampling
from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.estimators.form import form_estimate
from slopecal.reliability.estimators.importance import importance_sampling
from slopecal.reliability.estimators.limit_state import LimitState, Observer
from slopecal.reliability.estimators.moments import point_estimates, taylor_series
from slopecal.reliability.estimators.multistart import find_design_points
from slopecal.reliability.estimators.sampling import SAMPLERS
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.estimators.sorm import require_few_dimensions, sorm_estimate
from slopecal.reliability.estimators.steps import SteppedLimitState
from slopecal.reliability.estimators.subset import subset_simulation
from slopecal.stability.model.inputs import InputError, choose

__all__ = [
    "ESTIMATORS",
    "WITHOUT_SAMPLES",
    "check_suited",
    "design_point",
    "estimate",
    "find_design_points",
    "form_estimate",
    "importance_sampling",
    "sorm_estimate",
]

ESTIMATORS = (*SAMPLERS, "fosm", "pem", "form", "sorm", "importance", "subset")
WITHOUT_SAMPLES = ("fosm", "pem", "form", "sorm")


def check_suited(limit_state: LimitState, via: str, run: Run) -> None:
    """Refuse an estimator that does not suit the problem or the settings. Nothing is evaluated."""
    limit_state.require_random()
    if run.precision is not None and via in WITHOUT_SAMPLES:
        raise InputError(f"{via} draws no samples; leave it out, or use a sampler", "precision")
    if via == "sorm":
        require_few_dimensions(limit_state)


def estimate(
    limit_state: LimitState,
    via: str = "mc",
    *,
    samples: int = 100_000,
    seed: int = 0,
    precision: float | None = None,
    jobs: int = 1,
    starts: Iterable[ArrayLike] = (),
    observer: Observer | None = None,
) -> Estimate:
    """The probability that a limit state fails.

    For a slope, use `probability_of_failure`, which builds the limit state for you.

    Parameters
    ----------
    limit_state : LimitState
        The function, its random inputs, and the threshold below which it fails.
    via : str, default "mc"
        The estimator:

        - "mc", "lhs", "sobol": Monte Carlo, Latin hypercube or scrambled Sobol samples.
        - "importance", "subset": importance sampling or subset simulation, for a small pf.
        - "form", "sorm": the first- or second-order reliability method.
        - "fosm", "pem": the mean and sd, by a Taylor series or by point estimates.
    samples : int, default 100000
        How many samples to draw. For subset simulation, how many at each level.
    seed : int, default 0
        The same seed gives the same result, whatever `jobs` is.
    precision : float, optional
        Stop once half of the 95 % interval is at most this share of pf: 0.05 for 5 %. `samples` is
        then the most that are drawn. Only for the estimators that sample.
    jobs : int, default 1
        The number of threads that evaluate chunks of samples, or -1 for one on each core.
    starts : iterable of array_like, optional
        More points of standard normal space, each of shape (dimension,), from which "form", "sorm"
        and "importance" search for design points.
    observer : callable, optional
        Called as ``observer(inputs, response)`` for each chunk of samples, in order. The function's
        results are in ``response.values``.

    Returns
    -------
    Estimate
        pf and beta, with their accuracy and warnings. If the estimator does not converge, pf is
        None and the last warning says why.

    Raises
    ------
    InputError
        If an argument is not valid, nothing is random, or the estimator does not suit the problem.

    References
    ----------
    Hasofer and Lind (1974) and Rackwitz and Fiessler (1978) for FORM; Hohenbichler and Rackwitz
    (1988) for SORM; Rosenblueth (1975) for point estimates; Au and Beck (2001) for subset
    simulation. The manual's page on estimators gives the equations.

    Examples
    --------
    A normal resistance less a normal load has beta = (200 - 100) / sqrt(40^2 + 30^2) = 2.

    >>> from slopecal import Joint, LimitState, RandomVariable, estimate
    >>> joint = Joint(
    ...     {"resistance": RandomVariable(mean=200, sd=40), "load": RandomVariable(mean=100, sd=30)}
    ... )
    >>> limit_state = LimitState(lambda x: x["resistance"] - x["load"], joint)
    >>> form = estimate(limit_state, "form")
    >>> round(form.beta, 3), round(form.pf, 4)
    (2.0, 0.0228)
    >>> low, high = estimate(limit_state, "mc", samples=20_000).pf_interval
    >>> low < form.pf < high
    True
    """
    via = choose(via, ESTIMATORS, "via")
    run = Run(samples, seed, precision, jobs, observer)
    if not isinstance(limit_state, LimitState):
        raise InputError("must be a LimitState(function, joint)", "limit_state")
    check_suited(limit_state, via, run)
    if via in SAMPLERS:
        return direct_sampling(limit_state, via, run)
    if via == "subset":
        return subset_simulation(limit_state, run)
    if via in ("fosm", "pem"):
        return _by_moments(limit_state, via)
    points = find_design_points(limit_state, starts)
    if via == "form":
        return form_estimate(limit_state, points)
    if via == "sorm":
        return sorm_estimate(limit_state, points)
    return importance_sampling(limit_state, points, **vars(run))


def _by_moments(limit_state: LimitState, via: str) -> Estimate:
    result = taylor_series(limit_state) if via == "fosm" else point_estimates(limit_state)
    if isinstance(limit_state, SteppedLimitState):
        return replace(result, warnings=(*result.warnings, findings.moments_miss_a_jump(via)))
    return result
