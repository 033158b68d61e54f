"""One entry point to every estimator of the probability of failure."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from slopecal.reliability.estimators.design_search import design_point
from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.estimators.form import find_design_points, form_estimate
from slopecal.reliability.estimators.importance import importance_sampling
from slopecal.reliability.estimators.limit_state import LimitState, Observer
from slopecal.reliability.estimators.moments import point_estimates, taylor_series
from slopecal.reliability.estimators.sampling import SAMPLERS
from slopecal.reliability.estimators.simulation import Run, direct_sampling
from slopecal.reliability.estimators.sorm import require_small, sorm_estimate
from slopecal.reliability.estimators.subset import subset_simulation
from slopecal.stability.model.inputs import InputError, choose

__all__ = [
    "ESTIMATORS",
    "check_suited",
    "design_point",
    "estimate",
    "find_design_points",
    "form_estimate",
    "importance_sampling",
    "sorm_estimate",
]

ESTIMATORS = (*SAMPLERS, "fosm", "pem", "form", "sorm", "importance", "subset")


def check_suited(limit_state: LimitState, via: str, run: Run) -> None:
    """Refuse an estimator that cannot serve, without evaluating anything."""
    limit_state.require_random()
    if run.precision is not None and via in ("fosm", "pem", "form", "sorm"):
        raise InputError(f"{via} draws no samples; leave it out, or use a sampler", "precision")
    if via == "sorm":
        require_small(limit_state)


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

    Args:
        via: one of `ESTIMATORS`.
        samples: how many to draw (for subset simulation, at each level).
        seed: the same seed gives the same result, whatever `jobs` is.
        precision: stop once half the 95 % interval is this share of pf; `samples` is then a cap.
        jobs: threads that evaluate chunks of samples; -1 for one a core.
        starts: more points of standard normal space to search for design points from (form, sorm
            and importance).
        observer: called with the inputs and the `Response` of each chunk of samples, in order.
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
    if via == "fosm":
        return taylor_series(limit_state)
    if via == "pem":
        return point_estimates(limit_state)
    if via == "sorm":
        return sorm_estimate(limit_state, find_design_points(limit_state, starts))
    points = find_design_points(limit_state, starts)
    if via == "form":
        return form_estimate(limit_state, points)
    return importance_sampling(limit_state, points, **vars(run))
