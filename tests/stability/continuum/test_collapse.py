import math

import numpy as np
import pytest
from slopes import busy, case, simple

from slopecal import InputError, RandomVariable, Slope, analyze, collapse
from slopecal.stability.continuum import reduction

CLAY = simple(depth=2, height=5, cohesion=25)  # Ji & Chan's


def factor(slope, elements=1000, **options):
    return collapse(slope, elements=elements, **options).factor_of_safety


def footing(soil, **tables):
    geometry = {"ground": [[-12, 0], [12, 0]], "base": -5}
    return Slope(units="si", geometry=geometry, layers=[soil], **tables)


@pytest.mark.parametrize("phi", [0, 20])
def test_prandtls_strip_load(phi):
    tangent = math.tan(math.radians(phi))
    n_q = math.exp(math.pi * tangent) * math.tan(math.radians(45 + phi / 2)) ** 2
    n_c = (n_q - 1) / tangent if phi else 2 + math.pi
    soil = {"unit_weight": 1e-3, "cohesion": 10, "friction_angle": phi}
    slope = footing(soil, surcharges=[{"x": [-1, 1], "pressure": 10 * n_c}])
    assert factor(slope, 2000) == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize(("ru", "kh"), [(0, 0), (0.25, 0), (0, 0.15)])
def test_an_infinite_slope_of_sand(ru, kh):
    slope = simple(depth=3, friction_angle=35, ru=ru).replace(seismic={"kh": kh})
    sine, cosine = 1 / math.sqrt(5), 2 / math.sqrt(5)
    normal, shear = cosine - kh * sine - ru / cosine, sine + kh * cosine
    result = collapse(slope, elements=3000)
    assert result.factor_of_safety == pytest.approx(
        normal / shear * math.tan(math.radians(35)), rel=0.012
    )
    assert "shallow_mechanism" in result.warning_codes


@pytest.mark.parametrize(
    ("slope", "expected"),
    [
        (simple(90, 10, cohesion=200 / 3.776), 1.0),
        (simple(45, 5, cohesion=12.38, friction_angle=20), 1.0),
        (CLAY, 1.58),
        (case("arai_tagyo_1"), 1.41),
        (case("james_bay"), 1.21),
    ],
)
def test_known_slopes(slope, expected):
    assert factor(slope, 2400) == pytest.approx(expected, rel=0.02)


def test_f_falls_with_the_mesh_and_the_error_foretells_by_how_much():
    coarse, fine = collapse(CLAY, elements=800), collapse(CLAY, elements=5000)
    assert (np.diff([f for _, f in fine.meshes]) < 0).all()
    fall = 1 - fine.factor_of_safety / coarse.factor_of_safety
    assert 0.2 * coarse.mesh_error < fall < coarse.mesh_error
    assert fine.mesh_error < 0.005
    assert fine.warnings == ()


def test_layers_water_and_loads_agree_with_slices():
    slices = analyze(busy(), noncircular=True).factor_of_safety
    assert factor(busy(), 2400) == pytest.approx(slices, rel=0.03)


@pytest.mark.parametrize("angle", [35, 90])
def test_a_slope_under_water_is_one_of_buoyant_weight(angle):
    soil = {"cohesion": 15, "friction_angle": 25}
    water = {"piezometric_line": [[-99, 17], [99, 17]], "unit_weight": 10}
    drowned = simple(angle, 3, **soil).replace(water=water)
    buoyant = simple(angle, 3, unit_weight=10, **soil)
    assert factor(drowned, 500) == pytest.approx(factor(buoyant, 500), rel=0.003)


def test_an_earthquake_pushes_whichever_way_is_worse():
    def bank(side):
        ground = sorted([side * x, y] for x, y in [(-20, 0), (0, 0), (12, 8), (40, 8)])
        return Slope(
            units="si",
            geometry={"ground": ground, "base": -3},
            layers=[{"unit_weight": 20, "cohesion": 15, "friction_angle": 22}],
            seismic={"kh": 0.15},
            line_loads=[{"x": side * 14, "force": 25, "angle": -side * 40}],
        )

    left, right = (collapse(bank(side), elements=1000) for side in (1, -1))
    assert left.factor_of_safety == pytest.approx(right.factor_of_safety, rel=1e-6)
    slices = analyze(bank(1).replace(search={"min_depth": 3}), circles_only=True).factor_of_safety
    assert left.factor_of_safety == pytest.approx(slices, rel=0.03)
    assert left.mechanism.velocity[..., 0].mean() < 0 < right.mechanism.velocity[..., 0].mean()
    assert "line_loads_spread" in left.warning_codes


def test_f_falls_to_that_of_plane_strain_as_the_width_grows():
    plane = factor(CLAY, 400)
    ratios = [factor(CLAY, 1000, width=width) / plane for width in (20, 50, 2000)]
    assert ratios == pytest.approx([1.15, 1.05, 1.0], abs=0.02)


def test_friction_in_three_dimensions_tends_to_plane_strain():
    slope = simple(45, 5, cohesion=12.38, friction_angle=20)
    assert factor(slope, 1000, width=2000) == pytest.approx(factor(slope, 400), rel=0.015)


def test_a_thin_seam_fails_where_it_meets_the_face():
    result = collapse(case("any_shape/slick_8_6"), elements=100)
    infinite_slope = math.tan(math.radians(8)) / 0.5
    assert infinite_slope < result.factor_of_safety < 1.2 * infinite_slope
    assert "shallow_mechanism" in result.warning_codes


def test_a_run_that_does_not_converge_gives_no_f(monkeypatch):
    monkeypatch.setattr(reduction, "MOST_STEPS", 40)
    result = collapse(simple(depth=2, cohesion=25), elements=100)
    assert (result.factor_of_safety, result.mesh_error) == (None, None)
    assert result.warning_codes == ("collapse_unconverged",)


def test_soil_with_no_strength_gives_no_f():
    result = collapse(case("congress_street"))
    assert result.factor_of_safety is None
    assert result.warning_codes == ("collapses_at_any_strength",)
    assert "sand" in result.warnings[0]


def test_a_section_that_is_too_short_and_a_limited_search_are_warned_of():
    geometry = {"ground": [[-2, 0], [0, 0], [10, 5], [12, 5]], "base": -8}
    result = collapse(CLAY.replace(geometry=geometry, search={"min_depth": 1}), elements=100)
    assert {"mechanism_at_side", "search_limits_unused"} <= set(result.warning_codes)


@pytest.mark.parametrize(
    ("slope", "options", "message"),
    [
        (CLAY, {"elements": 50_001}, "elements: must be from 100 to 50,000"),
        (CLAY, {"elements": 10**9, "width": 20}, "to 100,000 in three"),
        (CLAY, {"width": 0}, "width: must be from"),
        (CLAY, {"width": math.nan}, "width: must be from"),
        (case("acads_1b"), {}, "tension_crack: is not modelled"),
        (case("duncan_wright_geogrid"), {}, "reinforcement: is not modelled"),
        (footing({"unit_weight": 20, "cohesion": 10}), {}, "nothing drives"),
        (footing({"unit_weight": 20, "friction_angle": 30}), {}, "nothing drives"),
    ],
)
def test_refusals(slope, options, message):
    with pytest.raises(InputError, match=message):
        collapse(slope, **options)


def test_a_correlation_of_a_nominal_value_is_not_called_idle():
    soil = {
        "cohesion": {"mean": 10, "cov": 0.2, "nominal": 8},
        "tan_phi": {"mean": 0.4, "cov": 0.1},
    }
    inputs = {key: RandomVariable(**value) for key, value in soil.items()}
    pair = {"between": ("soil.cohesion", "soil.tan_phi"), "rho": -0.3}
    result = collapse(simple(**inputs).replace(correlations=[pair]), elements=100)
    assert "key_unused" not in result.warning_codes
