"""Sample the whole slope directly, and count its critical surface's failures in the same pass."""

import math
from dataclasses import dataclass, replace

from slopecal.reliability.estimators.direct import direct_estimate, direct_sampling, running_pf_of
from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.estimators.limit_state import Response
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.estimators.tally import Tally
from slopecal.reliability.slopes.sampled_search import AuditedResponse, SampledSearch, Shortfall
from slopecal.reliability.slopes.samples import SampleLog
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.search.locating import ChosenSurface


@dataclass(frozen=True, kw_only=True)
class _BothResponses(AuditedResponse):
    """The whole slope's response, with that of its critical surface alone."""

    one_surface: Response


def sample_directly(
    search: SampledSearch, surface: ChosenSurface, sampler: str, run: Run, log: SampleLog
) -> tuple[Estimate, Estimate]:
    """The estimates for the whole slope and for one `surface`, from the very same samples."""
    model = search.model
    on_surface = model.on_surface(surface.section, surface.shape)

    def respond(inputs: Inputs) -> Response:
        values, notes = model.values(inputs)
        one_surface = model.response(*on_surface(values), inputs, notes)
        return _BothResponses(
            **vars(search.respond(inputs, values, notes)), one_surface=one_surface
        )

    limit_state = model.failure_of(respond)
    tally = Tally(limit_state.threshold)
    running_pf = running_pf_of(limit_state, sampler)
    shortfall = Shortfall()

    def observe(inputs: Inputs, response: Response) -> None:
        nonlocal shortfall
        assert isinstance(response, _BothResponses)
        log(inputs, response)
        tally.add(response.one_surface)
        running_pf.add(response.one_surface)
        shortfall = shortfall.plus(response.shortfall)

    whole_slope = direct_sampling(limit_state, sampler, replace(run, observer=observe))
    if shortfall.is_notable((whole_slope.pf or 0.0) * whole_slope.samples):
        search.search_in_full()
        log.clear()
        return sample_directly(search, surface, sampler, run, log)
    one_surface = direct_estimate(
        limit_state, sampler, replace(run, precision=None), tally, running_pf
    )
    return _with_moments_corrected(whole_slope, shortfall), one_surface


def _with_moments_corrected(estimate: Estimate, shortfall: Shortfall) -> Estimate:
    """Take from the mean and sd of F what the audit shows that the shortlist has added to them."""
    if estimate.mean is None or estimate.sd is None or not shortfall.factor:
        return estimate
    mean = estimate.mean - shortfall.factor / estimate.samples
    variance = estimate.sd**2 - shortfall.square / estimate.samples + estimate.mean**2 - mean**2
    return replace(estimate, mean=mean, sd=math.sqrt(max(variance, 0.0)))
