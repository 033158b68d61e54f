"""The search gives each trial surface its own progressive residual factor."""

import numpy as np
import pytest
from drawn_slopes import PROGRESSIVE, softening_clay
from slopes import METHODS, busy

from slopecal import analyze
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.grid import lay_grid
from slopecal.stability.search.minima import factors
from slopecal.stability.slices.section import both_sides


@pytest.mark.parametrize("method", METHODS)
def test_a_batch_of_trials_equals_each_alone(method):
    tie = {"start": [8, 4], "length": 40, "strength": 900, "interaction": 0.2}
    fill, silt, base = busy().layers
    layers = [
        fill.replace(residual_cohesion=2, residual_friction_angle=24),
        silt,
        base.replace(residual_cohesion=30, residual_cohesion_gradient=1),
    ]
    slope = busy().replace(
        layers=layers, softening=PROGRESSIVE, reinforcement=[tie], search={"circles": 200}
    )
    section = both_sides(Parameters(slope), method, 20)[0]
    family = CircleFamily(section)
    circles = lay_grid(family, 200).circles
    batch = factors(section, circles, section.parameters.values(), np.zeros(len(circles), int))
    compared = 0
    for circle, f in list(zip(circles, batch, strict=True))[::7]:
        if f < 5:
            alone = analyze(slope, method, circle=circle[:3], slices=20)
            if [alone.surface.exit[0], alone.surface.entry[0]] == pytest.approx(circle[3:]):
                assert alone.factor_of_safety == pytest.approx(f, rel=1e-5)
                compared += 1
    assert compared > 5


def test_the_search_finds_its_own_surface_between_the_extremes():
    found = analyze(softening_clay(), "bishop")
    peak, residual = (
        analyze(softening_clay().replace(softening={"residual_factor": r}), "bishop")
        for r in (0, 1)
    )
    assert residual.factor_of_safety < found.factor_of_safety < peak.factor_of_safety
    for other in (peak.surface, residual.surface):
        there = analyze(softening_clay(), "bishop", circle=(other.xc, other.yc, other.radius))
        assert found.factor_of_safety < there.factor_of_safety
    section = both_sides(Parameters(softening_clay()), "bishop", None)[0]
    circles = lay_grid(CircleFamily(section), 30_000).circles
    dense = factors(section, circles, section.parameters.values(), np.zeros(len(circles), int))
    assert found.factor_of_safety == pytest.approx(np.nanmin(dense), rel=0.01)  # one slice's worth


def test_the_search_finds_a_collapse_that_no_circle_of_the_grid_shows():
    found = analyze(
        softening_clay(ru=0.35, residual_cohesion=30, residual_friction_angle=8), "bishop"
    )
    assert np.nanmin(found.trials[:, 5]) > 1
    assert found.residual_factor == 1
    assert found.factor_of_safety < 0.9


def test_a_polyline_and_the_non_circular_search():
    found = analyze(softening_clay(), "janbu", noncircular=True, slices=20)
    again = analyze(softening_clay(), "janbu", polyline=found.surface.vertices, slices=20)
    assert again.factor_of_safety == pytest.approx(found.factor_of_safety, rel=1e-6)
    assert found.factor_of_safety < analyze(softening_clay(), "janbu", slices=20).factor_of_safety
