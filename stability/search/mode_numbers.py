"""Which failure mode of a reinforced slope a circle belongs to, after Kitch, Gilbert & Wright.

A circle is *internal* if it cuts the lowest bar that it reaches, and cuts more bars than it carries
along uncut. Its mode is that bar's number, from 1 at the bottom. Any other circle passes below or
mostly behind the reinforcement, and is *composite*: mode 0.
"""

import numpy as np

from slopecal.kernels.layout import Flags, Floats, Ints
from slopecal.stability.slices.section import Section

COMPOSITE = 0
_BATCH = 50_000  # pairs of a circle and a bar at a time, to keep the arrays small


def cut_and_carried_bars(section: Section, circles: Floats) -> tuple[Flags, Flags]:
    """Which bars each circle cuts, and which it carries along uncut, both as (circles, bars)."""
    cut = section.ties.on_arcs(circles)[0]
    xc, yc, radius, x_exit, x_entry = circles.T[:, :, None]
    has_end_in_mass = np.zeros_like(cut)
    for x, y in section.ties.ends.transpose(1, 2, 0):  # every bar's one end, then its other
        below_centre = np.minimum(y - yc, 0.0)
        above_arc = (x - xc) ** 2 + below_centre**2 < (radius - section.tolerance) ** 2
        has_end_in_mass |= above_arc & (x > x_exit) & (x < x_entry)
    return cut, has_end_in_mass & ~cut


def mode_numbers(section: Section, circles: Floats) -> Ints:
    """The mode of each circle."""
    batches = np.array_split(circles, 1 + len(circles) * len(section.ties.ends) // _BATCH)
    return np.concatenate([_modes_of_batch(section, batch) for batch in batches])


def is_composite(section: Section, circles: Floats) -> Flags:
    """Whether each circle passes below or mostly behind the reinforcement."""
    return mode_numbers(section, circles) == COMPOSITE


def is_internal(section: Section, circles: Floats) -> Flags:
    """Whether each circle passes through the reinforcement."""
    return mode_numbers(section, circles) != COMPOSITE


def _modes_of_batch(section: Section, circles: Floats) -> Ints:
    cut, carried = cut_and_carried_bars(section, circles)
    lowest_cut = cut.argmax(axis=1)  # the bars are in order from the bottom
    lowest_reached = (cut | carried).argmax(axis=1)
    cuts_most = cut.sum(axis=1) > carried.sum(axis=1)
    return np.where(cuts_most & (lowest_cut == lowest_reached), lowest_cut + 1, COMPOSITE)
