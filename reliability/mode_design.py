"""The design point of each failure mode of a reinforced slope, on its own circle of lowest beta.

As in `slope_design`, FORM on a fixed circle alternates with a search at the design point. Here the
search covers the whole mode, since weaker reinforcement often favours a quite different circle.
"""

from dataclasses import replace

import numpy as np

from slopecal.kernels.layout import Flags
from slopecal.reliability.design_search import design_point
from slopecal.reliability.random_slope import RandomSlope
from slopecal.reliability.slope_design import Mode
from slopecal.stability.modes import ModeSearch, with_strengths
from slopecal.stability.search import Minimum

_ALTERNATIONS = 10
_SETTLED = 3e-4  # share of F
WEAKER = (0.3, 0.03)  # shares of the mean rupture strength


def design_modes(
    model: RandomSlope, search: ModeSearch, wanted: Flags, at_means: list[Minimum | None]
) -> list[Mode | None]:
    """A design point for each row of `wanted`, from its critical circle at the means."""
    circles = _driven(model, search, wanted, at_means)
    modes: list[Mode | None] = [None] * len(wanted)
    for _ in range(_ALTERNATIONS):
        live = {}
        for k, circle in circles.items():
            modes[k] = mode = _on_circle(model, circle, modes[k])
            if mode.point.converged:
                live[k] = mode
        if not live:
            return modes
        values = model.at(np.column_stack([mode.point.u for mode in live.values()]))
        found, circles = search.lowest(values, wanted[list(live)]), {}
        for (k, mode), lower, column in zip(live.items(), found, values.T, strict=True):
            held = model.on_surface(mode.circle.section, mode.circle.shape)(column[:, None])[0][0]
            if lower and lower.factor < held * (1.0 - _SETTLED):
                circles[k] = lower
    for k in circles:
        reason = "the circle of lowest beta did not settle"
        modes[k] = replace(live[k], point=replace(live[k].point, converged=False, reason=reason))
    return modes


def _on_circle(model: RandomSlope, circle: Minimum, before: Mode | None) -> Mode:
    state = model.limit_state(model.on_surface(circle.section, circle.shape))
    return Mode(design_point(state, before.point.u if before else None), circle, state)


def _driven(
    model: RandomSlope, search: ModeSearch, wanted: Flags, at_means: list[Minimum | None]
) -> dict[int, Minimum]:
    """Where active forces hold every circle still at the means, start from weaker ones."""
    circles = {k: circle for k, circle in enumerate(at_means) if circle}
    for share in WEAKER:
        held = [k for k in range(len(wanted)) if k not in circles and search.has(wanted[k])]
        if held:
            values = with_strengths(model.parameters, np.full(len(held), share))
            found = zip(held, search.lowest(values, wanted[held]), strict=True)
            circles |= {k: circle for k, circle in found if circle}
    return circles
