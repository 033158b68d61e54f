"""Invented files, each with one thing that laboratories really do, and their right values."""

import warnings
from pathlib import Path

import pytest

from slopecal.files.lab.layers import layers_text
from slopecal.files.lab.reader import site_data
from slopecal.stability.model.inputs import InputError, InputWarning

INVENTED = Path(__file__).parent / "invented"
#: The stratum, property, n and mean of groups that each file must give.
EXPECTED = {
    "condition.ags": [("Stiff clay", "su", 4, 110.0), ("Stiff clay", "unit_weight", 3, 20.209)],
    "placeholder.ags": [("Alluvium", "su", 3, 26.0), ("Glacial till", "su", 3, 97.0)],
    "specimen_depth.ags": [("Soft clay", "su", 3, 28.0), ("Stiff clay", "su", 3, 155.0)],
    "long_headings.csv": [("CLAY", "su", 5, 50.8), ("CLAY", "unit_weight", 5, 19.071)],
    "code_headings.csv": [("all", "su", 4, 73.0)],
    "stray_byte.csv": [
        ("Clay", "cohesion", 4, 8.5),
        ("Clay", "friction_angle", 4, 24.75),
        ("Clay", "unit_weight", 4, 19.35),
    ],
    "celsius.csv": [("Clay", "su", 4, 45.25)],
    "total_stress.ags": [("Clay", "su", 5, 88.0)],
    "effective_stress.ags": [("Clay", "su", 4, 74.5)],
    "trial_pit.ags": [("Clay", "su", 4, 77.5)],
    "test_names.csv": [("Clay", "su", 4, 46.75), ("Clay", "su", 4, 33.75)],
    "short_line.ags": [("Clay", "su", 4, 68.5)],
    "version_3.ags": [
        ("Alluvium", "su", 3, 37.0),
        ("Till", "su", 3, 117.0),
        ("Alluvium", "unit_weight", 3, 17.822),
        ("Till", "unit_weight", 3, 20.47),
    ],
    "stress_at_peak.ags": [("Clay", "friction_angle", 3, 20.007), ("Clay", "cohesion", 3, 7.982)],
    "legacy.xls": [("Clay", "su", 4, 49.75)],
    "workbook.ods": [("Silt", "su", 5, 35.6)],
}


@pytest.mark.parametrize("name", EXPECTED)
def test_the_right_values(name):
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        groups = site_data(INVENTED / name).groups
    found = [(group.stratum, group.property, group.n, group.mean) for group in groups]
    for *which, mean in EXPECTED[name]:
        assert (*which, pytest.approx(mean, abs=0.001)) in found


def test_remoulded_specimens_are_reported_apart_and_stay_out_of_the_layers():
    data = site_data(INVENTED / "condition.ags")
    apart = {group.property: group.n for group in data.other_groups}
    assert apart == {"remoulded_su": 3, "remoulded_unit_weight": 2}
    assert "remoulded_samples" in data.warning_codes
    assert "\ncohesion = { mean = 110," in layers_text(data, "undrained")


def test_a_faulty_line_in_a_group_that_is_not_used_is_counted():
    data = site_data(INVENTED / "short_line.ags")
    assert data.warning_codes[0] == "skipped_faulty_lines"
    assert "ISPT" in data.warnings[0] and "line 24" in data.warnings[0]


def test_a_formula_that_was_never_calculated_stops_the_run():
    with pytest.raises(InputError, match=r"sheet 'Triaxial' row 2.*formula.*recalculate"):
        site_data(INVENTED / "never_opened.xlsx")


def test_residual_points_take_their_own_normal_stress():
    envelopes = site_data(INVENTED / "stress_at_peak.ags").envelopes
    first = next(envelope for envelope in envelopes if envelope.kind == "residual")
    assert first.friction_angle == pytest.approx(11.0, abs=0.05)  # atan((52.5 - 13.2) / (270 - 68))
