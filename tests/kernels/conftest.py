import numpy as np
import pytest

from slopecal.stability.slices.fitting import fit_circle
from slopecal.stability.slices.section import Section


@pytest.fixture
def cut():
    """Slices circles (xc, yc, radius). Gives the slices, and the kernels' number for the method."""

    def cut(parameters, method, circles, slices=15):
        section = Section(parameters, 1, method, slices)
        fitted = np.array([fit_circle(section, circle)[0].shape for circle in circles])
        return section.cut(fitted), section.method

    return cut


@pytest.fixture
def bars():
    """Two sets of bars for `slopes.busy`: active ones that can pull out, and passive ones."""
    common = {"length": 18, "count": 2, "spacing": 1, "strength": {"mean": 40, "cov": 0.2}}
    return [
        common | {"start": (6, 3), "mode": "active", "interaction": 0.7},
        common | {"start": (15.6, 6), "mode": "passive", "anchorage_length": 2},
    ]
