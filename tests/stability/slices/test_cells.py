"""Surfaces are sliced at the sides of a field's cells, so F does not depend on the slices' luck."""

import numpy as np
import pytest
from slopes import simple

from slopecal import RandomVariable
from slopecal.kernels.geometry.cells import MOST_LINES
from slopecal.kernels.layout import COHESION, LENGTH
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.grid import lay_grid

POLYLINE = np.array([[(-4, 0), (2, -3.1), (9, -3.1), (17, 1), (25, 10)]], float)


def model_of(horizontal=20, vertical=2, side=1):
    spatial = {"horizontal": horizontal, "vertical": vertical}
    field = RandomVariable(mean=45, cov=0.3, distribution="lognormal", autocorrelation=spatial)
    slope = simple(depth=5, cohesion=field)
    ground = sorted((side * x, y) for x, y in slope.geometry.profile)
    return RandomSlope(slope.replace(geometry={"ground": ground, "base": -5}))


def length_in_each_cell(section, shape):
    slices = section.cut(shape[None])
    rows = section.parameters.row_count
    return np.bincount(slices.rows[:, COHESION], slices.table[:, LENGTH], rows)


def plain_length_in_each_cell(model, side, x, y):
    """From 20,000 points along the surface."""
    (grid,) = model.joint.grids.values()
    ix = (side * (x[1:] + x[:-1]) / 2 - grid.x0) // grid.dx
    iy = ((y[1:] + y[:-1]) / 2 - grid.y0) // grid.dy
    cell = ix.clip(0, grid.nx - 1) * grid.ny + iy.clip(0, grid.ny - 1)
    rows = model.parameters.row("soil.cohesion") + cell.astype(int)
    return np.bincount(rows, np.hypot(np.diff(x), np.diff(y)), len(model.mean))


@pytest.mark.parametrize("side", [1, -1])
def test_each_cell_gets_its_own_length_of_the_surface(side):
    model = model_of(side=side)
    section = model.sections("bishop", 8)[side < 0]
    for circle in lay_grid(CircleFamily(section), 60).circles[::3]:
        xc, yc, radius, *ends = circle
        angle = np.linspace(*np.arcsin(((np.array(ends) - xc) / radius).clip(-1, 1)), 20_000)
        x, y = xc + radius * np.sin(angle), yc - radius * np.cos(angle)
        expected = plain_length_in_each_cell(model, side, x, y)
        # A sliver at a steep end is left uncut.
        assert length_in_each_cell(section, circle) == pytest.approx(expected, abs=0.03)

    x = np.linspace(-4, 25, 20_000)
    expected = plain_length_in_each_cell(model, side, x, np.interp(x, *POLYLINE[0].T))
    assert length_in_each_cell(section, POLYLINE[0]) == pytest.approx(expected, abs=0.01)


def test_more_slices_hardly_change_the_factor_of_a_sample():
    model = model_of()
    values = model.at(np.random.default_rng(0).standard_normal((model.joint.dimension, 20)))
    few, many = (model.sections("bishop", count)[0] for count in (50, 2000))
    circles = lay_grid(CircleFamily(few), 60).circles
    expected = many.solve(many.cut(circles), values).factor
    assert few.solve(few.cut(circles), values).factor == pytest.approx(expected, rel=1e-3)


def test_a_very_fine_grid_is_cut_at_only_some_of_its_lines():
    section = model_of(horizontal=0.25, vertical=None).sections("bishop")[0]
    assert MOST_LINES / 2 < len(section.cut(POLYLINE).table) < MOST_LINES + 60


def test_a_surface_may_cross_more_lines_than_was_allowed_for():
    section = model_of().sections("bishop")[0]
    expected = section.cut(POLYLINE)
    section.cells.usual_edges = 0
    assert np.array_equal(section.cut(POLYLINE).rows, expected.rows)
