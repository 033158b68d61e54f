"""Edges, soils and loads, against statics on the whole mass."""

import numpy as np
import pytest
from slopes import BUSY_CIRCLE, busy, simple

from slopecal import RandomVariable
from slopecal.kernels import layout
from slopecal.kernels.layout import X, Y
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.slices.fitting import fit_circle
from slopecal.stability.slices.section import Section

STEPPED = [(-20, 0), (0, 0), (0, 2), (8, 6), (8, 5), (16, 10), (40, 10)]
POLYLINE = [(-4, 0), (3, -4), (15, -1), (26, 10)]


def sliced(slope, kind, slices=12, varying=(), method="spencer"):
    """The slices and edges of one deep surface."""
    section = Section(Parameters(slope, varying), 1, method, slices)
    surface = fit_circle(section, BUSY_CIRCLE)[0].shape if kind == "circle" else np.array(POLYLINE)
    return section.cut_with_edges(surface[None])


def stepped(**changes):
    slope = simple(cohesion=10, friction_angle=25)
    return slope.replace(geometry={"ground": STEPPED, "base": -9}, **changes)


def area_above(edges):
    """The area between the bases and the stepped ground, by the shoelace formula."""
    ground = [point for point in STEPPED if edges[0, X] < point[X] < edges[-1, X]]
    x, y = np.concatenate([edges, ground[::-1]]).T
    return 0.5 * (x @ np.roll(y, -1) - y @ np.roll(x, -1))


def total(slices, component):
    return slices.loads[:, component, layout.FIXED_LOADS].sum()


@pytest.mark.parametrize("slices", [4, 40])
@pytest.mark.parametrize("kind", ["circle", "polyline"])
def test_edges_fall_on_every_vertex_and_boundary(kind, slices):
    cut, edges = sliced(busy(), kind, slices)
    assert len(edges) - 1 == len(cut.table) >= slices
    assert np.all(np.diff(edges[:, X]) > 0)
    for vertex in (0, 10, 14, 22):
        assert np.isclose(edges[:, X], vertex).sum() == 1
    clay_top = -2.5
    assert np.isclose(edges[:, Y], clay_top).sum() == 2
    in_clay = cut.rows[:, layout.LAYER] == 2
    assert in_clay.tolist() == (cut.table[:, Y] < clay_top).tolist()


@pytest.mark.parametrize("kind", ["circle", "polyline"])
def test_the_slices_weigh_what_the_mass_does(kind):
    slices, edges = sliced(stepped(seismic={"kh": 0.1}), kind)
    weight = 20 * area_above(edges)
    assert total(slices, layout.VERTICAL) == pytest.approx(weight)
    assert total(slices, layout.HORIZONTAL) == pytest.approx(0.1 * weight)


@pytest.mark.parametrize("kind", ["circle", "polyline"])
def test_still_water_all_round_a_mass_only_buoys_it(kind):
    slices, edges = sliced(stepped(water={"piezometric_line": [(-20, 14), (40, 14)]}), kind)
    assert total(slices, layout.EFFECTIVE) == pytest.approx((20 - 9.81) * area_above(edges))
    uplift = (slices.loads[:, layout.VERTICAL] - slices.loads[:, layout.EFFECTIVE]).ravel()
    push_on_bases = uplift @ slices.table[:, layout.TAN]
    assert total(slices, layout.HORIZONTAL) == pytest.approx(-push_on_bases)


def test_water_in_a_crack_pushes_on_the_last_slice():
    slices, _ = sliced(stepped(tension_crack={"depth": 3, "water_depth": 2}), "circle")
    *others, last = slices.loads[:, layout.HORIZONTAL].ravel()
    assert last == pytest.approx(0.5 * 9.81 * 2**2)
    assert not any(others)


@pytest.mark.parametrize(("x", "carried"), [(-10, 0), (-4, 0), (20, 50), (26, 50), (30, 0)])
def test_a_line_load_counts_from_past_the_exit_up_to_the_entry(x, carried):
    slices, edges = sliced(stepped(line_loads=[{"x": x, "force": 50}]), "polyline")
    assert total(slices, layout.VERTICAL) == pytest.approx(20 * area_above(edges) + carried)


def test_varying_loads_equal_fixed_ones_at_the_means():
    varying = ["fill.unit_weight", "silt.unit_weight", "silt.ru", "seismic.kh"]
    fixed, _ = sliced(busy(), "circle")
    forms, _ = sliced(busy(), "circle", varying=varying)
    means = Parameters(busy(), varying).values()[: forms.loads.shape[2]]
    assert len(means) > len(varying)
    assert forms.loads @ means == pytest.approx(fixed.loads)
    assert forms.totals @ means == pytest.approx(fixed.totals)


def test_morgenstern_and_price_get_a_half_sine():
    slices, edges = sliced(stepped(), "polyline", method="morgenstern-price")
    share = (edges[1:, X] - edges[0, X]) / np.ptp(edges[:, X])
    assert slices.table[:, layout.SHAPE] == pytest.approx(np.sin(np.pi * share))


def test_each_base_reads_its_own_cell_of_a_field(cut):
    field = RandomVariable(mean=30, cov=0.2, autocorrelation={"horizontal": 20, "vertical": 8})
    parameters = RandomSlope(simple(depth=9, cohesion=field)).parameters
    slices, _ = cut(parameters, "bishop", [BUSY_CIRCLE])
    grid = parameters.grid_of("soil.cohesion")
    ix = (slices.table[:, X] - grid.x0) // grid.dx
    iy = (slices.table[:, Y] - grid.y0) // grid.dy
    cells = slices.rows[:, layout.COHESION] - parameters.row("soil.cohesion")
    assert cells.tolist() == (ix * grid.ny + iy).tolist()
    assert len(set(cells)) > 5
