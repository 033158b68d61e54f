"""F over the length and the force of the reinforcement: figure 4 of Kitch, Gilbert & Wright."""

from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.model.bars import lengthened, longest, strongest
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope
from slopecal.stability.reinforced.modes import ModeSearch, with_strengths
from slopecal.stability.search.minima import CIRCLES
from slopecal.stability.slices.section import both_sides

_LENGTHS = np.linspace(0.5, 1.5, 11)  # times the slope's own
_FORCES = np.linspace(0.4, 1.8, 8)


@dataclass(frozen=True, eq=False)
class ModeMap:
    """The lowest F of each kind of mode, by length and then strength; infinite if none is driven.

    All the layers change in proportion: `lengths` are the longest's, `strengths` the strongest's.
    """

    lengths: Floats
    strengths: Floats
    composite: Floats
    internal: Floats


def map_modes(
    slope: Slope,
    method: str,
    slices: int | None = None,
    lengths: Floats = _LENGTHS,
    forces: Floats = _FORCES,
) -> ModeMap:
    """Search again at each multiple of the slope's lengths and forces."""
    factor = np.empty((len(lengths), len(forces), 2))
    for row, times in zip(factor, lengths.tolist(), strict=True):
        parameters = Parameters(lengthened(slope, times))
        search = ModeSearch(both_sides(parameters, method, slices), CIRCLES)
        values = with_strengths(parameters, forces.repeat(2))
        found = search.lowest(values, np.tile(search.kinds, (len(forces), 1)))
        row.flat[:] = [circle.factor if circle else np.inf for circle in found]
    return ModeMap(lengths * longest(slope), forces * strongest(slope), *factor.transpose(2, 0, 1))
