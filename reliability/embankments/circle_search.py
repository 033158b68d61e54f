"""Search for the circle of lowest F, among masses of one width and one length of end.

`values` are the kernels' values across such a mass, of shape (rows, samples, control points).
"""

import math
from collections.abc import Sequence

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.reliability.embankments.random_embankment import Mass, RandomEmbankment
from slopecal.stability.search.circles import DEPTH, CircleFamily
from slopecal.stability.search.grid import Grid
from slopecal.stability.search.minima import Minimum, batches, minima_at, overlap
from slopecal.stability.search.refine import nan_as_inf, refine
from slopecal.stability.slices.section import Section

#: A coarse grid of trial circles for each side that the embankment may slide to.
Grids = Sequence[tuple[CircleFamily, Grid]]

_ALIKE_OVERLAP = 0.8
_ALIKE_DEPTH = 0.15  # a difference in the depth coordinate, which runs from 0 to 1


def alike(first: Minimum, second: Minimum) -> bool:
    """Whether two circles are much the same way to fail."""
    return (
        first.section.side == second.section.side
        and overlap(first.position, second.position) > _ALIKE_OVERLAP
        and abs(first.position[DEPTH] - second.position[DEPTH]) < _ALIKE_DEPTH
    )


def refined_circles(model: RandomEmbankment, mass: Mass, values: Floats) -> list[Minimum]:
    """For each sample, the circle of lowest F near a mass's own."""
    family = mass.circle.family
    samples = np.arange(values.shape[1])

    def objective(circles: Floats, sample: Ints) -> Floats:
        return _factors(model, mass, family.section, circles, values, sample)

    starts = np.tile(mass.circle.position, (len(samples), 1))
    positions, factors = refine(family, starts, model.factor(mass, values), objective, samples)
    return minima_at(family, positions, factors)


def lowest_on_grids(
    model: RandomEmbankment, grids: Grids, mass: Mass, values: Floats
) -> Minimum | None:
    """The grids' circle of lowest F for the one sample in `values`; None if none has a finite F."""
    candidates = []
    for family, grid in grids:
        sample = np.zeros(len(grid.circles), np.int64)
        factors = _factors(model, mass, family.section, grid.circles, values, sample)
        k = int(nan_as_inf(factors).argmin())
        factor = float(factors[k])
        if math.isfinite(factor):
            candidates.append(Minimum(factor, grid.circles[k], family, grid.positions[k]))
    return min(candidates, key=lambda circle: circle.factor, default=None)


def _factors(
    model: RandomEmbankment,
    like: Mass,
    section: Section,
    circles: Floats,
    values: Floats,
    sample: Ints,
) -> Floats:
    """F of each circle for its own `sample`, with the width and the ends of the mass `like`."""
    factors = np.empty(len(circles))
    end_lengths = np.array([like.end_length])
    for batch in batches(section, len(circles)):
        pairs = np.arange(len(circles[batch])), sample[batch]
        factors[batch] = model.masses.factors(
            section, circles[batch], like.width, end_lengths, values, pairs
        )
    return factors
