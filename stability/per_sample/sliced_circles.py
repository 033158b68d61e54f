"""Circles that are sliced once, and stored for every sample."""

from collections.abc import Sequence

import numpy as np

from slopecal.kernels.geometry.edges import X_ENTRY, X_EXIT
from slopecal.kernels.layout import BISHOP, Floats, Slices
from slopecal.kernels.methods.batch import solve
from slopecal.stability.model.inputs import InputError
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.minima import batches
from slopecal.stability.slices.arrays import take
from slopecal.stability.slices.joining import join
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.surfaces import mirror_circles

#: About 3 GB, for slices with one load row.
MOST_STORED_SLICES = 20_000_000
_SIZE_WITHOUT_LOADS = 5  # the rest of a slice takes about as much memory as this many load rows

_NEAR_CRITICAL = 1.1  # a circle's ratio matters where its F is within this factor of the lowest
_SPARE_ROOM = 1.3  # times the slices expected; room that stays unused costs nothing
_LEAST_RATIO = 0.05  # keeps the screening level finite


def check_room(trials: Sequence[tuple[Section, Floats]]) -> None:
    """Refuse circles whose slices would take too much memory, before any is sliced."""
    stored = _expected_slices(trials)
    load_rows = len(trials[0][0].parameters.products)
    if stored * (_SIZE_WITHOUT_LOADS + load_rows) / (_SIZE_WITHOUT_LOADS + 1) > MOST_STORED_SLICES:
        raise InputError(
            f"{stored:,} slices in all are too many to hold for every sample; use fewer circles "
            "or slices, or thin the section's lines",
            "search.circles",
        )


def _expected_slices(trials: Sequence[tuple[Section, Floats]]) -> int:
    """About how many slices the circles of some sections have in all."""
    count = 0
    for section, circles in trials:
        # Each strip that a circle spans begins a slice, and a bar takes as much room as a slice.
        strips = np.diff(np.searchsorted(section.strips.x, circles[:, [X_EXIT, X_ENTRY]]))
        count += int((np.maximum(strips, section.slices) + len(section.support_ends)).sum())
        if section.cells:  # a circle crosses up to about half of their lines
            count += len(circles) * section.cells.usual_edges // 2
    return count


class SlicedCircles:
    """Circles with their slices, from an array of positions for each family.

    Attributes
    ----------
    families : list of CircleFamily
        The family of each circle.
    positions : ndarray, shape (circles, 3)
        Each circle's exit, entry and depth in its family.
    shapes, user_shapes : ndarray, shape (circles, 5)
        xc, yc, radius, x exit and x entry, in the section's frame and in the user's.
    slices : Slices
        The slices of them all.
    ratio_to_bishop : ndarray, shape (circles,)
        The least that the method's F is expected to be on each circle, over Bishop's F.
    in_use : ndarray of bool, shape (circles,)
        False for a circle that is set aside, as far from critical.
    """

    def __init__(
        self,
        families: Sequence[CircleFamily],
        positions: Sequence[Floats],
        shapes: Sequence[Floats] = (),
    ) -> None:
        """Pass the `shapes` of the positions if they are already known."""
        shapes = shapes or [
            family.circles(own) for family, own in zip(families, positions, strict=True)
        ]
        self.families: list[CircleFamily] = []
        user_shapes = []
        for family, circles in zip(families, shapes, strict=True):
            self.families += [family] * len(circles)
            user_shapes.append(mirror_circles(circles, family.section.side))
        self.positions = np.concatenate(positions)
        self.shapes = np.concatenate(shapes)
        self.user_shapes = np.concatenate(user_shapes)
        trials = [(family.section, own) for family, own in zip(families, shapes, strict=True)]
        # At least one batch, even if empty, so that there is something to join.
        parts = (
            section.cut(circles[run])
            for section, circles in trials
            for run in batches(section, max(len(circles), 1))
        )
        self.slices: Slices = join(parts, room=int(_SPARE_ROOM * _expected_slices(trials)))
        self.ratio_to_bishop = np.ones(len(self))
        self.in_use = np.ones(len(self), bool)

    def __len__(self) -> int:
        return len(self.positions)

    def fit_screen(self, probes: Floats, method: int) -> None:
        """Set the `ratio_to_bishop` of each circle in use to the least that these samples show."""
        if method == BISHOP or self.slices.laws or not self.in_use.any():
            return
        slices = (
            self.slices if self.in_use.all() else take(self.slices, np.flatnonzero(self.in_use))
        )
        by_method = solve(slices, probes, method).factor
        by_bishop = solve(slices, probes, BISHOP).factor
        solved = np.isfinite(by_method) & np.isfinite(by_bishop) & (by_bishop > 0.0)
        ratio = np.divide(by_method, by_bishop, out=np.full_like(by_method, np.inf), where=solved)
        # Use the samples in which a circle is near critical, or all of them if it never is.
        near_critical = by_method <= _NEAR_CRITICAL * np.fmin.reduce(by_method, axis=0)
        used = near_critical | ~near_critical.any(axis=1, keepdims=True)
        least = np.where(used, ratio, np.inf).min(axis=1)
        # Never above 1: a circle that the method fails to solve falls back to Bishop's F.
        self.ratio_to_bishop[self.in_use] = least.clip(_LEAST_RATIO, 1.0)
