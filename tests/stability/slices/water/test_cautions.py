"""What is refused about water, and what is warned of."""

import re

import numpy as np
import pytest
from wet_slopes import AQUIFER, CIRCLE, FORMS, TABLE, field, seeping, wet

from slopecal import InputError, analyze
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.slices.water.query import pore_pressure_at

RISE = {"rise": {"mean": 0, "sd": 0.5}}
SUCTION = {"suction_angle": 15}
SPATIAL = {"mean": 30, "sd": 2, "autocorrelation": {"vertical": 2}}
SOFT = {"residual_cohesion": 2, "residual_friction_angle": 20}
TRIANGLE = [[0, 0, 1], [9, 0, 1], [0, 5, 1]]


def points(given):
    return {"water": {"pore_pressures": given}}


@pytest.mark.parametrize(
    ("key", "keys"),
    [
        ("water.rise", {"water": RISE | {"piezometric_line": None}}),
        ("water.lines[2].name", {"water": {"lines": [AQUIFER, AQUIFER]}}),
        ("water.lines[1].name", {"water": {"lines": [AQUIFER | {"name": "none"}]}}),
        ("water.lines[1].at", {"water": {"lines": [AQUIFER | {"at": [[70, 0], [80, 0]]}]}}),
        ("water.pore_pressures", points("seepage.csv")),
        ("water.pore_pressures", points([])),
        ("water.pore_pressures", points([[0, 0, 1], [1, 1, 1], [2, 2, 1]])),
        ("water.pore_pressures", points([*TRIANGLE, [0, 0, 9]])),
        ("water.pore_pressures", points([*TRIANGLE, [1, 1, float("nan")]])),
        ("water.pore_pressures", points([*TRIANGLE, [1, 1]])),
        ("water.pore_pressures", points(field(seeping, y=(100, 120)))),
        ("layers[2].water", {"water": {"lines": [AQUIFER]}, "clay": {"water": "aquifr"}}),
        ("layers[2].water", {"clay": {"water": "none", "ru": 0.2}}),
        ("layers[2].suction_angle", {"clay": SUCTION | {"friction_angle": 0}}),
        ("layers[1].suction_angle", {"fill": SUCTION | {"friction_angle": SPATIAL}}),
        ("layers[1].suction_angle", {"fill": SUCTION | {"above_water": {"cohesion": 9}}}),
        ("layers[1].suction_angle", {"fill": SUCTION, "drawdown": {"piezometric_line": TABLE}}),
        ("layers[1].above_water", {"water": RISE, "fill": {"above_water": {"cohesion": 9}}}),
        (
            "layers[1].max_suction",
            {"water": RISE, "fill": SUCTION | {"max_suction": {"mean": 9, "sd": 1}}},
        ),
        (
            "water.rise",
            {"water": RISE, "fill": SOFT, "softening": {"residual_factor": "progressive"}},
        ),
    ],
)
def test_refused_by_name(key, keys):
    with pytest.raises(InputError, match=f"^{re.escape(key)}: "):
        wet(**keys)


def codes(slope):
    found = analyze(slope, "bishop", circle=CIRCLE).warning_codes
    return [code for code in found if code not in ("tension", "uplift", "low_m_alpha")]


@pytest.mark.parametrize("form", [form for form in FORMS if "with ru" not in form])
def test_ordinary_water_draws_no_warning(form):
    assert codes(wet(**FORMS[form])) == []


SHORT = AQUIFER | {"points": [[0, 2], [60, 2]]}


@pytest.mark.parametrize(
    ("code", "keys"),
    [
        ("surface_outside_field", points(field(seeping, y=(-2, 10)))),
        ("unusual_pore_pressures", points(field(lambda x, y: seeping(x, y) / 9.81))),
        ("field_and_pond_differ", points(field(lambda x, y: 9.81 * (4 - y)))),
        ("rise_leaves_field", {"water": {"pore_pressures": field(seeping), "rise": 0.2}}),
        ("ru_replaces_field", FORMS["field"] | {"clay": {"ru": 0.2}}),
        ("rise_too_wide", {"water": {"rise": {"mean": 0, "sd": 6}}}),
        ("short_water_line", {"water": {"lines": [SHORT]}, "clay": {"water": "aquifer"}}),
        ("suction_unlimited", {"fill": SUCTION}),
        ("unusual_suction_angle", {"fill": {"suction_angle": 35, "max_suction": 20}}),
    ],
)
def test_warned_of(code, keys):
    assert codes(wet(**keys)) == [code]


def test_a_search_through_soil_that_the_field_leaves_out_is_warned_of():
    slope = wet({"pore_pressures": field(seeping, x=(-30, 45))}, search={"circles": 200})
    assert "soil_outside_field" in analyze(slope, "bishop", circles_only=True).warning_codes
    assert codes(slope) == []


def test_outside_a_field_the_head_is_that_of_its_edge_and_there_is_no_suction():
    slope = wet({"pore_pressures": field(lambda x, y: 9.81 * (3 - y), (0, 20), (-2, 2))})
    outside = np.array([(10, -6), (40, 0), (30, 2.5), (30, 8)])
    found = pore_pressure_at(Parameters(slope), outside)[:, 0]
    assert found == pytest.approx(9.81 * np.array([9, 3, 0.5, 0]))


def test_soil_that_a_random_rise_may_reach_has_a_use_for_its_saturated_weight():
    low = {"piezometric_line": [[-30, -2], [60, -2]]}
    assert codes(wet(low)) == ["key_unused"]
    assert codes(wet(low | RISE)) == []
