"""Direct sampling: pf is the share of Monte Carlo, Latin hypercube or Sobol samples that fail."""

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.estimators.intervals import Proportion, ReplicatedProportion
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.estimators.sampling import Draw
from slopecal.reliability.estimators.simulation import FEW_FAILURES, Run, final_estimate, run_chunks
from slopecal.reliability.estimators.tally import RunningPf, Tally
from slopecal.reliability.variables.joint import Inputs


def direct_sampling(limit_state: LimitState, sampler: str, run: Run) -> Estimate:
    """Estimate pf with the `sampler` "mc", "lhs" or "sobol"."""

    def evaluate(draw: Draw) -> tuple[Inputs, Response]:
        return limit_state.evaluate(draw())

    running_pf = running_pf_of(limit_state, sampler)
    tally = run_chunks(limit_state, sampler, run, running_pf, evaluate)
    return direct_estimate(limit_state, sampler, run, tally, running_pf)


def running_pf_of(limit_state: LimitState, sampler: str) -> RunningPf:
    """A count of failures, with the kind of interval that suits the sampler."""
    return RunningPf(limit_state.threshold, Proportion if sampler == "mc" else ReplicatedProportion)


def direct_estimate(
    limit_state: LimitState, sampler: str, run: Run, tally: Tally, running_pf: RunningPf
) -> Estimate:
    """The estimate from samples that have been counted."""
    failures = running_pf.failed_or_unsolved.hits
    warnings = []
    if 0 < failures < FEW_FAILURES:
        warnings.append(findings.few_failures(failures, tally.n))
    return final_estimate(sampler, limit_state, run, tally, running_pf.history(), warnings)
