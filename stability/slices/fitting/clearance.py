"""Refuse a given surface that passes below the hard stratum, or through an impenetrable zone.

A given surface has been rounded, so each check has an `allowance`. Surfaces are in the section's
frame, and `key` is the argument that an error names.
"""

import numpy as np

from slopecal.kernels.geometry.edges import RADIUS, XC
from slopecal.kernels.layout import Flags, Floats, X, Y
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.lines import highest_at, level_at
from slopecal.stability.slices.arrays import ENDS
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.surfaces import arc_level


class ThroughImpenetrableError(InputError):
    """A surface that cuts an impenetrable zone."""


def check_arc(section: Section, arc: Floats, allowance: float) -> None:
    """Check a circle's row."""
    run, rise = np.diff(section.stratum, axis=0).T
    # The arc comes nearest to a straight piece where the two are parallel, or else at an end.
    parallel = arc[XC] + arc[RADIUS] * rise / np.hypot(run, rise)
    x = np.clip(np.r_[parallel, section.stratum[:, X]], *arc[ENDS])
    _check_stratum(section, np.c_[x, arc_level(arc, x)], allowance, "circle")
    if section.impenetrable:
        x = _within(arc[ENDS], allowance)
        ends = np.c_[x, arc_level(arc, x)]
        half_angle = np.arcsin(min(0.5 * np.hypot(*(ends[1] - ends[0])) / arc[RADIUS], 1.0))
        blocked = section.impenetrable.blocked_angles(ends.reshape(1, 4))
        _check_zones(section, blocked.cut_by(np.array([half_angle])), ends[-1], "circle")


def clear_polyline(section: Section, line: Floats, allowance: float, rounding: float) -> Floats:
    """Check a polyline. Returns it moved out of any impenetrable zone that it only grazes.

    `rounding` is how far off its coordinates may be, where that is more than the allowance.
    """
    x = np.clip(np.r_[line[:, X], section.stratum[:, X]], line[0, X], line[-1, X])
    _check_stratum(section, np.c_[x, level_at(line, x)], allowance, "polyline")
    if not section.impenetrable:
        return line
    near = max(allowance, rounding)
    line = section.impenetrable.moved_clear(line, near)
    x = np.unique(np.clip(line[:, X], *_within(line[[0, -1], X], near)))
    inner = np.c_[x, level_at(line, x)]
    _check_zones(section, section.impenetrable.cut_by_polylines(inner[None]), inner[-1], "polyline")
    return line


def height_over_stratum(section: Section, points: Floats) -> Floats:
    """How far each point is above the hard stratum, or above the top of a step in it."""
    stratum = section.stratum
    return points[:, Y] - highest_at(stratum, np.clip(points[:, X], stratum[0, X], stratum[-1, X]))


def _within(ends: Floats, by: float) -> Floats:
    """The x of two ends, each moved inward: an end may be a rounding's width inside a zone."""
    by = min(by, 0.25 * (ends[1] - ends[0]))
    return ends + np.array([by, -by])


def _check_stratum(section: Section, points: Floats, allowance: float, key: str) -> None:
    height = height_over_stratum(section, points)
    worst = height.argmin()
    if height[worst] < -allowance:
        x, y = points[worst]
        place = f" at x = {section.side * x:g}" if np.ptp(section.stratum[:, Y]) else ""
        raise InputError(
            f"reaches y = {y:g}{place}, below the hard stratum at {y - height[worst]:g}; raise it "
            "or lower the base",
            key,
        )


def _check_zones(section: Section, cut: Flags, entry: Floats, key: str) -> None:
    """Refuse a surface that has `cut` a body, or whose crack above `entry` does."""
    assert section.impenetrable
    cracked = section.impenetrable.cut_by_cracks(entry[None])
    for bodies, verb in ((cut, "passes through"), (cracked, "ends in a crack through")):
        if bodies.any():
            name = section.parameters.layers[section.impenetrable.bodies[bodies.argmax()].layer]
            raise ThroughImpenetrableError(
                f"{verb} {name}, which is impenetrable; move it clear, or give that layer a "
                "strength instead",
                key,
            )
