"""Layers that are not where they seem to be are named, and sound lenses are left alone."""

import pytest

from slopecal import (
    InputWarning,
    RandomVariable,
    Slope,
    Sweep,
    analyze,
    calibrate,
    check_design,
    collapse,
    embankment_reliability,
    failure_modes,
    probability_of_failure,
)
from slopecal.stability.findings import codes_of
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.slices.cautions import input_cautions
from slopecal.stability.slices.strips import cut_strips

GEOMETRY = {"ground": [[-30, 0], [0, 0], [16, 8], [50, 8]], "base": -9}


def layered(mud_top, gravel_top):
    strength = RandomVariable(mean=30, cov=0.2, distribution="lognormal")
    layers = [
        {"name": "fill", "cohesion": 10, "friction_angle": 30},
        {"name": "mud", "top": mud_top, "cohesion": 24},
        {"name": "gravel", "top": gravel_top, "cohesion": strength},
    ]
    return Slope(units="si", geometry=GEOMETRY, layers=[{"unit_weight": 19} | k for k in layers])


@pytest.mark.parametrize(
    ("mud_top", "gravel_top", "code", "layer"),
    [
        (0, -20, "layer_outside_soil", "gravel"),
        (0, -9, "layer_outside_soil", "gravel"),
        (0, [[50, -2], [60, -2]], "layer_outside_soil", "gravel"),
        (-2, 0, "layer_hidden", "mud"),
        (-2, -2, "layer_hidden", "mud"),
        (8, -2, "layer_hidden", "fill"),
        (-2, [[-30, 0], [45, 0]], "layers_out_of_order", "mud"),
        (-2, [[-30, 0], [50, -2.2]], "layers_out_of_order", "mud"),
    ],
)
def test_a_misplaced_layer_is_named(mud_top, gravel_top, code, layer):
    (warning,) = input_cautions(layered(mud_top, gravel_top))
    assert (warning.code, warning.values["layer"]) == (code, layer)


@pytest.mark.parametrize(
    ("mud_top", "gravel_top"),
    [
        (0, -2),
        (-2, [[-30, -6], [50, 2]]),  # the mud thins out against rising gravel
        (0, [[-30, 0], [0, 0], [3, -2], [6, 0], [50, 0]]),  # a channel, between shared tops
        ([[0, -2], [10, -2]], [[-30, 0], [0, -2], [5, -4], [10, -2], [50, 0]]),  # a lens
        (0, [[10, 5], [16, 8], [20, 8]]),  # a core
        (4, [[-30, 2], [0, 2], [16, -4], [50, -4]]),  # both tops are in the air beyond the toe
    ],
)
def test_a_sound_section_draws_no_warning(mud_top, gravel_top):
    assert input_cautions(layered(mud_top, gravel_top)) == []


BARS = [{"start": [2, 1], "length": 8, "strength": 20}]
JOBS = {
    "analyze": lambda slope: analyze(slope, "bishop", circles_only=True),
    "reliability": lambda slope: probability_of_failure(
        slope, "fosm", "bishop", circle=(6, 14, 18)
    ),
    "check": lambda slope: check_design(slope, psi=0.7, method="bishop", via="fosm"),
    "modes": lambda slope: failure_modes(
        slope.replace(reinforcement=BARS), method="bishop", samples=200, jobs=1
    ),
    "embankment": lambda slope: embankment_reliability(
        slope.replace(embankment={"length": 50}), circle=(6, 14, 18), samples=50, jobs=1
    ),
}
FAULTY = layered(-2, 0).replace(model_error=0.4, search={"circles": 200})


@pytest.mark.parametrize("job", JOBS)
def test_the_warnings_reach_every_result(job):
    assert {"layer_hidden", "unusual_model_error"} <= set(JOBS[job](FAULTY).warning_codes)


def test_the_warnings_reach_a_sweep_and_its_stored_rows():
    settings = {"units": "si", "method": "bishop", "surface": "critical", "samples": 200}
    with pytest.warns(InputWarning) as raised:
        sweep = Sweep(slopes={"a.toml": FAULTY}, grid={"target_pf": 0.1}, **settings)
        (row,) = calibrate(sweep, jobs=1).rows
    found = codes_of(warning.message.args[0] for warning in raised)
    assert found == ("layer_hidden", "unusual_model_error")
    assert "mud has no area" in row["note"]


def test_the_warnings_reach_a_strength_reduction():
    assert "layer_hidden" in collapse(layered(-2, 0), elements=100).warning_codes


def test_the_strips_of_either_side_give_the_same_warnings():
    short = {"lines": [{"name": "aquifer", "points": [[0, 2], [20, 2]]}]}
    slope = layered(-2, [[-30, 0], [45, 0]])
    *upper, gravel = slope.layers
    slope = slope.replace(layers=[*upper, gravel.replace(water="aquifer")], water=short)
    expected = input_cautions(slope)
    assert {"layers_out_of_order", "short_water_line"} <= set(codes_of(expected))
    assert input_cautions(slope, cut_strips(Parameters(slope), -1)) == expected
