"""The design point of each failure mode of a reinforced slope, on its own circle of lowest beta."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from slopecal.kernels.layout import Flags
from slopecal.reliability.slopes.alternation import Alternation
from slopecal.reliability.slopes.design_points import Mode, form_on_surface, form_with_solver
from slopecal.reliability.slopes.random_slope import BY_BISHOP, RandomSlope
from slopecal.stability.reinforced.modes import ModeSearch, with_strengths
from slopecal.stability.search.minima import Minimum
from slopecal.stability.search.mode_numbers import mode_numbers
from slopecal.stability.slices.section import Section

_LEAST_GAIN = 3e-4  # the share by which another circle must lower F
#: The shares of the mean rupture strength that are tried in turn, until some circle can slide.
_WEAKENINGS = (0.3, 0.03, 0.0)


def design_modes(
    model: RandomSlope, search: ModeSearch, wanted: Flags, at_means: list[Minimum | None]
) -> list[Mode | None]:
    """The design point of each of several sets of modes; None where no circle can slide.

    Parameters
    ----------
    model : RandomSlope
        The slope.
    search : ModeSearch
        The search over its circles.
    wanted : ndarray of bool, shape (sets, modes)
        Each row marks the modes of one set.
    at_means : list of Minimum or None
        Each set's critical circle at the means.
    """
    starts = _starts(model, search, wanted, at_means)
    modes = _ModeAlternation(model, search, wanted).follow_each(starts)
    return [modes.get(row) for row in range(len(wanted))]


def with_lowest_beta(designs: Sequence[Mode | None], further: Sequence[Mode]) -> list[Mode | None]:
    """Each mode's design point, or one of the `further` ones if that is its own and is nearer."""
    lowest = list(designs)
    for mode in further:
        (number,) = mode_numbers(mode.surface.section, mode.surface.shape[None])
        own = lowest[number]
        if own is None or not own.point.converged or mode.point.beta < own.point.beta:
            lowest[number] = mode
    return lowest


class _ModeAlternation(Alternation[Minimum, Mode]):
    """Searches the whole of each mode, as weaker reinforcement often favours quite another circle.

    The keys of its starts and results are rows of `wanted`.
    """

    def __init__(self, model: RandomSlope, search: ModeSearch, wanted: Flags) -> None:
        self._model = model
        self._search = search
        self._wanted = wanted

    def form(self, surface: Minimum, previous: Mode | None) -> Mode:
        model = self._model
        section = surface.section
        start = previous.point.u if previous else None
        mode = form_on_surface(model, surface, start)
        if mode.point.converged or BY_BISHOP not in mode.point.notes:
            return mode
        # FORM stalls on the jump where Bishop's method takes over, and failure is on that side.
        bishop = Section(section.parameters, section.side, "bishop", section.slices)
        retried = form_with_solver(model, surface, model.on_surface(bishop, surface.shape), start)
        return replace(retried, point=replace(retried.point, notes=mode.point.notes))

    def search(self, results: Mapping[int, Mode]) -> list[Minimum | None]:
        u = np.column_stack([mode.point.u for mode in results.values()])
        critical = self._search.lowest(self._model.at(u), self._wanted[list(results)])
        return [
            circle if circle and self._is_lower(circle, mode) else None
            for circle, mode in zip(critical, results.values(), strict=True)
        ]

    def _is_lower(self, circle: Minimum, mode: Mode) -> bool:
        """Whether a circle's F at a mode's design point is clearly below the mode's own."""
        factor = self._model.times_model_error(np.array(circle.factor), mode.point.values)
        return float(factor) < mode.point.response * (1.0 - _LEAST_GAIN)

    def give_up(self, last: Mode, lower: Minimum) -> Mode:
        return last.rejected("the circle of lowest beta did not settle")


def _starts(
    model: RandomSlope, search: ModeSearch, wanted: Flags, at_means: list[Minimum | None]
) -> dict[int, Minimum]:
    """The circle to start from, by row of `wanted`.

    It is the critical one at the means. Where active forces outweigh the drive on every circle,
    there is none, and it is the critical one with weaker reinforcement.
    """
    starts = {row: circle for row, circle in enumerate(at_means) if circle}
    for share in _WEAKENINGS:
        rows = [row for row in range(len(wanted)) if row not in starts and search.has(wanted[row])]
        if not rows:
            break
        values = with_strengths(model.parameters, np.full(len(rows), share))
        for row, circle in zip(rows, search.lowest(values, wanted[rows]), strict=True):
            if circle:
                starts[row] = circle
    return starts
