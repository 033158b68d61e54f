"""The design point of each failure mode of a reinforced slope, on its own circle of lowest beta.

As in `slope_design`, FORM on a fixed circle alternates with a search at the design point. Here the
search covers the whole mode, since weaker reinforcement often favours a quite different circle.
"""

from dataclasses import replace

import numpy as np

from slopecal.kernels.layout import Flags
from slopecal.reliability.estimators.design_search import design_point
from slopecal.reliability.slopes.design_points import Mode
from slopecal.reliability.slopes.random_slope import BY_BISHOP, MODEL_ERROR, RandomSlope
from slopecal.stability.reinforced.modes import ModeSearch, with_strengths
from slopecal.stability.search.minima import Minimum
from slopecal.stability.slices.section import Section

_ALTERNATIONS = 10
_SETTLED = 3e-4  # share of F
WEAKER = (0.3, 0.03, 0.0)  # shares of the mean rupture strength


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
        for (k, mode), lower in zip(live.items(), found, strict=True):
            error = mode.point.values.get(MODEL_ERROR, float(model.slope.model_error or 1.0))
            if lower and lower.factor * error < mode.point.response * (1.0 - _SETTLED):
                circles[k] = lower
    for k in circles:
        reason = "the circle of lowest beta did not settle"
        modes[k] = replace(live[k], point=replace(live[k].point, converged=False, reason=reason))
    return modes


def _on_circle(model: RandomSlope, circle: Minimum, before: Mode | None) -> Mode:
    section, start = circle.section, before.point.u if before else None
    state = model.limit_state(model.on_surface(section, circle.shape))
    point = design_point(state, start)
    if not point.converged and BY_BISHOP in point.notes:
        # FORM stalls on the jump where Bishop's method takes over, and failure is on that side.
        bishop = Section(section.parameters, section.side, "bishop", section.slices)
        state = model.limit_state(model.on_surface(bishop, circle.shape))
        point = replace(design_point(state, start), notes=point.notes)
    return Mode(point, circle, state)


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
