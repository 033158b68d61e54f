"""The progressive rule against a plain loop, and what must hold of it."""

import math

import numpy as np
import pytest
from drawn_slopes import CLAY_CIRCLE, CLAY_GROUND, PROGRESSIVE, softening_clay
from scipy.optimize import brentq
from slopes import BUSY_CIRCLE, busy

from slopecal import analyze
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.study import vary
from slopecal.stability.search.locating import locate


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
    slope = softening_clay(**soil)
    found = analyze(slope, "bishop", circle=CLAY_CIRCLE)
    peak = analyze(slope.replace(softening={"residual_factor": 0}), "bishop", circle=CLAY_CIRCLE)
    factor, f, dropped = plain_rule(peak.slices)
    assert found.slices["softened"].tolist() == dropped
    assert found.residual_factor == pytest.approx(factor)
    assert least <= found.residual_factor <= most
    # The kernel takes lever arms to the middles of the chords.
    assert found.factor_of_safety == pytest.approx(f, rel=2e-4)
    assert any("whole surface softens" in w for w in found.warnings) == (least == 1)


@pytest.mark.parametrize(
    "ground", [CLAY_GROUND, [[-60, 0], [0, 0], [20, 6], [20, 12], *CLAY_GROUND[2:]]]
)
def test_a_submerged_slope_softens_like_its_buoyant_twin(ground):
    water = {"water": {"piezometric_line": [[-60, 70], [130, 70]]}}
    wet = analyze(softening_clay(ground, water, cohesion=15), "bishop", circle=CLAY_CIRCLE)
    dry = analyze(
        softening_clay(ground, cohesion=15, unit_weight=20.8 - 9.81), "bishop", circle=CLAY_CIRCLE
    )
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


def test_the_rule_for_many_samples_equals_each_alone(metya):
    slope = vary(metya.replace(softening=PROGRESSIVE), "clay.unit_weight.cov", 0.1)
    model = RandomSlope(slope)
    given = locate(model.sections("bishop"), model.mean, CLAY_CIRCLE)
    state = model.limit_state(model.on_surface(given.section, given.shape))
    inputs = model.joint.transform(np.random.default_rng(1).standard_normal((5, 4100)) - 1)
    together = state.respond(inputs).values
    for j in (*range(0, 4100, 500), together.argmin()):
        means = {name.partition(".")[2]: values[j] for name, values in inputs.items()}
        if means["residual_cohesion"] < means["cohesion"]:
            one = slope.replace(layers=[slope.layers[0].replace(**means)], correlations=[])
            assert together[j] == pytest.approx(
                analyze(one, "bishop", circle=CLAY_CIRCLE).factor_of_safety
            )
