"""D-Stability's models, against values worked by hand."""

import math

import pytest
from model_files import CLAY, FILL, points, stix_members, stochastic, write_zip
from scipy.interpolate import LinearNDInterpolator

from slopecal import InputError, InputWarning, import_model, load_slope, load_sweep

SU = "soils Soils 1 SuShearStrengthModel"
STRESS = "states StatePoints 0 Stress"


@pytest.fixture
def imported(tmp_path):
    def read(changes=None, compare=False, **choice):
        file = write_zip(tmp_path / "dike.stix", stix_members(changes))
        model = import_model(file, tmp_path / "dike.toml", compare=compare, **choice)
        assert load_slope(tmp_path / "dike.toml") == model.slope
        return model

    return read


def past_stress(layer, x, y):
    rows = layer.shansep.past_stress
    return float(LinearNDInterpolator([r[:2] for r in rows], [r[2] for r in rows])(x, y))


def test_the_first_scenario_with_a_result_is_read(imported):
    model = imported(compare=True)
    clay, fill = model.slope.layers
    assert model.not_imported == ()
    assert model.slope.water.piezometric_line == ((0, -4), (10, -4), (60, -4), (70, -4))
    assert (clay.shansep.ratio.nominal, clay.shansep.ratio.mean) == (0.25, 0.3)
    assert (clay.shansep.pop.nominal, clay.shansep.past_stress) == (30, None)
    # With no dilatancy, c is multiplied by cos(phi), and tan(phi) becomes sin(phi).
    assert fill.cohesion == pytest.approx(6 * math.cos(math.radians(30)))
    assert math.tan(math.radians(fill.friction_angle)) == pytest.approx(0.5)
    assert model.slope.model_error.mean == pytest.approx(1.01 / 1.05)
    # The stored F of 3 is not that of this slope.
    assert 0.8 < model.stored_results[0].ours < 2
    assert "import_result_differs" in model.warning_codes


def test_a_later_stage_keeps_the_yield_stress(imported):
    clay, _ = imported(scenario="flood").slope.layers
    assert clay.shansep.pop.nominal == 30
    # At the low water: 4 m of clay above it and 2 m below, and then the fill and its load too.
    assert past_stress(clay, 5.3, -6) == pytest.approx(4 * 18 + 2 * 10, abs=0.05)
    assert past_stress(clay, 45.3, -6) == pytest.approx(92 + 10 * 18 + 13, abs=0.05)


def test_a_choice_follows_the_name_in_any_command_and_in_a_sweep(imported, tmp_path):
    early = imported(scenario=2, stage="Low").slope
    sweep = 'units = "si"\n[grid]\nslope_file = "dike.stix#scenario=Flood#stage=1"\ntarget_pf = 0.1'
    (tmp_path / "sweep.toml").write_text(sweep)
    with pytest.warns(InputWarning):
        assert list(load_sweep(tmp_path / "sweep.toml").slopes.values()) == [early]
    with pytest.raises(InputError, match=r'no scenario .3. here; there are: 1 "Dry season", 2'):
        load_slope(tmp_path / "dike.stix#scenario=3")


def test_a_yield_stress_sets_the_pop_at_its_point(imported):
    slope = imported({STRESS: {"StateType": "YieldStress", "YieldStress": 50}}).slope
    assert slope.layers[0].shansep.pop == pytest.approx(50 - 2 * 18)


def test_pop_is_linear_between_state_lines(imported):
    def line(level, pop):
        side = {"StateType": "Pop", "Pop": pop}
        values = [{"Id": str(pop), "X": 5, "Above": side, "Below": side}]
        return {"Points": points((0, level), (70, level)), "Values": values}

    lines = {"states StatePoints": [], "states StateLines": [line(0, 10), line(-10, 50)]}
    clay, _ = imported(lines).slope.layers
    assert clay.shansep.pop + past_stress(clay, 5, -2.5) == pytest.approx(2.5 * 18 + 20, abs=0.05)


def test_a_random_pop_on_one_line_counts_by_its_share_of_the_layer(imported):
    fixed = {"StateType": "Pop", "Pop": 10}
    random = fixed | {"PopStochasticParameter": stochastic(20, 4)}
    lines = [
        {
            "Points": points((0, level), (70, level)),
            "Values": [
                {"Id": level, "X": 5, "IsProbabilistic": True, "Above": side, "Below": side}
            ],
        }
        for level, side in ((0, random), (-10, fixed))
    ]
    model = imported({"states StatePoints": [], "states StateLines": lines})
    pop = model.slope.layers[0].shansep.pop
    assert (pop.nominal, pop.mean, pop.sd) == pytest.approx((10, 15, 2))
    assert "changes pf" in model.not_imported[0]


def test_an_excavation_that_parts_a_soil_leaves_one_variable(imported):
    trench = [{"Points": points((50, 10), (54, -1), (58, 10))}]
    friction = (
        "soils Soils 0 MohrCoulombAdvancedShearStrengthModel FrictionAngleStochasticParameter"
    )
    slope = imported({"decorations Excavations": trench, friction: stochastic(30, 1)}).slope
    assert (54, -1) in slope.geometry.ground
    (tie,) = slope.correlations
    assert (set(tie.between), tie.rho) == ({"fill.friction_angle", "fill 2.friction_angle"}, 1)
    # d atan(sin phi) / d phi = cos(phi) / (1 + sin^2 phi)
    assert slope.layers[1].friction_angle.sd == pytest.approx(0.866 / 1.25, rel=0.01)


def test_design_values_are_5_percent_quantiles(imported):
    design = {"calculationsettings CalculationType": "Design"}
    ratio = imported(design, calculation="Single").slope.layers[0].shansep.ratio
    assert ratio.nominal == pytest.approx(float(ratio.from_normal(-1.64485)), rel=1e-5)
    assert not imported(design).stored_results[0].is_comparable


def test_a_lens_wins_even_if_it_is_listed_first(imported):
    lens = [(30, -6), (40, -6), (35, -3)]
    layers = [{"Id": k, "Points": points(*p)} for k, p in (("a", lens), ("b", CLAY), ("a", FILL))]
    assert set(imported({"geometry Layers": layers}).slope.layers[-1].polygon) == set(lens)


def test_a_mesh_gives_pressures_and_its_own_phreatic_line(tmp_path):
    corners = [(0, -10), (70, -10), (70, 10), (0, 10)]
    nodes = [{"Point": {"X": x, "Z": z}, "TotalPorePressure": 10 * (2 - z)} for x, z in corners]
    mesh = {"Id": "m", "UnitWeightWater": 10, "Elements": [{"WaterMeshNodes": nodes}]}
    use = {
        "scenario Stages 0 WaterDefinitionType": "WaterMesh",
        "scenario Stages 0 WaterMeshId": "m",
    }
    members = stix_members(use) | {"watermeshes/watermeshes.json": mesh}
    water = import_model(write_zip(tmp_path / "a.stix", members), compare=False).slope.water
    assert len(water.pore_pressures) == 4
    assert [y for _, y in water.piezometric_line] == pytest.approx([2, 2])


def test_an_su_table_is_fixed_at_the_stresses_of_the_stage(imported):
    rows = [{"EffectiveStress": 0, "Su": 10}, {"EffectiveStress": 100, "Su": 30}]
    changes = {
        f"soils Soils 1 ShearStrengthModelType{side}PhreaticLevel": "SuTable"
        for side in ("Above", "Below")
    }
    model = imported(
        changes | {"soils Soils 1 SuTable": {"SuTablePoints": rows}, "states StatePoints": []}
    )
    clay, _ = model.slope.layers
    assert clay.shansep.ratio * past_stress(clay, 5, -2) == pytest.approx(10 + 0.2 * 36, abs=0.01)
    assert "su table" in model.not_imported[0]


UNDRAINED = [{"LayerId": "b", "Degree": 20}]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"reinforcements Nails": [{}]}, "nail"),
        ({"reinforcements ForbiddenLines": [{}]}, "forbidden"),
        ({"loads Trees": [{"Location": {"X": 45}}]}, "tree"),
        ({"loads LayerLoads": [{"Consolidations": UNDRAINED}]}, "layer loads"),
        ({"loads UniformLoads 0 Spread": 30}, "spread"),
        ({"loads UniformLoads 0 Consolidations": UNDRAINED}, "the least, 20 %"),
        ({"loads Earthquake": {"IsEnabled": True, "FreeWaterFactor": 0.1}}, "free water"),
        ({"calculationsettings MinimumEffectiveStress": 5}, "minimum effective stress"),
        ({"loads Waves": [1]}, "unknown key Waves"),
        ({f"{SU} Anisotropy": 0.7}, "unknown key Anisotropy"),
    ],
)
def test_what_is_left_out_is_listed(imported, changes, words):
    (left_out,) = imported(changes).not_imported
    assert words in left_out
