"""Reliability, checks, sweeps and reports on ground that is drawn with polygons."""

import numpy as np
import pytest
from zoned_slopes import CLAY, DEEP_CIRCLE, FILL, GROUND, ROCK, box, zoned

from slopecal import (
    InputError,
    Sweep,
    calibrate,
    collapse,
    embankment_reliability,
    probability_of_failure,
)
from slopecal.calibration.checks.reshape import reshaped
from slopecal.reports.inputs import layout_facts
from slopecal.stability.slices.strips import zone_outlines

SLOPING = [[-30, -9], [60, -6]]
SEARCH = {"circles": 300}


def twins(**clay):
    """One slope by tops on a sloping base, and by polygons, deepest first, on rock."""
    clay = CLAY | {"cohesion": {"mean": 38, "cov": 0.25, "distribution": "lognormal", **clay}}
    by_polygons = zoned(
        clay | {"polygon": box(-30, 60, -10, 0)},
        ROCK | {"top": SLOPING},
        FILL | {"polygon": [*GROUND[1:], [60, 0]]},
        search=SEARCH,
    )
    return zoned(FILL, clay | {"top": 0}, base=SLOPING, search=SEARCH), by_polygons


@pytest.mark.parametrize("field", [{}, {"autocorrelation": {"horizontal": 40, "vertical": 8}}])
def test_a_search_for_every_sample(field):
    by_tops, by_polygons = (
        probability_of_failure(slope, "mc", "bishop", samples=256, jobs=1, circles_only=True)
        for slope in twins(**field)
    )
    assert by_polygons.mean == pytest.approx(by_tops.mean, rel=2e-3)
    assert by_polygons.failure_groups[0].deepest_layer == "clay"


def test_a_sweep_leaves_rock_alone():
    grid = {"cov": 0.2, "target_pf": 0.1}
    slopes = dict(zip("ab", twins(), strict=True))
    sweep = Sweep(
        units="si", method="bishop", surface="critical", samples=512, grid=grid, slopes=slopes
    )
    by_tops, by_polygons = calibrate(sweep, jobs=1).rows
    assert by_polygons["psi"] == pytest.approx(by_tops["psi"], rel=0.02)


def test_an_embankment_may_stand_on_rock_but_not_hold_any():
    def beta(slope):
        slope = slope.replace(embankment={"length": 60})
        return embankment_reliability(slope, circle=DEEP_CIRCLE, samples=20, jobs=1).beta

    by_tops, by_polygons = twins(autocorrelation={"longitudinal": 30})
    assert beta(by_polygons) == pytest.approx(beta(by_tops), rel=1e-3)
    with pytest.raises(InputError, match="rock has soil beneath it"):
        beta(by_tops.replace(layers=[*by_tops.layers, ROCK | {"polygon": box(5, 7, 0, 2)}]))


def test_strength_reduction_takes_polygons_and_a_sloping_base():
    by_tops, by_polygons = twins()
    clay, _, fill = by_polygons.layers
    on_base = by_tops.replace(layers=[clay, fill])
    expected = collapse(by_tops, elements=1000).factor_of_safety
    assert collapse(on_base, elements=1000).factor_of_safety == pytest.approx(expected, rel=2e-3)
    assert collapse(by_polygons, elements=1000).factor_of_safety == pytest.approx(
        expected, rel=0.01
    )


def test_polygons_and_a_base_are_reshaped_as_tops_are():
    by_tops, by_polygons = (reshaped(slope, angle=35, height=14) for slope in twins())
    assert by_polygons.geometry.profile == by_tops.geometry.profile
    corners, layer = zone_outlines(by_polygons)
    assert np.ptp(corners[layer == 2, :, 1]) == pytest.approx(14)
    assert np.array(by_tops.geometry.base)[[0, -1], 1] == pytest.approx([-9, -6])


def test_a_structure_moves_but_does_not_stretch():
    moved = reshaped(zoned(FILL, ROCK | {"polygon": box(25, 30, 8, 10)}), angle=45)
    assert np.array(moved.layers[1].polygon) == pytest.approx(np.array(box(15, 20, 8, 10)))
    with pytest.raises(InputError, match="rock is impenetrable, and would have to stretch"):
        reshaped(zoned(FILL, ROCK | {"polygon": box(5, 8, 0, 2)}), angle=45)


def test_the_report_gives_the_outlines():
    by_tops, by_polygons = (dict(layout_facts(slope)) for slope in twins())
    assert "base = (-30, -9), (60, -6)" in by_tops["Geometry"]
    assert by_polygons["Layer fill"] == "polygon = (0, 0), (20, 10), (60, 10), (60, 0)"
    assert "impenetrable = yes" in by_polygons["Layer rock"]
