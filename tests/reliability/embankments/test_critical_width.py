"""FORM over the circle and the width of a sliding mass."""

import math

import numpy as np
import pytest
from embankments import CIRCLE, along, clay, long, run
from slopes import case

from slopecal import RandomVariable, probability_of_failure

REFERENCE = {5: (9.6, 3.278), 10: (16.8, 2.758), 20: (26.3, 2.375), 40: (39.5, 2.108)}


def test_the_reference_widths_and_betas():
    found = run(clay(), distances=None, widths=[10, 20, 50, 100])
    assert found.plane_strain.factor_of_safety == pytest.approx(1.604, abs=0.002)
    assert found.plane_strain_beta == pytest.approx(1.506, abs=0.003)
    factors = [row.factor_of_safety for row in found.widths]
    assert factors == pytest.approx([2.403, 2.003, 1.764, 1.684], abs=0.002)
    assert [row.distance for row in found.study] == list(REFERENCE)
    for row, (width, beta) in zip(found.study, REFERENCE.values(), strict=True):
        assert row.critical_width == pytest.approx(width, rel=0.015)
        assert row.beta == pytest.approx(beta, abs=0.003)
    assert (found.critical_width, found.beta) == (
        found.study[2].critical_width,
        found.study[2].beta,
    )


def closed_form(found, row, distance=20.0, cov=0.25):
    """The mean and sd of F, which is linear in su: its average, and its value at each end."""
    plane, x = found.plane_strain.factor_of_safety, row.width / distance
    end = (row.factor_of_safety / plane - 1) / 2
    variance = 2 * (x - 1 + math.exp(-x)) / x**2 + 4 * end * (1 - math.exp(-x)) / x
    variance += 2 * end**2 * (1 + math.exp(-x))
    return row.factor_of_safety, cov * plane * math.sqrt(variance)


def test_beta_at_every_width_matches_the_closed_form():
    found = run(clay())
    for row in found.widths:
        mean, sd = closed_form(found, row)
        assert row.beta == pytest.approx((mean - 1) / sd, rel=2e-3)
    assert found.beta == min(row.beta for row in found.widths)


def test_the_design_point_is_a_weak_zone_that_fades_beyond_the_mass():
    found = run(clay())
    z, loss = found.positions, 25 - found.profile["soil.cohesion"]
    assert loss == pytest.approx(loss[::-1], abs=1e-3)
    assert z[loss.argmax()] == pytest.approx(0, abs=1e-9)
    past = z >= found.critical_width / 2 - 1e-9
    assert loss[past] == pytest.approx(
        loss[past][0] * np.exp((z[past][0] - z[past]) / 20), abs=2e-3
    )


@pytest.mark.parametrize("ends", ["planar", "ellipsoidal"])
@pytest.mark.parametrize("distance", [1e12, math.inf])
def test_an_endless_distance_gives_the_plane_strain_beta(distance, ends):
    found = run(clay(distance, 1e5, "lognormal", ends=ends), samples=4000)
    assert found.beta == pytest.approx(found.plane_strain_beta, abs=2e-3)
    assert found.critical_width > 2e4
    assert found.pf_interval[0] < found.critical_pf < found.pf_interval[1]


def test_correlations_hold_for_fields_and_for_constants():
    def betas(rho, distance):
        soil = {"cohesion": along(5, 0.3, distance), "friction_angle": along(18, 0.15, distance)}
        pair = {"between": ("soil.cohesion", "soil.friction_angle"), "rho": rho}
        found = run(clay(length=1e5, soil=soil).replace(correlations=[pair]), samples=1)
        return found.beta, found.plane_strain_beta

    for distance in (1e12, math.inf):
        (against, plane), (together, _) = betas(-0.6, distance), betas(0.6, distance)
        assert against == pytest.approx(plane, abs=3e-3)
        assert against > together + 0.5


def test_an_input_without_a_distance_is_constant_along_the_length():
    error = RandomVariable(mean=1, cov=0.1)
    found = run(clay().replace(model_error=error), widths=[30])
    mean, sd = closed_form(found, found.widths[0])
    u = np.linspace(-3, 0, 3001)  # of the error; the field then has to make up the rest
    exact = np.hypot(u, (mean - 1 / (1 + 0.1 * u)) / sd).min()
    assert found.widths[0].beta == pytest.approx(exact, abs=3e-3)
    assert isinstance(found.profile["model_error"], float)


def test_beta_settles_as_control_points_get_denser():
    betas = [run(clay(spacing=spacing), widths=[32]).widths[0].beta for spacing in (8, 4, 2, 1)]
    steps = np.abs(np.diff(betas))
    assert np.all(steps[1:] < steps[:-1] / 3)
    assert betas[-1] == pytest.approx(run(clay(), widths=[32]).widths[0].beta, abs=1e-3)


@pytest.mark.parametrize("ends", ["planar", "ellipsoidal"])
def test_no_nearby_circle_beats_the_one_searched(ends):
    slope = clay(10, 60, ends=ends)
    found = run(slope, circle=None)
    xc, yc, radius = found.mass.surface.xc, found.mass.surface.yc, found.mass.surface.radius
    assert run(slope, circle=(xc, yc, radius)).beta == pytest.approx(found.beta, abs=1e-3)
    moves = [(0.5, 0, 0), (-0.5, 0, 0), (0, 1, 1), (0, -1, -1), (0, 0, -0.5)]
    for circle in [CIRCLE, *(np.add((xc, yc, radius), move) for move in moves)]:
        assert run(slope, circle=circle).beta > found.beta
    assert found.plane_strain_beta == pytest.approx(1.506, abs=0.003)


def test_the_search_finds_the_mode_of_lower_beta_on_either_side():
    slope = case("two_modes")
    fill, clay_ = slope.layers
    # The shallow mode is critical at the means, but only the clay is uncertain.
    layers = [fill.replace(cohesion=4, tan_phi=0.5), clay_.replace(cohesion=along(50, 0.2, 60))]
    slope = long(slope.replace(layers=layers), 300)
    ground = [(-x, y) for x, y in reversed(slope.geometry.ground)]
    mirrored = slope.replace(geometry=slope.geometry.replace(ground=ground))
    left, right = (run(one, circle=None) for one in (slope, mirrored))
    assert left.plane_strain.surface.points[:, 1].min() > -1
    assert left.mass.surface.points[:, 1].min() < -5
    assert right.beta == pytest.approx(left.beta, abs=2e-3)
    assert right.mass.surface.xc == pytest.approx(-left.mass.surface.xc, abs=0.1)
    plane = probability_of_failure(slope, "form", "bishop", surface="search")
    assert left.plane_strain_beta == pytest.approx(plane.beta)


def test_softening_blends_the_strengths_along_the_length():
    soil = {"cohesion": along(40, 0.25 * 25 / 20), "residual_cohesion": 10}
    layers = [{"unit_weight": 20, **soil}]
    slope = clay().replace(layers=layers, softening={"residual_factor": 0.5})
    assert run(slope).beta == pytest.approx(run(clay()).beta, abs=1e-4)


def test_an_embankment_that_fails_at_the_means_has_a_negative_beta():
    found = run(clay(soil={"cohesion": along(13, 0.25)}))
    assert found.beta < found.plane_strain_beta < 0
    assert found.critical_width == 200
    assert any("whole length" in warning for warning in found.warnings)


def test_a_mode_that_form_cannot_follow_still_counts():
    """A skin with no strength fails in every realisation, and F has no gradient there."""
    skin, below = {"unit_weight": 20, "cohesion": 0}, clay().layers[0].replace(name="clay", top=4)
    found = run(clay(length=40).replace(layers=[skin, below]), circle=None)
    assert (found.beta, found.pf) == (None, 1)


def test_no_beta_is_given_where_form_finds_no_failure():
    bounded = along(25, 0.25).replace(min=20)
    found = run(clay(length=60, soil={"cohesion": bounded}))
    assert (found.beta, found.critical_width, found.critical_pf, found.pf) == (None, None, None, 0)
    assert found.pf_interval[1] > 0
    assert any("FORM gives no critical width" in warning for warning in found.warnings)
