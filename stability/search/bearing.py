"""Warn where a search ends on a bearing failure, which no method of slices solves well.

Under a load the soil shears throughout a fan, and does not slide as one body. A circle then
overstates F, and a polyline understates it. docs/methods.md has the comparison with strength
reduction from which the two limits here are taken.
"""

from collections.abc import Sequence

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats, X
from slopecal.stability.search import findings
from slopecal.stability.search.minima import Minimum
from slopecal.stability.slices.arrays import strip_holding, value_along

#: A slide is a bearing failure if surcharges and line loads give more than this share of its drive.
_BEARING_SHARE = 0.6
#: A bearing failure within this factor of the critical circle's F is, in truth, the lower of them.
#: A wider margin would take in low banks of weak fill under ordinary traffic.
_NEARLY_CRITICAL = 1.05


def about_bearing(minima: Sequence[Minimum], values: Floats) -> list[str]:
    """At most one warning about a search's minima, lowest first, for the one sample in `values`."""
    lowest = minima[0]
    slope = lowest.section.slope
    if not (slope.surcharges or slope.line_loads):
        return []
    if lowest.is_polyline:
        return [findings.bearing_on_polyline()] if _is_bearing(lowest, values) else []
    near = [minimum for minimum in minima if minimum.factor <= _NEARLY_CRITICAL * lowest.factor]
    if any(_is_bearing(minimum, values) for minimum in near):
        return [findings.bearing_on_circle()]
    return []


def _is_bearing(minimum: Minimum, values: Floats) -> bool:
    return share_of_loads(minimum, values) > _BEARING_SHARE


def share_of_loads(minimum: Minimum, values: Floats) -> float:
    """The share of a slide's drive that comes from surcharges and line loads.

    The drive is the work done as the mass moves a unit length horizontally, the sum of
    V tan(alpha) + H. It needs no centre, and level ground and still water add nothing to it.
    """
    strips = minimum.section.strips
    slices, edges = minimum.section.cut_with_edges(minimum.shape[None])
    sample = values[: slices.loads.shape[-1], 0]
    x, tan = slices.table[:, layout.X], slices.table[:, layout.TAN]
    all_loads = slices.loads @ sample
    of_all = np.sum(all_loads[:, layout.VERTICAL] * tan + all_loads[:, layout.HORIZONTAL])

    strip = strip_holding(strips, x)
    pressure = value_along(strips.surcharge[strip] @ sample, x - strips.x[strip])
    of_surcharges = np.sum(pressure * np.diff(edges[:, X]) * tan)

    load_x = strips.load_point[:, X]
    start, end = edges[[0, -1], X] + 2.0 * minimum.section.tolerance  # as in slicing
    forces = strips.load_force @ sample
    work = forces[:, layout.VERTICAL] * np.interp(load_x, x, tan) + forces[:, layout.HORIZONTAL]
    of_line_loads = np.sum(work[(start < load_x) & (load_x < end)])
    return float((of_surcharges + of_line_loads) / of_all) if of_all > 0.0 else 0.0
