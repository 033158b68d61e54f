"""The progressive rule against a plain loop, its search, and what reliability makes of it."""

import json
import math

import numpy as np
import pytest
from scipy.optimize import brentq
from slopes import BUSY_CIRCLE, METHODS, busy
from typer.testing import CliRunner

from slopecal import Slope, analyze, probability_of_failure, write_example
from slopecal.cli import app
from slopecal.plots.section import analysis_figure
from slopecal.reliability.slopes.progressive import progressive_state
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.study import vary
from slopecal.stability.progressive.fixed_factor import fix_residual_factor
from slopecal.stability.progressive.search import progressive_sections
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.grid import lay_grid
from slopecal.stability.search.minima import factors

PROGRESSIVE = {"residual_factor": "progressive"}
CIRCLE = (15.4, 64.8, 66.6)
GROUND = [[-60, 0], [0, 0], [62, 25], [130, 25]]


def clay(ground=GROUND, tables=None, **soil):
    strengths = {"cohesion": 30, "friction_angle": 20}
    strengths |= {"residual_cohesion": 10, "residual_friction_angle": 12}
    given = {
        "geometry": {"ground": ground, "base": -25},
        "layers": [{"name": "clay", "unit_weight": 20.8} | strengths | soil],
        "search": {"circles": 600},
    }
    return Slope(units="si", softening=PROGRESSIVE, **given | (tables or {}))


def plain_rule(peak, c_r=10.0, phi_r=12.0):
    """R, F and the softened slices by Bishop, from the slice table of a run at peak strength."""
    keys = "weight", "base_angle", "base_length", "pore_pressure", "cohesion", "friction_angle"
    rows = [
        (w, math.radians(a), length, u, c, math.tan(math.radians(phi)))
        for w, a, length, u, c, phi in zip(*(peak[key] for key in keys), strict=True)
    ]
    t_r = math.tan(math.radians(phi_r))

    def bishop(blends):
        def surplus(f):
            total = 0.0
            for (w, a, length, u, c, t), r in zip(rows, blends, strict=True):
                c, t, b = c + r * (c_r - c), t + r * (t_r - t), length * math.cos(a)
                total += (c * b + (w - u * b) * t) / (f * math.cos(a) + t * math.sin(a))
                total -= w * math.sin(a)
            return total

        return brentq(surplus, 0.4, 10)

    dropped = [
        w * math.sin(a) > c * length + max(w * math.cos(a) - u * length, 0) * t
        for w, a, length, u, c, t in rows
    ]
    if bishop(dropped) < 1:
        dropped = [True] * len(rows)
    factor = sum(row[2] for row, d in zip(rows, dropped, strict=True) if d) / sum(
        r[2] for r in rows
    )
    return factor, bishop([factor] * len(rows)), dropped


@pytest.mark.parametrize(
    ("soil", "least", "most"),
    [({}, 0.2, 0.5), ({"ru": 0.2}, 0.3, 0.6), ({"ru": 0.4}, 1, 1), ({"cohesion": 200}, 0, 0)],
)
def test_the_rule_equals_a_plain_loop(soil, least, most):
    slope = clay(**soil)
    found = analyze(slope, "bishop", circle=CIRCLE)
    peak = analyze(slope.replace(softening={"residual_factor": 0}), "bishop", circle=CIRCLE)
    factor, f, dropped = plain_rule(peak.slices)
    assert found.slices["softened"].tolist() == dropped
    assert found.residual_factor == pytest.approx(factor)
    assert least <= found.residual_factor <= most
    # The kernel takes lever arms to the middles of the chords.
    assert found.factor_of_safety == pytest.approx(f, rel=2e-4)
    assert any("whole surface softens" in w for w in found.warnings) == (least == 1)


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
    section = progressive_sections(slope, method, 20)[0]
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
    found = analyze(clay(), "bishop")
    peak, residual = (
        analyze(clay().replace(softening={"residual_factor": r}), "bishop") for r in (0, 1)
    )
    assert residual.factor_of_safety < found.factor_of_safety < peak.factor_of_safety
    for other in (peak.surface, residual.surface):
        there = analyze(clay(), "bishop", circle=(other.xc, other.yc, other.radius))
        assert found.factor_of_safety < there.factor_of_safety
    section = progressive_sections(clay(), "bishop", None)[0]
    circles = lay_grid(CircleFamily(section), 30_000).circles
    dense = factors(section, circles, section.parameters.values(), np.zeros(len(circles), int))
    assert found.factor_of_safety == pytest.approx(np.nanmin(dense), rel=0.01)  # one slice's worth


def test_the_search_finds_a_collapse_that_no_circle_of_the_grid_shows():
    found = analyze(clay(ru=0.35, residual_cohesion=30, residual_friction_angle=8), "bishop")
    assert np.nanmin(found.trials[:, 5]) > 1
    assert found.residual_factor == 1
    assert found.factor_of_safety < 0.9


def test_a_polyline_and_the_non_circular_search():
    found = analyze(clay(), "janbu", noncircular=True, slices=20)
    again = analyze(clay(), "janbu", polyline=found.surface.vertices, slices=20)
    assert again.factor_of_safety == pytest.approx(found.factor_of_safety, rel=1e-6)
    assert found.factor_of_safety < analyze(clay(), "janbu", slices=20).factor_of_safety


def test_a_mirrored_slope_softens_in_the_mirrored_place():
    left = analyze(clay(), circle=CIRCLE)
    right = analyze(clay([[-x, y] for x, y in GROUND[::-1]]), circle=(-CIRCLE[0], *CIRCLE[1:]))
    assert right.factor_of_safety == pytest.approx(left.factor_of_safety)
    ((a, b),) = left.progressive.softened
    assert right.progressive.softened[0] == pytest.approx((-b, -a))
    x = left.slices["x"]
    assert np.array_equal(left.slices["softened"], (a < x) & (x < b))


@pytest.mark.parametrize("ground", [GROUND, [[-60, 0], [0, 0], [20, 6], [20, 12], *GROUND[2:]]])
def test_a_submerged_slope_softens_like_its_buoyant_twin(ground):
    water = {"water": {"piezometric_line": [[-60, 70], [130, 70]]}}
    wet = analyze(clay(ground, water, cohesion=15), "bishop", circle=CIRCLE)
    dry = analyze(clay(ground, cohesion=15, unit_weight=20.8 - 9.81), "bishop", circle=CIRCLE)
    assert 0 < dry.residual_factor < 1
    assert wet.residual_factor == pytest.approx(dry.residual_factor)
    for key in ("local_shear", "local_peak_strength"):
        assert wet.slices[key] == pytest.approx(dry.slices[key], abs=1e-5)


def test_only_softening_soil_counts_in_the_factor():
    fill, silt, base = busy().layers
    brittle = silt.replace(residual_cohesion=6, residual_friction_angle=20)
    slope = busy().replace(layers=[fill, brittle, base], softening=PROGRESSIVE)
    found = analyze(slope, circle=BUSY_CIRCLE)
    table, own = found.slices, found.slices["layer"] == "silt"
    assert np.any((table["local_shear"] > table["local_peak_strength"]) & ~own)
    assert not table["softened"][~own].any()
    assert 0 < found.residual_factor < 1
    share = table["base_length"][table["softened"]].sum() / table["base_length"][own].sum()
    assert found.residual_factor == pytest.approx(share)


def test_a_blend_that_hides_a_local_loss_is_warned_of():
    brittle = clay().layers[0].replace(cohesion=40, residual_cohesion=0, residual_friction_angle=8)
    tough = brittle.replace(name="tough", top=3, residual_cohesion=40, residual_friction_angle=20)
    found = analyze(clay(tables={"layers": [brittle, tough]}), circle=CIRCLE)
    assert found.progressive.factor_of_safety_by_slices < found.factor_of_safety / 1.05
    assert any("each slice at its own strength" in warning for warning in found.warnings)


def test_reliability_holds_the_factor_and_says_so(metya):
    slope = metya.replace(softening=PROGRESSIVE)
    factor = analyze(slope, "bishop", circle=CIRCLE).residual_factor
    held, typed = (
        probability_of_failure(s, "form", "bishop", circle=CIRCLE)
        for s in (slope, slope.replace(softening={"residual_factor": factor}))
    )
    assert held.beta == typed.beta
    assert held.at_means.residual_factor == factor
    assert f"held at {factor:.3f}" in " ".join(held.warnings)
    assert "afresh for each sample" in " ".join(held.warnings)
    assert "held at" in RandomSlope(slope.replace(search={"circles": 100})).joint.warnings[0]


def test_the_rule_for_many_samples_equals_each_alone(metya):
    slope = vary(metya.replace(softening=PROGRESSIVE), "clay.unit_weight.cov", 0.1)
    held = fix_residual_factor(slope, "bishop", circle=CIRCLE)
    model = RandomSlope(held.slope)
    state = progressive_state(model, model.sections("bishop")[0], held.shape)
    inputs = model.joint.transform(np.random.default_rng(1).standard_normal((5, 4100)) - 1)
    together = state.function(inputs)
    for j in (*range(0, 4100, 500), together.argmin()):
        means = {name.partition(".")[2]: values[j] for name, values in inputs.items()}
        if means["residual_cohesion"] < means["cohesion"]:
            one = slope.replace(layers=[slope.layers[0].replace(**means)], correlations=[])
            assert together[j] == pytest.approx(
                analyze(one, "bishop", circle=CIRCLE).factor_of_safety
            )


def test_softening_soil_that_no_minimum_reaches_is_held_at_the_residual():
    sand = {"name": "sand", "unit_weight": 20, "cohesion": 2, "friction_angle": 28}
    deep = clay().layers[0].replace(top=-20, cohesion=400)
    slope = clay(tables={"layers": [sand, deep]})
    assert analyze(slope, "bishop").progressive.softening_length == 0
    held = fix_residual_factor(slope, "bishop")
    assert held.slope.softening.residual_factor == 1
    assert "safe limit" in held.notes[0]


def test_the_command_reports_and_draws_the_softened_part(tmp_path):
    path, table = write_example("softening_progressive", tmp_path)[0], tmp_path / "slices.csv"
    command = ["analyze", str(path), "--circle", *map(str, CIRCLE), "--table", str(table)]
    data = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)
    ((a, b),) = data["progressive"]["softened"]
    text = CliRunner().invoke(app, command).stdout
    assert f"Residual factor: {data['residual_factor']:.3f}, by progressive failure" in text
    assert f"x = {a:.2f} to {b:.2f}" in text
    assert "softened" in table.read_text("utf-8-sig").splitlines()[0]
    found = analyze(clay(), circle=CIRCLE)
    (band,) = [x for x in analysis_figure(found).axes[0].lines if "Softened" in x.get_label()]
    assert band.get_xdata()[[0, -1]] == pytest.approx(found.progressive.softened[0])
