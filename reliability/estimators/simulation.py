"""What the estimators that sample share: their settings, the loop over chunks, and the result."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from numbers import Real
from typing import TypeVar

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.estimate import Checkpoint, Estimate, Status, beta_from_pf
from slopecal.reliability.estimators.limit_state import LimitState, Observer, Response
from slopecal.reliability.estimators.sampling import Draw, joint_draws, whole_number
from slopecal.reliability.estimators.tally import RunningPf, Tally
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.model.inputs import InputError

Task = TypeVar("Task")
Output = TypeVar("Output")

#: With fewer failures than this, pf is known to no better than a factor of about two.
FEW_FAILURES = 10
_ALL_CORES = -1


@dataclass(frozen=True)
class Run:
    """The checked settings of an estimator that samples. `estimate` describes each of them."""

    samples: int
    seed: int
    precision: float | None
    jobs: int
    observer: Observer | None

    def __post_init__(self) -> None:
        if self.jobs == _ALL_CORES:
            from joblib import cpu_count

            object.__setattr__(self, "jobs", cpu_count())
        for key, least in (("samples", 1), ("seed", 0), ("jobs", 1)):
            object.__setattr__(self, key, whole_number(getattr(self, key), key, least))
        precision = self.precision
        if precision is not None and not (isinstance(precision, Real) and 0 < float(precision) < 1):
            raise InputError(
                "must be the interval's half-width over pf, between 0 and 1 (0.05 for 5 %); "
                f"got {precision!r}",
                "precision",
            )
        if self.observer is not None and not callable(self.observer):
            raise InputError("must be a function of the inputs and the response", "observer")

    def is_precise_enough(self, checkpoint: Checkpoint) -> bool:
        """Whether a precision was asked for, and this estimate has it."""
        return self.precision is not None and _precision_of(checkpoint) <= self.precision


def _precision_of(checkpoint: Checkpoint) -> float:
    """Half the width of the interval, divided by pf."""
    if not checkpoint.pf:
        return math.inf
    return (checkpoint.high - checkpoint.low) / (2 * checkpoint.pf)


def run_chunks(
    limit_state: LimitState,
    sampler: str,
    run: Run,
    running_pf: RunningPf,
    evaluate: Callable[[Draw], tuple[Inputs, Response]],
    extra_normals: int = 0,
) -> Tally:
    """Evaluate chunk after chunk, until the samples run out or the precision is reached.

    `evaluate` draws a chunk and evaluates it, perhaps on another thread. Each sample has
    `extra_normals` more rows than the joint distribution needs, for `evaluate` to use. Every
    response is added to `running_pf`, and to the tally that is returned.
    """
    may_stop_early = run.precision is not None
    draws = joint_draws(
        sampler,
        limit_state.joint,
        run.samples,
        run.seed,
        extra=extra_normals,
        growing=may_stop_early,
    )
    tally = Tally(limit_state.threshold)
    with closing(map_on_threads(evaluate, draws, run.jobs)) as chunks:
        for inputs, response in chunks:
            tally.add(response)
            running_pf.add(response)
            if run.observer is not None:
                run.observer(inputs, response)
            if may_stop_early and run.is_precise_enough(running_pf.checkpoint()):
                break
    return tally


def map_on_threads(
    work: Callable[[Task], Output], tasks: Iterable[Task], jobs: int
) -> Generator[Output, None, None]:
    """`work(task)` for each task, in order, on `jobs` threads.

    A pool's own `map` would start every task at once. This one keeps only just ahead of its
    caller, so memory does not grow with the number of tasks.
    """
    if jobs == 1:
        yield from map(work, tasks)
        return
    pool = ThreadPoolExecutor(jobs)
    pending: deque[Future[Output]] = deque()
    try:
        for task in tasks:
            pending.append(pool.submit(work, task))
            if len(pending) > jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def final_estimate(
    via: str,
    limit_state: LimitState,
    run: Run,
    tally: Tally,
    history: tuple[Checkpoint, ...],
    own_warnings: Iterable[str],
) -> Estimate:
    """The `Estimate` at the last checkpoint of `history`, with the estimator's `own_warnings`."""
    last = history[-1]
    warnings = [*limit_state.joint.warnings, *tally.warnings(), *own_warnings]
    status: Status = "ok"
    if run.precision is not None and not run.is_precise_enough(last):
        status = "precision not reached"
        reached = _precision_of(last) if last.pf else None
        warnings.append(findings.precision_not_reached(run.precision, last.n, reached))
    if last.pf == 0:
        status = "no failures"
        warnings.append(findings.no_failures(last.high))
    elif last.pf == 1:
        warnings.append(findings.all_samples_failed(last.low))
    return Estimate(
        via,
        pf=last.pf,
        pf_interval=(last.low, last.high),
        beta=beta_from_pf(last.pf),
        mean=tally.mean,
        sd=tally.sd,
        samples=last.n,
        evaluations=tally.n,
        unsolved=tally.unsolved,
        status=status,
        warnings=tuple(warnings),
        notes=dict(tally.notes),
        label_shares=tally.label_shares,
        history=history,
    )
