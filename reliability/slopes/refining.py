"""What refining each sample's own surface would do to F, in a random field.

A field gives every sample a critical surface that no other has, so no pool can hold them all: F on
the best stored circle stays about 0.5 % too high. Refining takes hundreds of times as long as the
rest of a sample. So only pilots near failure are refined, and their mean gain is taken off every F.
Each mode has its own gain, since a skin in uniform soil has none. See `pilots.py` for modes.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.slopes.pilots import REFINING_STREAM, Pilots
from slopecal.reliability.slopes.samples import SampleDigest
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.stability.per_sample.lowest_factor import LEAST_TELLING_FACTOR

# In each round, some plain pilots are drawn, and those nearest to failure are refined.
_DRAWN = 1024
_REFINED = 32
# A longer run has a narrower interval, and so needs the gain more closely.
_SAMPLES_FOR_A_ROUND = 50_000
_FEWEST_ROUNDS, _MOST_ROUNDS = 2, 16
_REFINED_OF_A_MODE = 8  # for each round, at least, if the mode can fail
_FEWEST_FOR_OWN_GAIN = 4  # a mode with fewer refined pilots takes the gain of them all
_FEWEST_FOR_DENSITY = 50  # plain pilots of a mode, to show how its F is distributed
_ONE_DEVIATION_LOW = 0.1587  # as a quantile
_LEAST_SPREAD = 1e-6  # of ln F

_NEAR_FAILURE = 0.02  # the density of F at 1 is taken over this range below it
_DEVIATIONS_IN_AN_INTERVAL = 1.96


class RefiningGain(NamedTuple):
    """The share by which refining lowers F.

    Attributes
    ----------
    mean, error : ndarray
        The gain of each surface's mode, and its standard error, by the surface's number.
    of_pilots : ndarray of int
        The critical surfaces of the pilots that were refined.
    """

    mean: Floats
    error: Floats
    of_pilots: Ints

    def overall(self, shares: Mapping[int, float]) -> tuple[float, float]:
        """One gain and error, from each surface's share of the failures, or else the pilots'."""
        surfaces = np.array(list(shares)) if shares else self.of_pilots
        weights = list(shares.values()) or None
        mean, error = (
            np.average(own[surfaces], weights=weights) for own in (self.mean, self.error)
        )
        return float(mean), float(error)


def refining_gain(search: SlopeSearch, samples: int) -> RefiningGain:
    """The gain for a run of this many `samples`. The search's pool must not grow afterwards."""
    rounds = int(np.clip(samples // _SAMPLES_FOR_A_ROUND, _FEWEST_ROUNDS, _MOST_ROUNDS))
    u, plain_ratio, plain_mode = _draw_pilots(search.pilot_stream(REFINING_STREAM), rounds)
    lowest_factor = search.lowest_factor
    modes = lowest_factor.modes()
    refined, _, gains = lowest_factor.refine_each(search.model.at(u))
    if len(gains) < _FEWEST_FOR_OWN_GAIN:  # F is 0 or infinite, and so gains nothing
        return RefiningGain(np.zeros(len(modes)), np.zeros(len(modes)), np.array([-1]))
    gains = np.fmax(gains, 0.0)
    surfaces = lowest_factor.lowest(refined).surface

    mean, error = np.empty((2, len(modes)))
    for mode in np.unique(modes):
        own = gains[modes[surfaces] == mode]
        own = own if len(own) >= _FEWEST_FOR_OWN_GAIN else gains
        spread = float(own.std(ddof=1))
        mean[modes == mode] = own.mean() + _for_spread(spread, plain_ratio[plain_mode == mode])
        error[modes == mode] = spread / math.sqrt(len(own))
    return RefiningGain(mean.clip(0.0), error, surfaces)


def _draw_pilots(stream: Pilots, rounds: int) -> tuple[Floats, Floats, Ints]:
    """The normals of the pilots to refine; and each plain pilot's F over failure's, and its mode.

    Wide pilots would not do: their fields are rougher, and so they gain more.
    """
    chosen, chosen_modes, ratios, modes = [], [], [], []
    for _ in range(rounds):
        pilots = stream.solved(stream.plain(_DRAWN))
        nearest = pilots.nearest_first()[:_REFINED]
        chosen.append(pilots.u[:, nearest])
        chosen_modes += pilots.mode[nearest].tolist()
        ratios.append(pilots.factor / max(pilots.level, LEAST_TELLING_FACTOR))
        modes.append(pilots.mode)

    counts = Counter(chosen_modes)
    for mode in np.unique(pilots.mode).tolist():  # one that is far from failure still sets the mean
        if counts[mode] < _FEWEST_FOR_OWN_GAIN:
            chosen.append(pilots.u[:, pilots.mode == mode][:, :_FEWEST_FOR_OWN_GAIN])
    wanted = _REFINED_OF_A_MODE * rounds
    if stream.modes_besides([mode for mode in counts if counts[mode] >= wanted]):
        pushed = stream.pushed(pilots.level)
        for mode in pushed.failing_modes():
            lacking = max(wanted - counts[mode], 0)
            chosen.append(pushed.u[:, pushed.nearest_first(mode)[:lacking]])
    return np.hstack(chosen), np.concatenate(ratios), np.concatenate(modes)


def _for_spread(spread: float, ratios: Floats) -> float:
    """What to add to the mean gain, since each sample's own differs from it with this sd.

    More samples lie just above failure than just below, so the differences add to pf, as a further
    gain of k sd^2 / 2 would. k is the slope of the logarithm of the density of ln F at failure. It
    is that of a normal curve through the lower half of the `ratios` of F to that of failure.
    """
    ratios = ratios[ratios > 0.0]
    if len(ratios) < _FEWEST_FOR_DENSITY:
        return 0.0
    low, median = np.log(np.quantile(ratios, [_ONE_DEVIATION_LOW, 0.5]))
    k = median / max(median - low, _LEAST_SPREAD) ** 2
    return float(np.clip(0.5 * k * spread**2, -spread, spread))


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
