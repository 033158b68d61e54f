"""kv and the yield acceleration."""

import json
import math

import plain_solver
import pytest
from slopes import BUSY_CIRCLE, CASES, METHODS, busy, case, simple
from typer.testing import CliRunner

from slopecal import InputError, Seismic, Slope, analyze, yield_acceleration
from slopecal.cli import app

PLANE = [(0, 0), (20, 10)]
WEIGHT, LENGTH, SIN, COS = 1000, math.sqrt(500), 1 / math.sqrt(5), 2 / math.sqrt(5)
TAN_PHI = math.tan(math.radians(30))


def wedge(ru=None, **seismic):
    slope = simple(45, cohesion=8, friction_angle=30, ru=ru)
    return slope.replace(seismic=seismic or None)


@pytest.mark.parametrize("method", ["spencer", "morgenstern-price", "janbu"])
@pytest.mark.parametrize("seismic", [{"kv": 0.2}, {"kh": 0.1, "kv": -0.15}])
def test_kv_changes_the_weight_but_neither_kh_nor_the_pore_pressure(method, seismic):
    v, h = (1 + seismic["kv"]) * WEIGHT, seismic.get("kh", 0) * WEIGHT
    normal = v * COS - h * SIN - 0.2 * WEIGHT / COS
    found = analyze(wedge(ru=0.2, **seismic), method, polyline=PLANE)
    expected = (8 * LENGTH + normal * TAN_PHI) / (v * SIN + h * COS)
    assert found.factor_of_safety == pytest.approx(expected, rel=1e-6)
    assert found.slices["weight"].sum() == pytest.approx(v)
    assert not found.slices["surface_load"].any()


@pytest.mark.parametrize("method", METHODS)
def test_kv_matches_the_plain_solver(method):
    slope = busy(seismic={"kh": 0.08, "kv": -0.2})
    found = analyze(slope, method, circle=BUSY_CIRCLE, slices=300)
    ends = found.surface.exit[0], found.surface.entry[0]
    slices = plain_solver.slice_circle(slope, BUSY_CIRCLE, ends, count=300)
    expected, _ = plain_solver.with_stresses(slices, method, BUSY_CIRCLE)
    assert found.factor_of_safety / (found.janbu_f0 or 1) == pytest.approx(expected, rel=2e-3)


def test_an_empty_table_is_refused():
    with pytest.raises(InputError, match="kh: is missing; add it, or kv"):
        Seismic()


@pytest.mark.parametrize("kv", [None, 0.1])
def test_the_yield_acceleration_of_a_wedge(kv):
    v = (1 + (kv or 0)) * WEIGHT
    expected = (8 * LENGTH + v * (COS * TAN_PHI - SIN)) / (WEIGHT * (COS + SIN * TAN_PHI))
    found = yield_acceleration(wedge(kh=0.4, kv=kv), "janbu", polyline=PLANE)
    assert found.yield_acceleration == pytest.approx(expected, abs=1e-4)
    assert found.analysis.factor_of_safety == pytest.approx(1, abs=1e-3)


def test_sand_yields_as_an_infinite_slope():
    found = yield_acceleration(simple(20, cohesion=0, friction_angle=35), "bishop")
    assert found.yield_acceleration == pytest.approx(math.tan(math.radians(15)), abs=1e-3)


def test_the_surface_is_sought_afresh():
    slope = simple(depth=10, cohesion=25, friction_angle=15)
    static = analyze(slope, "bishop").surface
    kept = yield_acceleration(slope, "bishop", circle=(static.xc, static.yc, static.radius))
    found = yield_acceleration(slope, "bishop")
    assert found.yield_acceleration < kept.yield_acceleration - 0.003
    again = analyze(slope.replace(seismic={"kh": found.yield_acceleration}), "bishop")
    assert again.factor_of_safety == pytest.approx(1, abs=1e-3)


def test_level_ground_has_one_too():
    layers = [{"unit_weight": 20, "cohesion": 20}]
    slope = Slope(units="si", geometry={"ground": [[0, 0], [200, 0]], "base": -5}, layers=layers)
    # An endless layer slides at c / (gamma H), and any circle needs more.
    assert 0.2 < yield_acceleration(slope, "bishop").yield_acceleration < 0.4


@pytest.mark.parametrize(
    ("cohesion", "value", "code"),
    [(5, 0.0, "fails_without_earthquake"), (500, None, "no_yield_acceleration")],
)
def test_a_slope_that_always_or_never_fails_says_so(cohesion, value, code):
    found = yield_acceleration(simple(45, cohesion=cohesion), "janbu", polyline=PLANE)
    assert (found.yield_acceleration, found.warning_codes[0]) == (value, code)


def test_a_weak_seam_yields_sooner_than_circles_show():
    found = yield_acceleration(case("acads_3b").replace(search={"circles": 500}), "bishop")
    assert found.noncircular_yield_acceleration < 0.95 * found.yield_acceleration
    assert found.warning_codes[0] == "noncircular_yield_lower"
    assert found.noncircular.analysis.factor_of_safety == pytest.approx(1, abs=0.01)


def test_the_command_gives_it_beside_the_analysis_of_the_file():
    path = str(CASES / "corpus" / "wedge_kv_sand_down.toml")
    arguments = ["analyze", path, "--method", "janbu", "--polyline", "0,0 17.3205,10", "--json"]
    record = json.loads(CliRunner().invoke(app, [*arguments, "--yield"]).stdout)
    assert record["yield_acceleration"] == pytest.approx(1.05 * math.tan(math.radians(5)), abs=1e-4)
    assert record["factor_of_safety"] == pytest.approx(0.9838, abs=1e-4)
