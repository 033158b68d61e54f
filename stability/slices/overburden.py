"""The effective weight of the soil over a bar, which is what resists its pull-out.

Stresses are linear forms over the load rows. Surcharges and ponded water are left out.
"""

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import USES_WATER_LINE, Flags, Floats, Ints, Strips
from slopecal.stability.model.lines import X
from slopecal.stability.slices.arrays import layer_of

STEPS = 64  # equal steps along a bar, for the midpoint rule

_IN_AIR = -1  # in place of a layer
_ON_BOUNDARY = 1e-3  # of the section's tolerance: a point this near a top is in the soil above


def integrate_overburden(strips: Strips, ends: Floats, length: float) -> tuple[Floats, set[int]]:
    """The integral of sigma_v' along a bar, and the layers that the bar passes through.

    The integral runs from the bar's start, and has shape (STEPS + 1, load rows).
    """
    start, end = ends
    shares = (np.arange(STEPS) + 0.5)[:, None] / STEPS
    points = start + shares * (end - start)
    layers = np.full(STEPS, _IN_AIR)
    stress = np.zeros((STEPS, strips.weight.shape[-1]))
    strip_of_point = np.searchsorted(strips.x, points[:, X]) - 1
    beyond_section = {-1, len(strips.water)}
    for strip in set(strip_of_point.tolist()) - beyond_section:
        here = strip_of_point == strip
        layers[here], stress[here] = _overburden(strips, strip, *points[here].T)
    integral = np.zeros((STEPS + 1, stress.shape[-1]))
    integral[1:] = np.cumsum(stress, axis=0) * length / STEPS
    return integral, set(layers.tolist()) - {_IN_AIR}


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


def _overburden(strips: Strips, strip: int, x: Floats, y: Floats) -> tuple[Ints, Floats]:
    """The layer at points of one strip, and the effective vertical stress there."""
    zones = slice(strips.first_zone[strip], strips.first_zone[strip + 1])
    kinds = strips.zone_kind[zones]
    one_and_x = np.array([np.ones_like(x), x - strips.x[strip]])
    tops = strips.zone_top[zones] @ one_and_x  # (zones, points)
    tops_above = (tops > y + _ON_BOUNDARY * strips.constants[layout.TOLERANCE]).sum(axis=0)
    if not tops_above.any():
        return np.full(len(x), _IN_AIR), np.zeros((len(x), strips.weight.shape[-1]))
    layer = layer_of(kinds[tops_above - 1])

    # The weight of each zone over each point, less the share that the point's own ru takes.
    thickness = -np.diff(np.r_[np.maximum(tops, y), [y]], axis=0)
    weight = strips.weight[kinds]
    effective_weight = weight[:, layout.UNIT_WEIGHT, None] - weight[:, layout.RU_WEIGHT + layer]
    stress = (thickness[:, :, None] * effective_weight).sum(axis=0)

    # A pond adds as much weight as pore pressure, so the head is counted only up to the ground.
    ground = tops[0]
    head = np.maximum(np.minimum(strips.water[strip] @ one_and_x, ground) - y, 0.0)
    uses_line = strips.layer_rows[layer, USES_WATER_LINE] != 0
    pore_pressure = np.where(uses_line, strips.constants[layout.WATER_WEIGHT] * head, 0.0)
    stress[:, 0] -= pore_pressure  # load row 0 carries the fixed loads
    return np.where(tops_above, layer, _IN_AIR), stress
