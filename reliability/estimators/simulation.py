"""Direct sampling (Monte Carlo, Latin hypercube, Sobol), and the loop all samplers share."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from numbers import Real
from typing import TypeVar

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.estimate import Checkpoint, Estimate, Status, beta_from_pf
from slopecal.reliability.estimators.intervals import Proportion, ReplicatedProportion
from slopecal.reliability.estimators.limit_state import LimitState, Observer, Response
from slopecal.reliability.estimators.sampling import Draw, chunk_draws, whole_number
from slopecal.reliability.estimators.tally import Progress, Tally
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.model.inputs import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

#: With fewer failures than this, pf is known to no better than a factor of about two.
FEW_FAILURES = 10


@dataclass(frozen=True)
class Run:
    """The checked settings of an estimator that samples; `estimate` describes them."""

    samples: int
    seed: int
    precision: float | None
    jobs: int
    observer: Observer | None

    def __post_init__(self) -> None:
        if self.jobs == -1:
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

    def precise(self, point: Checkpoint) -> bool:
        """Whether a precision was asked for and this estimate has it."""
        return self.precision is not None and half_width(point) <= self.precision


def half_width(point: Checkpoint) -> float:
    """Half the interval, over pf."""
    return (point.high - point.low) / (2 * point.pf) if point.pf else float("inf")


def direct_sampling(limit_state: LimitState, sampler: str, run: Run) -> Estimate:
    """pf as the share of samples that fail."""
    progress = Progress(
        limit_state.threshold, Proportion if sampler == "mc" else ReplicatedProportion
    )
    tally = stream(limit_state, sampler, run, progress, lambda draw: limit_state.evaluate(draw()))
    failures, warnings = progress.possibly.hits, []
    if 0 < failures < FEW_FAILURES:
        warnings.append(findings.few_failures(failures, tally.n))
    return conclude(sampler, limit_state, run, tally, progress.history(), warnings)


def stream(
    limit_state: LimitState,
    sampler: str,
    run: Run,
    progress: Progress,
    evaluate: Callable[[Draw], tuple[Inputs, Response]],
    spare: int = 0,
) -> Tally:
    """Evaluate chunk after chunk, until the samples are spent or the precision is reached.

    Each sample has `spare` more normals than the joint distribution needs, for `evaluate` to use.
    """
    joint, growing = limit_state.joint, run.precision is not None
    draws = chunk_draws(
        sampler, joint.dimension + spare, run.samples, run.seed, width=joint.width, growing=growing
    )
    tally = Tally(limit_state.threshold)
    with closing(in_order(evaluate, draws, run.jobs)) as chunks:
        for inputs, response in chunks:
            tally.add(response)
            progress.add(response)
            if run.observer is not None:
                run.observer(inputs, response)
            if growing and run.precise(progress.now()):
                break
    return tally


def in_order(
    work: Callable[[Task], Result], tasks: Iterable[Task], jobs: int
) -> Generator[Result, None, None]:
    """`map` over threads. Unlike a pool's own, it runs only just ahead, so memory stays flat."""
    if jobs == 1:
        yield from map(work, tasks)
        return
    pool = ThreadPoolExecutor(jobs)
    pending: deque[Future[Result]] = deque()
    try:
        for task in tasks:
            pending.append(pool.submit(work, task))
            if len(pending) > jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def conclude(
    via: str,
    limit_state: LimitState,
    run: Run,
    tally: Tally,
    history: tuple[Checkpoint, ...],
    warnings: Iterable[str],
) -> Estimate:
    """The `Estimate` at the end of a `history`."""
    n, pf, low, high = last = history[-1]
    said = [*limit_state.joint.warnings, *tally.warnings(), *warnings]
    status: Status = "ok"
    if run.precision is not None and not run.precise(last):
        status = "precision not reached"
        reached = half_width(last) if pf else None
        said.append(findings.precision_not_reached(run.precision, n, reached))
    if pf == 0:
        status = "no failures"
        said.append(findings.no_failures(high))
    elif pf == 1:
        said.append(findings.all_samples_failed(low))
    return Estimate(
        via,
        pf,
        (low, high),
        beta_from_pf(pf),
        samples=n,
        evaluations=tally.n,
        status=status,
        warnings=tuple(said),
        history=history,
        **tally.summary(),
    )
