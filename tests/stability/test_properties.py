"""What must hold for any slope."""

import numpy as np
import plain_solver as plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from slopes import BUSY_CIRCLE, METHODS, busy, simple, transformed

from slopecal import Slope, analyze

methods = st.sampled_from(METHODS)
circles = st.tuples(st.floats(5, 11), st.floats(18, 28), st.floats(-6, -0.5)).map(
    lambda c: (c[0], c[1], c[1] - c[2])
)
#: `busy` with everything else that a section can hold.
FULL = busy(
    water={"piezometric_line": [[-30, 2], [4, 2], [22, 6], [60, 7]]},
    line_loads=[{"x": 12, "force": 60, "angle": -25}],
    tension_crack={"depth": 1.5, "water_depth": 1},
)


def factor(slope, method, circle=None, **options):
    return analyze(slope, method, circle=circle, circles_only=True, **options).factor_of_safety


@given(
    methods,
    circles,
    st.booleans(),
    st.floats(-1e4, 1e4),
    st.floats(-500, 3000),
    st.floats(0.05, 20),
)
def test_mirroring_translation_and_scaling_leave_f_alone(method, circle, mirror, dx, dy, scale):
    moved = transformed(FULL, mirror, (dx, dy), scale)
    xc, yc, radius = np.array(circle) * scale
    same = (-xc if mirror else xc) + dx, yc + dy, radius
    assert factor(moved, method, same) == pytest.approx(factor(FULL, method, circle), rel=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_a_search_is_the_same_mirrored_moved_and_in_feet(method):
    feet = transformed(FULL, True, (5000.0, 320.0), 1 / 0.3048, 6.36588, "us")
    assert factor(feet, method) == pytest.approx(factor(FULL, method), rel=2e-4)


@given(methods, circles, st.floats(0.1, 8))
def test_f_scales_with_strength(method, circle, k):
    layers = [
        layer.replace(
            cohesion=k * layer.cohesion,
            cohesion_gradient=layer.cohesion_gradient and k * layer.cohesion_gradient,
            friction_angle=np.degrees(np.arctan(k * np.tan(np.radians(layer.friction_angle)))),
        )
        for layer in FULL.layers
    ]
    scaled = factor(FULL.replace(layers=layers), method, circle)
    assert scaled == pytest.approx(k * factor(FULL, method, circle), rel=1e-6)


# Total interslice forces hold the water's thrust, so the two rigorous methods incline a different
# force in the twin, and agree only as closely as two interslice assumptions do.
@pytest.mark.parametrize(
    ("method", "tolerance"),
    [("bishop", 3e-4), ("janbu", 1e-9), ("spencer", 4e-3), ("morgenstern-price", 4e-3)],
)
@given(st.floats(10, 60), st.sampled_from([20, 35, 90]))
def test_a_submerged_slope_equals_its_buoyant_twin(method, tolerance, level, angle):
    soil = {"depth": 6, "cohesion": 10, "friction_angle": 28}
    wet = simple(angle, **soil).replace(water={"piezometric_line": [[-200, level], [200, level]]})
    twin, circle = simple(angle, unit_weight=20 - 9.81, **soil), (4.0, 24.0, 27.0)
    assert factor(wet, method, circle, slices=100) == pytest.approx(
        factor(twin, method, circle, slices=100), rel=tolerance
    )


@given(methods, circles, st.floats(-5, 9), st.floats(-0.2, 0.2))
def test_splitting_a_layer_changes_only_the_slice_edges(method, circle, level, tilt):
    whole = simple(depth=9, cohesion=10, friction_angle=25, ru=0.2)
    top = [[-100, level - 100 * tilt], [100, level + 100 * tilt]]
    split = whole.replace(layers=[whole.layers[0], whole.layers[0].replace(name="b", top=top)])
    fine = {"circle": circle, "slices": 400}
    assert factor(split, method, **fine) == pytest.approx(factor(whole, method, **fine), rel=1e-5)


@given(st.sampled_from(["spencer", "morgenstern-price"]), circles)
def test_the_slice_table_closes_force_and_moment_equilibrium(method, circle):
    found = analyze(FULL, method, circle=circle)
    s, alpha = found.slices, np.radians(found.slices["base_angle"])
    normal = s["effective_normal"] + s["pore_pressure"] * s["base_length"]
    fx = s["shear"] * np.cos(alpha) - normal * np.sin(alpha) - s["horizontal_load"]
    fy = s["shear"] * np.sin(alpha) + normal * np.cos(alpha) - s["weight"] - s["surface_load"]
    moment = (s["x"] * fy - s["y_base"] * fx + s["load_moment"]).sum()
    strength = s["cohesion"] * s["base_length"] + s["effective_normal"] * np.tan(
        np.radians(s["friction_angle"])
    )
    weight = s["weight"].sum()
    assert found.solved_by == method
    assert np.array([fx.sum(), fy.sum(), moment / np.ptp(s["x"])]) / weight == pytest.approx(
        0, abs=1e-6
    )
    assert strength / s["shear"] == pytest.approx(found.factor_of_safety)
    assert fx == pytest.approx(np.diff(s["interslice_normal"], prepend=0), abs=1e-9 * weight)
    assert fy == pytest.approx(np.diff(s["interslice_shear"], prepend=0), abs=1e-9 * weight)


@pytest.mark.parametrize("method", METHODS)
def test_f_converges_as_the_slices_grow(method):
    coarse, usual, fine, limit = (
        factor(FULL, method, BUSY_CIRCLE, slices=n) for n in (12, 50, 200, 3000)
    )
    assert abs(fine - limit) < abs(usual - limit) / 4 < abs(coarse - limit) / 16
    assert usual == pytest.approx(limit, rel=1e-3)


@given(circles)
def test_slicing_agrees_with_sampling_the_section_point_by_point(circle):
    found = analyze(busy(), "bishop", circle=circle, slices=400)
    sampled = plain.slice_circle(busy(), circle, (found.surface.exit[0], found.surface.entry[0]))
    assert found.factor_of_safety == pytest.approx(plain.bishop(sampled, circle[:2]), rel=1e-3)


def test_slice_edges_fall_on_every_break():
    s = analyze(FULL, circle=BUSY_CIRCLE).slices
    edges = np.r_[s["x"] - s["width"] / 2, s["x"][-1] + s["width"][-1] / 2]
    into_clay = 9 + np.array([-1, 1]) * np.sqrt(26**2 - 24.5**2)
    for x in (0, 4, 10, 12, 14, 22, 24, *into_clay):
        assert np.abs(edges - x).min() < 1e-9


def test_a_layer_exists_only_over_its_own_range_and_the_last_listed_wins():
    soil = {"unit_weight": 20, "cohesion": 20}
    layers = [
        {"name": "a", **soil},
        {"name": "b", "top": 2, **soil},
        {"name": "c", "top": [[5, 8], [9, 8]], **soil},
    ]
    slope = Slope(units="si", geometry={"height": 10, "slope": "2H:1V", "depth": 5}, layers=layers)
    s = analyze(slope, circle=BUSY_CIRCLE).slices
    expected = np.where((s["x"] > 5) & (s["x"] < 9), "c", np.where(s["y_base"] < 2, "b", "a"))
    assert s["layer"].tolist() == expected.tolist()
