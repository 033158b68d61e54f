"""The effective weight of the soil over a bar, which is what resists its pull-out.

Stresses are linear forms over the load rows. Surcharges and suction are left out.
"""

import numpy as np

from slopecal.kernels.layout import Flags, Floats, Ints, Strips
from slopecal.stability.slices.water.groundwater import Groundwater
from slopecal.stability.slices.water.query import IN_AIR, stresses_at

STEPS = 64  # equal steps along a bar, for the midpoint rule


def integrate_overburden(
    strips: Strips, water: Groundwater, ends: Floats, length: float
) -> tuple[Floats, set[int]]:
    """The integral of sigma_v' along a bar, and the layers that the bar passes through.

    The integral runs from the bar's start, and has shape (STEPS + 1, load rows).
    """
    start, end = ends
    shares = (np.arange(STEPS) + 0.5)[:, None] / STEPS
    points = start + shares * (end - start)
    layers, vertical, pore_pressure = stresses_at(strips, water, points)
    stress = vertical - pore_pressure
    integral = np.zeros((STEPS + 1, stress.shape[-1]))
    integral[1:] = np.cumsum(stress, axis=0) * length / STEPS
    return integral, set(layers.tolist()) - {IN_AIR}


def integral_over_anchorage(
    integrals: Floats, bar: Ints, anchored_share: Floats, end_anchored: Flags
) -> Floats:
    """The integral of sigma_v' over a share of each `bar`, next to its end or else to its start.

    `integrals` holds the result of `integrate_overburden` for every bar.
    """
    position = np.where(end_anchored, 1.0 - anchored_share, anchored_share) * STEPS
    step = np.minimum(position.astype(int), STEPS - 1)
    before = integrals[bar, step]
    after = integrals[bar, step + 1]
    up_to_cut = before + (position - step)[:, None] * (after - before)
    return np.where(end_anchored[:, None], integrals[bar, -1] - up_to_cut, up_to_cut)
