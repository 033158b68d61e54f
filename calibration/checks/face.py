"""The height and steepness of any ground profile."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope

#: Ground is part of the face if its inclination is at least this share of the mean inclination,
#: weighted by rise. Gentler ground is a bench, a crest, or the land around the slope.
_LEAST_SHARE_OF_INCLINATION = 1 / 3


@dataclass(frozen=True, eq=False)
class Face:
    """The sloping parts of the ground.

    Attributes
    ----------
    spans : array, shape (segments, 2)
        The left and right x of each sloping segment.
    toe_x, toe_y : float
        Their lowest point.
    height : float
        From the toe to their highest point.
    angle : float
        Of the highest unbroken stretch of them, in degrees.
    """

    spans: Floats
    toe_x: float
    toe_y: float
    height: float
    angle: float

    @classmethod
    def of(cls, slope: Slope) -> Self:
        ground = np.array(slope.geometry.profile)
        x, y = ground.T
        run, rise = np.abs(np.diff(ground, axis=0)).T
        if not rise.any():
            raise InputError("is level, so it has no height or steepness", "geometry.ground")
        inclination = np.degrees(np.arctan2(rise, run))
        gentlest = _LEAST_SHARE_OF_INCLINATION * np.average(inclination, weights=rise)
        segments = np.flatnonzero(inclination >= gentlest)
        vertices = np.concatenate([segments, segments + 1])
        toe = vertices[y[vertices].argmin()]
        return cls(
            spans=np.column_stack([x[segments], x[segments + 1]]),
            toe_x=x[toe].item(),
            toe_y=y[toe].item(),
            height=float(np.ptp(y[vertices])),
            angle=_main_angle(ground, segments),
        )

    @property
    def widths(self) -> Floats:
        """The horizontal extent of each sloping segment."""
        left, right = self.spans.T
        return right - left


def _main_angle(ground: Floats, segments: Ints) -> float:
    """The angle from foot to top of the highest unbroken face, however many points describe it."""
    steps = np.diff(ground, axis=0)[segments]
    _, dy = steps.T
    has_gap = np.diff(segments) > 1
    turns_over = dy[1:] * dy[:-1] < 0.0
    faces = np.split(steps, np.flatnonzero(has_gap | turns_over) + 1)

    def highest_then_steepest(extent: Floats) -> tuple[float, float]:
        run, rise = extent
        return round(rise, 6), -run

    run, rise = max((np.abs(face.sum(axis=0)) for face in faces), key=highest_then_steepest)
    return math.degrees(math.atan2(rise, run))
