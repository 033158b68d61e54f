"""Decide which warnings the modes of a reinforced slope carry. The wording is in `findings.py`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from slopecal.reliability.reinforced import findings
from slopecal.reliability.reinforced.system import System
from slopecal.reliability.slopes.cautions import estimate_warnings
from slopecal.reliability.slopes.design_points import Mode
from slopecal.reliability.slopes.findings import of_any_shape, pf_of_one_section
from slopecal.reliability.slopes.random_slope import BY_BISHOP, RandomSlope
from slopecal.reliability.slopes.result import SlopeReliability
from slopecal.stability.findings import without_repeats
from slopecal.stability.reinforced.modes import ModeSearch
from slopecal.stability.search.cautions import about_position
from slopecal.stability.search.minima import Minimum
from slopecal.stability.search.mode_numbers import COMPOSITE, cut_and_carried_bars
from slopecal.stability.slices.cautions import input_cautions


def about_modes(
    search: ModeSearch,
    at_means: Sequence[Minimum | None],
    designs: Sequence[Mode | None],
    by_bishop: Sequence[int],
) -> list[str]:
    """Each warning about single modes once, headed by the modes that it is about.

    `at_means` and `designs` have an entry for every mode. `by_bishop` lists the modes whose F is
    Bishop's although another method was asked for.
    """
    modes_of: dict[str, list[int]] = defaultdict(list)
    for number, (circle, design) in enumerate(zip(at_means, designs, strict=True)):
        exists = search.has(search.each[number])
        for warning in without_repeats(_about_mode(number, circle, design, exists)):
            modes_of[warning].append(number)
    if by_bishop:
        modes_of[findings.mode_factor_by_bishop()] = list(by_bishop)
    return [findings.for_modes(warning, modes) for warning, modes in modes_of.items()]


def about_slope(model: RandomSlope, system: System | None) -> Iterator[str]:
    """The warnings about the slope as a whole."""
    if system is None:
        yield findings.modes_not_random()
    else:
        yield from estimate_warnings(system.either)
        yield from system.warnings
        if model.slope.embankment:
            yield pf_of_one_section()
    if model.joint.grids:
        yield findings.no_mean_value_beta()
    yield from model.warnings
    yield from input_cautions(model.slope)


def about_any_shape(
    any_shape: SlopeReliability, system: System, on_circles: Sequence[str]
) -> list[str]:
    """The warnings `on_circles`, headed by the pf over any shape and by its own warnings."""
    own = [of_any_shape(warning) for warning in any_shape.warnings if warning not in on_circles]
    return [findings.modes_are_circles(any_shape.pf, system.either.pf), *own, *on_circles]


def _about_mode(
    number: int, at_means: Minimum | None, design: Mode | None, exists: bool
) -> Iterator[str]:
    if not exists:
        yield findings.mode_has_no_circle()
    elif at_means is None:
        yield findings.mode_not_driven()
    if design and not design.point.converged:
        yield findings.mode_form_not_converged(design.point.reason)
    elif design and BY_BISHOP in design.point.notes:
        yield findings.mode_beta_by_bishop()
    if at_means:
        yield from _about_circle(number, at_means)
    if design:
        yield from _about_circle(number, design.surface)


def _about_circle(mode_number: int, circle: Minimum) -> Iterator[str]:
    yield from about_position(circle)
    if mode_number == COMPOSITE:
        cut, carried = cut_and_carried_bars(circle.section, circle.shape[None])
        if not (cut.any() or carried.any()):
            yield findings.mode_misses_reinforcement()
