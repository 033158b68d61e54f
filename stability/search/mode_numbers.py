"""Which failure mode of a reinforced slope a circle belongs to.

After Kitch, Gilbert & Wright. A circle is *internal* if it cuts the lowest layer that it reaches,
and cuts more layers than it carries along uncut. Its mode is that layer's number, from 1 at the
bottom. Any other passes below or mostly behind the reinforcement, and is *composite*: mode 0.
"""

import numpy as np

from slopecal.kernels.layout import Flags, Floats, Ints
from slopecal.stability.slices.section import Section

COMPOSITE = 0
_PAIRS = 50_000  # of circle and bar, at a time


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
    parts = np.array_split(circles, 1 + len(circles) * len(section.ties.ends) // _PAIRS)
    return np.concatenate([_numbers(section, part) for part in parts])


def _numbers(section: Section, circles: Floats) -> Ints:
    cut, carried = engaged(section, circles)
    lowest = cut.argmax(axis=1)
    internal = (cut.sum(axis=1) > carried.sum(axis=1)) & (lowest == (cut | carried).argmax(axis=1))
    return np.where(internal, lowest + 1, COMPOSITE)


def is_composite(section: Section, circles: Floats) -> Flags:
    return mode_numbers(section, circles) == COMPOSITE


def is_internal(section: Section, circles: Floats) -> Flags:
    return mode_numbers(section, circles) != COMPOSITE
