"""Circles that are sliced once, and held for every sample."""

from collections.abc import Sequence

import numpy as np

from slopecal.kernels.layout import (
    BISHOP,
    Floats,
    Slices,
)
from slopecal.kernels.methods.batch import solve
from slopecal.stability.model.inputs import InputError
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.minima import batches
from slopecal.stability.slices.section import Section, join
from slopecal.stability.slices.surfaces import mirror_circles

MOST_STORED_SLICES = 20_000_000  # about 3 GB
_RIVAL = 1.1  # a circle's ratio is learnt where its F is within this factor of the lowest


def check_room(trials: Sequence[tuple[Section, Floats]]) -> None:
    """Before slicing these circles. Each vertex above one begins a slice; a bar costs as much."""
    held = 0
    for section, circles in trials:
        strips = np.diff(np.searchsorted(section.strips.x, circles[:, 3:]))
        held += int((np.maximum(strips, section.slices) + len(section.ties.ends)).sum())
    if held * (5 + len(section.parameters.products)) / 6 > MOST_STORED_SLICES:
        raise InputError(
            f"{held:,} slices in all are too many to hold for every sample; use fewer circles "
            "or slices, or thin the section's lines",
            "search.circles",
        )


class SlicedCircles:
    """Circles with their slices, and the level at which each is screened."""

    def __init__(self, families: Sequence[CircleFamily], positions: Sequence[Floats]) -> None:
        parts = list(zip(families, positions, strict=True))
        self.families = [family for family, some in parts for _ in some]
        self.positions = np.concatenate(positions)
        circles = [family.circles(some) for family, some in parts]
        self.shapes = np.concatenate(circles)
        self.user_shapes = np.concatenate(
            [
                mirror_circles(some, f.section.side)
                for f, some in zip(families, circles, strict=True)
            ]
        )
        self.slices: Slices = join(
            [
                family.section.cut(some[batch])
                for family, some in zip(families, circles, strict=True)
                for batch in batches(family.section, max(len(some), 1))
            ]
        )
        self.ratio = np.ones(len(self.positions))
        self.in_play = np.ones(len(self.positions), bool)

    def fit_screen(self, probes: Floats, method: int) -> None:
        """Learn the least ratio of the method's F to Bishop's that the probes show."""
        if method == BISHOP or not len(self.positions):
            return
        own, bishop = (solve(self.slices, probes, m).factor for m in (method, BISHOP))
        known = np.isfinite(own) & np.isfinite(bishop) & (bishop > 0.0)
        ratio = np.divide(own, bishop, out=np.full_like(own, np.inf), where=known)
        rival = own <= _RIVAL * np.fmin.reduce(own, axis=0)
        ratio = np.where(rival | ~rival.any(axis=1, keepdims=True), ratio, np.inf).min(axis=1)
        # Never above 1: a circle that the method fails to solve falls back to Bishop's F.
        self.ratio = ratio.clip(0.05, 1.0)
