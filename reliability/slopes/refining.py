"""What refining each sample's own surface would do to F, in a random field.

A field gives every sample a critical surface that no other has, so no pool can hold them all: F on
the best stored circle stays about 0.5 % too high. Refining takes hundreds of times as long as the
rest of a sample. So only pilots near failure are refined, and their mean gain is taken off every F.
A sample's own gain may be more or less, which moves as many across F = 1 one way as the other.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.slopes.pilots import REFINING_STREAM
from slopecal.reliability.slopes.samples import SampleDigest
from slopecal.reliability.slopes.search import SlopeSearch

# In each round, some plain pilots are drawn, and those nearest to failure are refined.
_DRAWN = 1024
_REFINED = 32
# A longer run has a narrower interval, and so needs the gain more closely.
_SAMPLES_FOR_A_ROUND = 50_000
_FEWEST_ROUNDS, _MOST_ROUNDS = 2, 16

_NEAR_FAILURE = 0.02  # the density of F at 1 is taken over this range below it
_DEVIATIONS_IN_AN_INTERVAL = 1.96


class RefiningGain(NamedTuple):
    """The mean share by which refining lowers F, and its standard error."""

    mean: float
    error: float


def refining_gain(search: SlopeSearch, samples: int) -> RefiningGain:
    """The gain for a run of this many `samples`."""
    stream = search.pilot_stream(REFINING_STREAM)
    rounds = int(np.clip(samples // _SAMPLES_FOR_A_ROUND, _FEWEST_ROUNDS, _MOST_ROUNDS))
    # Wide pilots would not do: their fields are rougher, and so they gain more.
    pilots = [stream.solved(stream.plain(_DRAWN)).nearest(_REFINED) for _ in range(rounds)]
    _, _, gains = search.lowest_factor.refine_each(search.model.at(np.hstack(pilots)))
    gains = gains[np.isfinite(gains)].clip(0.0)
    if len(gains) < _FEWEST_ROUNDS:
        return RefiningGain(0.0, search.report().grid_excess)
    return RefiningGain(float(gains.mean()), float(gains.std(ddof=1)) / math.sqrt(len(gains)))


def with_error_of_gain(estimate: Estimate, digest: SampleDigest, error: float) -> Estimate:
    """Widen pf's interval for the gain's standard `error`. pf moves by that times F's density."""
    if estimate.pf is None or estimate.pf_interval is None:
        return estimate
    middles = 0.5 * (digest.edges[:-1] + digest.edges[1:])
    is_near = (middles > 1.0 - _NEAR_FAILURE) & (middles < 1.0)
    density = digest.probability[is_near].sum() / _NEAR_FAILURE
    spread = _DEVIATIONS_IN_AN_INTERVAL * error * density
    low, high = estimate.pf_interval
    low = max(estimate.pf - math.hypot(estimate.pf - low, spread), 0.0)
    high = min(estimate.pf + math.hypot(high - estimate.pf, spread), 1.0)
    return replace(estimate, pf_interval=(low, high))
