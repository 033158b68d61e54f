"""The slope with one uncertain layer at a time made weak.

A seam that is no weaker than its neighbours at the means may still carry the whole probability of
failure. Searching these cases finds the surfaces along it.
"""

from typing import Protocol, runtime_checkable

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.model.clipping import clip
from slopecal.stability.model.parameters import Parameters, is_soil_strength, key_of, named_inputs
from slopecal.stability.model.quantities import is_uncertain
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.soils import owner_of

#: How far an input is moved, as a standard normal score. About 1 sample in 160 is worse.
WEAK_SCORE = 2.5
_WORSE_WHEN_LOW = ("consolidation", "strength", "interaction", "shear")
_WORSE_WHEN_HIGH = ("ru", "rise")
_WEAKER_ROCK_WHEN_HIGH = (".hoek_brown.disturbance", ".hoek_brown.a")


@runtime_checkable
class _Uncertain(Protocol):
    """All that is needed here of a random variable."""

    def from_normal(self, z: Floats) -> Floats: ...


def weak_inputs(slope: Slope) -> dict[str, dict[str, float]]:
    """The weak values of the inputs of each uncertain layer, bar, load or water level."""
    weak: dict[str, dict[str, float]] = {}
    for name, value in named_inputs(slope).items():
        is_worse_high = key_of(name) in _WORSE_WHEN_HIGH or name.endswith(_WEAKER_ROCK_WHEN_HIGH)
        is_worse_low = key_of(name) in _WORSE_WHEN_LOW or is_soil_strength(name)
        if (is_worse_high or is_worse_low) and is_uncertain(value):
            assert isinstance(value, _Uncertain)
            score = WEAK_SCORE if is_worse_high else -WEAK_SCORE
            owner = name if key_of(name) == "rise" else owner_of(name)
            weak.setdefault(owner, {})[name] = float(value.from_normal(np.array([score]))[0])
    return weak


def weak_cases(parameters: Parameters, most: int) -> tuple[list[list[str]], Floats]:
    """The names of what is weak in each case, and the kernels' values, a column for each case.

    With more than `most` uncertain layers, some that lie far apart are made weak together. The
    `parameters` must let all the `weak_inputs` vary.
    """
    weak = weak_inputs(parameters.slope)
    owners = list(weak)
    cases = [owners[first::most] for first in range(min(len(owners), most))]
    columns = [np.empty((parameters.row_count, 0))]
    for case in cases:
        inputs = {name: np.array([value]) for owner in case for name, value in weak[owner].items()}
        clipped, _ = clip(inputs)
        columns.append(parameters.values(clipped))
    return cases, np.concatenate(columns, axis=1)
