"""Published slopes and closed forms, with default settings."""

import json
import math

import pytest
from slopes import CASES, METHODS, case, checks, simple, surface_options

from slopecal import Polyline, Slope, analyze, load_slope, probability_of_failure
from slopecal.stability.slices.cautions import input_cautions

CORPUS = CASES / "corpus"
CORPUS_CASES = json.loads((CORPUS / "expected.json").read_text("utf-8"))
#: The corpus's searches that run here, beside its given surfaces. scripts/verification.py runs all.
QUICK_SEARCHES = (
    "vp009_acads_4",
    "vp039_tandjiria_sand",
    "vp082_water_table",
    *(f"vp106_cai_ugai_piles_{diameters}d" for diameters in (2, 3, 4, 6)),
    "vp083_gradient",
    "vp010_acads_5",
)
SEARCHES = {"search": {"circles_only": True}, "noncircular": {"noncircular": True}}


def label(value):
    return value if isinstance(value, str) else value["method"]


@pytest.mark.parametrize(("name", "check"), checks("factor_of_safety"), ids=label)
def test_factor_of_safety(name, check):
    low, high = check["accept"]
    assert (
        low
        <= analyze(case(name), check["method"], **surface_options(check)).factor_of_safety
        <= high
    )


def quick_checks():
    for entry in CORPUS_CASES:
        for check in entry["checks"]:
            is_quick = isinstance(check["surface"], dict) or entry["case"] in QUICK_SEARCHES
            if is_quick and check["quantity"] == "factor_of_safety" and "miss" not in check:
                yield entry["case"], check


@pytest.mark.parametrize(("name", "check"), list(quick_checks()), ids=label)
def test_the_corpus(name, check):
    options = surface_options(check) or SEARCHES[check["surface"]]
    found = analyze(load_slope(CORPUS / f"{name}.toml"), check["method"], **options)
    low, high = check["accept"]
    assert low <= found.factor_of_safety <= high


def test_every_model_of_the_corpus_has_checks_and_no_doubt_about_its_layers():
    files = sorted(CORPUS.glob("*.toml"))
    assert {file.stem for file in files} == {entry["case"] for entry in CORPUS_CASES}
    codes = {warning.code for file in files for warning in input_cautions(load_slope(file))}
    assert not codes & {"layer_hidden", "layer_outside_soil", "layers_out_of_order"}


def test_the_flooded_wall_is_in_range_without_the_push_of_its_pond():
    slope, circle = load_slope(CORPUS / "vp092_tiered_wall_water.toml"), (-4.903, 20.532, 18.112)
    flooded = analyze(slope, "bishop", circle=circle)
    thrust = 0.5 * 9.81 * (9 - flooded.surface.exit[1]) ** 2
    assert flooded.slices["horizontal_load"].sum() == pytest.approx(-thrust)
    no_pond = slope.replace(water=slope.water.replace(piezometric_line=None))
    assert analyze(no_pond, "bishop", circle=circle).factor_of_safety == pytest.approx(
        1.039, abs=1e-3
    )


def test_the_budapest_lens_is_in_range_once_the_exit_is_kept_from_the_edge():
    slope = load_slope(CORPUS / "rs059_budapest.toml")
    assert "end_on_model_edge" in analyze(slope, noncircular=True).warning_codes
    held = analyze(slope.replace(search={"exit": [39, 414]}), noncircular=True)
    assert held.factor_of_safety == pytest.approx(1.536, abs=0.005)


@pytest.mark.parametrize(("name", "check"), checks("pf"), ids=label)
def test_probability_of_failure(name, check):
    options = surface_options(check) or {"surface": check["surface"]}
    samples = 2**15 if "cho" in name else 100_000  # a field is slow
    found = probability_of_failure(
        case(name), "mc", check["method"], samples=samples, circles_only=True, **options
    )
    assert check["accept"][0] <= found.pf <= check["accept"][1]


@pytest.mark.parametrize(
    ("c", "phi", "expected"), [(1000, 0, 2.422), (100, 22, 1.462), (67, 15, 0.972), (61, 14, 0.900)]
)
def test_the_example_of_loehr_finley_and_huaco(c, phi, expected):
    soil = {"unit_weight": 125, "cohesion": c, "friction_angle": phi}
    slope = Slope(units="us", geometry={"height": 30, "slope": "2.5H:1V"}, layers=[soil])
    assert analyze(slope).factor_of_safety == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("method", ["bishop", "spencer"])
@pytest.mark.parametrize(("angle", "number"), [(90, 3.83), (75, 4.57), (60, 5.25)])
def test_taylors_toe_circles(method, angle, number):
    found = analyze(simple(angle, depth=5, cohesion=40), method)
    assert found.factor_of_safety == pytest.approx(number * 40 / 200, rel=0.003)
    assert found.surface.exit == pytest.approx((0, 0), abs=1e-9)


def test_taylors_deep_circle_touches_the_base():
    found = analyze(simple(30, depth=200, cohesion=40), "bishop")
    assert found.factor_of_safety == pytest.approx(5.52 * 40 / 200, rel=0.003)
    assert found.surface.yc - found.surface.radius == pytest.approx(-200, rel=0.05)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("ru", [0.0, 0.3])
def test_the_infinite_slope_is_the_limit_without_cohesion(method, ru):
    found = analyze(simple(25, depth=5, cohesion=0, friction_angle=35, ru=ru), method)
    beta = math.radians(25)
    expected = (1 - ru / math.cos(beta) ** 2) * math.tan(math.radians(35)) / math.tan(beta)
    assert found.factor_of_safety == pytest.approx(expected, rel=1e-3)
    assert any("shallow limit" in warning for warning in found.warnings)


@pytest.mark.parametrize("method", ["spencer", "morgenstern-price", "janbu"])
@pytest.mark.parametrize("c", [0, 15])
def test_a_planar_wedge_behind_a_vertical_face(method, c):
    load = {"x": 3, "force": 120, "angle": -20}
    slope = simple(90, cohesion=c, friction_angle=30).replace(
        line_loads=[load], seismic={"kh": 0.1}
    )
    weight, (sin, cos) = 0.5 * 20 * 10 * 10, (math.sqrt(0.5),) * 2
    v = weight + 120 * math.cos(math.radians(20))
    h = 0.1 * weight + 120 * math.sin(math.radians(20))
    resisting = c * 10 / sin + (v * cos - h * sin) * math.tan(math.radians(30))
    found = analyze(slope, method, polyline=[(0, 0), (10, 10)])
    assert found.factor_of_safety == pytest.approx(resisting / (v * sin + h * cos), rel=1e-6)


def test_a_strip_load_on_level_clay_has_the_bearing_factor_of_fellenius():
    geometry = {"ground": [[-30, 0], [30, 0]], "base": -15}
    loads = [{"x": [0, 4], "pressure": 100}]
    slope = Slope(
        units="si",
        geometry=geometry,
        layers=[{"unit_weight": 18, "cohesion": 30}],
        surcharges=loads,
    )
    assert analyze(slope, "bishop").factor_of_safety == pytest.approx(5.52 * 30 / 100, rel=0.003)


def test_the_noncircular_search_follows_a_thin_weak_layer():
    slope = case("acads_3b")
    found = analyze(slope, noncircular=True)
    assert isinstance(found.surface, Polyline)
    assert 1.2 < found.factor_of_safety < 1.26 < analyze(slope, circles_only=True).factor_of_safety
    assert (found.slices["layer"] == "weak").sum() > 20
    again = analyze(slope, polyline=found.surface.vertices)
    assert again.factor_of_safety == pytest.approx(found.factor_of_safety, rel=1e-6)
