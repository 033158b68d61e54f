"""Random fields in a slope's cross-section."""

import math

import numpy as np
import pytest
from random_slopes import field
from slopes import case, simple

from slopecal import (
    RandomVariable,
    probability_of_failure,
)
from slopecal.kernels.layout import COHESION, X, Y
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.slices.fitting import fit_circle


@pytest.mark.parametrize("distances", [(20, 2), (4, 4), (1e6, 1e6)])
def test_a_field_averages_along_the_surface(distances):
    """Undrained F is the mean of su along the arc, so its variance is a double integral."""
    found = probability_of_failure(
        field(*distances), "mc", "bishop", surface="critical", samples=8000
    )
    x, y = found.at_means.surface.points.T
    x, y = (np.interp(np.linspace(0, 60, 1000), np.arange(61), v) for v in (x, y))
    rho = np.exp(-abs(x - x[:, None]) / distances[0] - abs(y - y[:, None]) / distances[1])
    assert found.sd / found.mean == pytest.approx(0.2 * math.sqrt(rho.mean()), rel=0.04)


def test_a_slice_reads_the_cell_that_it_lies_in_on_either_side():
    model = RandomSlope(case("cho_2010_undrained"))
    (grid,), section = model.joint.grids.values(), model.sections("bishop")[1]
    slices = section.cut(fit_circle(section, (15, 14, 13))[0].shape[None])
    cells = slices.rows[:, COHESION] - model.parameters.row("clay.cohesion")
    x, y = (centres[cells] for centres in grid.centres())
    assert np.abs(x + slices.table[:, X]).max() <= grid.dx / 2 + 1e-9
    assert np.abs(y - slices.table[:, Y]).max() <= grid.dy / 2 + 1e-9


def test_negatively_correlated_fields_narrow_f():
    spatial = {"cov": 0.2, "autocorrelation": {"horizontal": 20, "vertical": 4}}
    slope = simple(
        cohesion=RandomVariable(mean=15, **spatial), tan_phi=RandomVariable(mean=0.25, **spatial)
    )
    variances = [
        probability_of_failure(
            slope.replace(
                correlations=[{"between": ["soil.cohesion", "soil.tan_phi"], "rho": rho}]
            ),
            method="bishop",
            surface="critical",
            samples=5000,
        ).sd
        ** 2
        for rho in (-0.7, 0.0, 0.7)
    ]
    assert variances[0] < 0.5 * variances[1]
    assert variances[0] + variances[2] == pytest.approx(2 * variances[1], rel=0.08)
