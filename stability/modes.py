"""The failure modes of a reinforced slope, and the critical circle of each.

After Kitch, Gilbert & Wright. A circle is *internal* if it cuts the lowest layer that it reaches,
and cuts more layers than it carries along uncut. Its mode is that layer's number, from 1 at the
bottom. Any other passes below or mostly behind the reinforcement, and is *composite*: mode 0.
"""

from collections.abc import Sequence

import numpy as np

from slopecal.kernels.layout import Flags, Floats, Ints
from slopecal.stability.circles import CircleFamily
from slopecal.stability.grid import Grid
from slopecal.stability.inputs import InputError
from slopecal.stability.model import Slope, require_slope
from slopecal.stability.parameters import Parameters
from slopecal.stability.refine import refine
from slopecal.stability.search import Minimum, batches, factors, lay_grids
from slopecal.stability.section import Section

COMPOSITE = 0
CIRCLES = 12_000
_STARTS_A_MODE, _MOST_STARTS = 3, 8  # of one search


def require_reinforced(slope: object) -> Slope:
    slope = require_slope(slope)
    if not slope.reinforcement:
        raise InputError("is missing; add a [[reinforcement]] table", "reinforcement")
    return slope


def with_strengths(parameters: Parameters, times: Floats) -> Floats:
    """The kernels' rows at the means, with every rupture strength multiplied by each of `times`."""
    names = [f"{name}.strength" for name in parameters.slope.names("reinforcement")]
    return parameters.values({name: parameters.means[name] * times for name in names})


def engaged(section: Section, circles: Floats) -> tuple[Flags, Flags]:
    """By circle and bar: whether the bar is cut, and whether it rides uncut in the mass."""
    cut = section.ties.on_arcs(circles)[0]
    xc, yc, radius, x_exit, x_entry = circles.T[:, :, None]
    inside = np.zeros_like(cut)
    for x, y in section.ties.ends.transpose(1, 2, 0):
        over_arc = (x - xc) ** 2 + np.minimum(y - yc, 0.0) ** 2 < (radius - section.tolerance) ** 2
        inside |= over_arc & (x > x_exit) & (x < x_entry)
    return cut, inside & ~cut


def mode_numbers(section: Section, circles: Floats) -> Ints:
    cut, carried = engaged(section, circles)
    lowest = cut.argmax(axis=1)
    internal = (cut.sum(axis=1) > carried.sum(axis=1)) & (lowest == (cut | carried).argmax(axis=1))
    return np.where(internal, lowest + 1, COMPOSITE)


def is_composite(section: Section, circles: Floats) -> Flags:
    return mode_numbers(section, circles) == COMPOSITE


def is_internal(section: Section, circles: Floats) -> Flags:
    return mode_numbers(section, circles) != COMPOSITE


class ModeSearch:
    """Searches that each keep to some of the modes, run together on one grid.

    `each` and `kinds` are ready-made values for `lowest`'s `wanted`: a row for every mode, and a
    row for the composite mode followed by one for all the internal modes.
    """

    def __init__(self, sections: Sequence[Section], circles: int = CIRCLES) -> None:
        self._grids = [(f, grid, *_classify(f, grid)) for f, grid in lay_grids(sections, circles)]
        self.each = np.eye(len(sections[0].ties.ends) + 1, dtype=bool)
        self.kinds = np.array([self.each[COMPOSITE], ~self.each[COMPOSITE]])

    def has(self, wanted: Flags) -> bool:
        """Whether any circle of the grid is in one of these modes."""
        return any(wanted[modes].any() for _, _, modes, _ in self._grids)

    def lowest(self, values: Floats, wanted: Flags) -> list[Minimum | None]:
        """For each column of `values`, the critical circle of the modes in that row of `wanted`.

        None where no circle of those modes is driven.
        """
        best: list[Minimum | None] = [None] * len(wanted)
        for family, grid, modes, pattern in self._grids:
            owner, circle = np.nonzero(wanted[:, modes])
            factor = factors(family.section, grid.circles[circle], values, owner)
            start = _starts(owner, pattern[circle], factor, wanted.sum(axis=1))
            places, owner = grid.places[circle[start]], owner[start]
            found = _refine(family, places, factor[start], values[:, owner], wanted[owner], owner)
            for k, minimum in zip(owner, found, strict=True):
                if (rival := best[k]) is None or minimum.factor < rival.factor:
                    best[k] = minimum
        return best


def _classify(family: CircleFamily, grid: Grid) -> tuple[Ints, Ints]:
    """Each circle's mode, and a number that it shares with those that cut the same layers."""
    section, parts = family.section, batches(family.section, len(grid.circles))
    modes = np.concatenate([mode_numbers(section, grid.circles[part]) for part in parts])
    cuts = np.concatenate([np.packbits(engaged(section, grid.circles[p])[0], 1) for p in parts])
    return modes, np.unique(cuts, axis=0, return_inverse=True)[1].ravel()


def _starts(owner: Ints, pattern: Ints, factor: Floats, breadth: Ints) -> Ints:
    """F jumps with the layers cut, so each search starts from its best few sets of layers."""
    order = np.lexsort((factor, owner))
    order = order[np.isfinite(factor[order])]
    key = owner[order] * (pattern.max(initial=0) + 1) + pattern[order]
    order = order[np.sort(np.unique(key, return_index=True)[1])]
    rank = np.arange(len(order)) - np.searchsorted(owner[order], owner[order])
    return order[rank < np.minimum(_STARTS_A_MODE * breadth, _MOST_STARTS)[owner[order]]]


def _refine(
    family: CircleFamily, places: Floats, factor: Floats, values: Floats, wanted: Flags, group: Ints
) -> list[Minimum]:
    """Refine each place for its own column of `values`, within its own row of `wanted`."""
    if not len(places):
        return []

    def objective(circles: Floats, start: Ints) -> Floats:
        found = np.full(len(circles), np.inf)
        own = wanted[start, mode_numbers(family.section, circles)]
        found[own] = factors(family.section, circles[own], values, start[own])
        return found

    places, factor = refine(family, places, factor, objective, group)
    found = zip(factor.tolist(), family.circles(places), places, strict=True)
    return [Minimum(f, circle, family, place) for f, circle, place in found]
