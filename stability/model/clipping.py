"""Keep samples physical: no negative strength, no ru above 1, and so on."""

from collections.abc import Collection, Mapping

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.model import findings
from slopecal.stability.model.parameters import count_samples, key_of
from slopecal.stability.model.quantities import STEEPEST_FRICTION
from slopecal.stability.model.strength import SAMPLE_LIMITS, table_and_key

_UPPER_LIMITS = {
    "friction_angle": STEEPEST_FRICTION,
    "residual_friction_angle": STEEPEST_FRICTION,
    "suction_angle": STEEPEST_FRICTION,
    "ru": 1.0,
    "consolidation": 1.0,
    "residual_factor": 1.0,
    "kv": 1.0,
}


def clip(
    inputs: Mapping[str, Floats], never_negative: Collection[str] = ()
) -> tuple[dict[str, Floats], dict[str, int]]:
    """Bring samples within physical limits. Also returns notes of how many each limit moved.

    Inputs that are known to be `never_negative` are spared a pass over their samples.
    """
    clipped = dict(inputs)
    notes: dict[str, int] = {}
    for name, samples in inputs.items():
        if name.endswith("cohesion_gradient"):
            continue  # strength may fall with depth; the kernels stop it at zero
        if key_of(name) == "kv":
            if samples.min() < -1.0:
                notes[findings.raised_to_weightless(name)] = count_samples(samples < -1.0)
                clipped[name] = np.maximum(samples, -1.0)
        elif key_of(name) != "rise" and name not in never_negative and samples.min() < 0.0:
            notes[findings.raised_to_zero(name)] = count_samples(samples < 0.0)
            clipped[name] = np.maximum(samples, 0.0)
        limit = _UPPER_LIMITS.get(key_of(name), SAMPLE_LIMITS.get(table_and_key(name)))
        if limit is not None and samples.max() > limit:
            notes[findings.lowered_to_limit(name, limit)] = count_samples(samples > limit)
            clipped[name] = np.minimum(clipped[name], limit)
    return clipped, notes
