"""Arcs on the chord from (-1, 0) to (1, 0). That of half-angle theta sags by tan(theta / 2)."""

import math

import numpy as np
import pytest

from slopecal.kernels.geometry.arcs import STAYS_ABOVE, STAYS_BELOW, touch_angles


def angles(*points):
    line = np.array(points, float)
    segments = np.stack([line[:-1], line[1:]], axis=1)
    out = np.empty((1, 1, 2))
    touch_angles(np.array([[-1.0, 0.0, 1.0, 0.0]]), segments, np.array([0, len(segments)]), out)
    return out[0, 0]


def test_an_arc_is_tangent_to_a_level_line():
    assert angles((-5, -0.4), (5, -0.4))[STAYS_ABOVE] == pytest.approx(2 * math.atan(0.4))


def test_a_notch_is_touched_at_the_chords_ends_and_cleared_at_its_vertex():
    notch = angles((-1, 0), (0, -0.5), (1, 0))
    assert notch[STAYS_ABOVE] == pytest.approx(math.atan(0.5))
    assert notch[STAYS_BELOW] == pytest.approx(2 * math.atan(0.5))


def test_a_line_across_the_chord_admits_no_arc_and_one_beside_it_admits_all():
    assert angles((-5, -1), (5, 1))[STAYS_ABOVE] == 0
    assert angles((2, -1), (5, -1))[STAYS_ABOVE] == math.pi
