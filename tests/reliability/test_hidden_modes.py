"""A mode counts wherever it adds to pf, however strong it looks at the means or in one section."""

import numpy as np
import pytest
from embankments import along, run
from reinforced_slopes import small
from scipy.stats import norm
from seamed_slopes import seamed
from slopes import case

from slopecal import Embankment, RandomVariable, analyze, failure_modes, probability_of_failure
from slopecal.reliability.estimators.dispatch import estimate
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.slopes import design_points
from slopecal.reliability.variables.joint import Joint

QUICK = {"method": "bishop", "circles_only": True, "samples": 10_000, "jobs": 1}
DEEP = (6, 9, 15)  # through the clay of skin_hides_deep


def lognormal(mean, cov, **more):
    return RandomVariable(mean=mean, cov=cov, distribution="lognormal", **more)


def skin_and_deep(**changes):
    return case("faults/skin_hides_deep").replace(**{"search": {"circles": 1500}} | changes)


def form_pf(slope, circle):
    return probability_of_failure(slope, "form", "bishop", circle=circle).pf


def test_importance_sampling_finds_a_deep_mode_behind_a_skin():
    """The skin has 4.4e-7 in closed form, and the deep mode 3.0e-6 by integration."""
    found = probability_of_failure(case("faults/skin_hides_deep"), "importance", **QUICK)
    assert 2.9e-6 < found.pf < 4.1e-6
    assert [group.deepest_layer for group in found.failure_groups[:2]] == ["clay", "sand"]


def test_a_deep_mode_that_needs_several_layers_weak_at_once():
    sand, soft = skin_and_deep().layers
    strength = lognormal(62, 0.45)
    beds = [soft.replace(name=f"bed{k}", top=-1.5 * k, cohesion=strength) for k in range(4)]
    slope = skin_and_deep(layers=[sand, *beds])
    found = probability_of_failure(slope, "importance", **QUICK)
    assert found.pf > form_pf(slope, DEEP) > 4.4e-7
    assert len(found.design_points) >= 3


def test_a_mode_on_the_other_side_under_an_uncertain_load():
    ground = [[-25, 0], [0, 0], [12, 6], [40, 6], [55, 0], [80, 0]]
    sand, soft = skin_and_deep().layers
    slope = skin_and_deep(
        geometry={"ground": ground, "base": -6},
        layers=[sand.replace(cohesion=0.2), soft.replace(cohesion=40)],
        surcharges=[{"x": [32, 39], "pressure": lognormal(8, 1.0)}],
        search={"circles": 1500, "min_depth": 3},
    )
    found = probability_of_failure(slope, "importance", **QUICK)
    surface = found.design_surfaces[0]
    assert surface.exit[0] > 40
    assert found.pf > 0.9 * form_pf(slope, (surface.xc, surface.yc, surface.radius)) > 1e-6


def test_a_deep_mode_in_a_random_field():
    sand, soft = skin_and_deep().layers
    field = lognormal(85, 0.32, autocorrelation={"horizontal": 2000})
    slope = skin_and_deep(layers=[sand, soft.replace(cohesion=field)])
    found = probability_of_failure(slope, "form", surface="search", **QUICK)
    assert found.pf == pytest.approx(3.0e-6, rel=0.25)


def test_a_seam_that_governs_only_far_into_its_tail():
    sand, soft = skin_and_deep().layers
    seam = soft.replace(name="seam", cohesion=lognormal(90, 0.55))
    slope = skin_and_deep(layers=[sand, seam, soft.replace(top=-0.1, cohesion=200)])
    options = {"surface": "search", "noncircular": True, "slices": 25}
    found = probability_of_failure(slope, "form", **options)
    leading = [max(p.importance, key=p.importance.get) for p in found.design_points]
    assert set(leading) == {"sand.tan_phi", "seam.cohesion"}


def test_subset_simulation_finds_the_deep_mode_or_warns():
    found = probability_of_failure(skin_and_deep(), "subset", **QUICK | {"samples": 2000})
    assert found.pf_interval[1] > 2.3e-6 or "subset_missed_a_mode" in found.warning_codes


def test_starts_that_there_is_no_room_for_are_warned_of(monkeypatch):
    monkeypatch.setattr(design_points, "_MOST_FURTHER_STARTS", 1)
    found = probability_of_failure(skin_and_deep(), "form", surface="search", **QUICK)
    assert "modes_not_all_sought" in found.warning_codes


def test_a_surface_that_nothing_random_can_fail_is_not_a_failed_search():
    slope = seamed("hidden_seam").replace(search={"circles": 500})
    found = probability_of_failure(slope, "form", surface="search", noncircular=True, slices=25)
    assert found.pf > 0
    assert "design_searches_not_converged" not in found.warning_codes


def test_a_limit_state_with_many_modes_has_a_design_point_for_each():
    joint = Joint({f"x{k}": RandomVariable(mean=4 + 0.01 * k, sd=1) for k in range(14)})
    weakest = LimitState(lambda x: np.min(list(x.values()), axis=0), joint)
    found = estimate(weakest, "form")
    assert found.pf_union == pytest.approx(norm.sf(4 + 0.01 * np.arange(14)).sum(), rel=0.01)


def test_the_composite_mode_of_a_reinforced_slope_includes_its_foundation():
    slope = small(strength=60)
    fill = slope.layers[0].replace(tan_phi=lognormal(0.7, 0.05))
    soft = {"name": "clay", "top": -0.5, "unit_weight": 18, "cohesion": lognormal(110, 0.4)}
    slope = slope.replace(layers=[fill, soft])
    found = failure_modes(slope, **QUICK | {"samples": 4000})
    composite = found.modes[0]
    assert (
        composite.surface.points[:, 1].min() > -0.51 > composite.design_surface.points[:, 1].min()
    )
    whole = probability_of_failure(slope, "importance", **QUICK)
    assert found.system_pf == pytest.approx(whole.pf, rel=0.2)


def test_an_embankment_keeps_a_mode_that_governs_only_over_the_length():
    """Each mode alone has 0.163 and 0.342, and they are nearly independent."""
    levee = case("faults/levee_two_modes")
    levee = levee.replace(embankment=levee.embankment.replace(ends="planar"))
    found = run(levee, circle=None, samples=1000, widths=())
    assert 0.40 < found.pf < 0.58


def test_an_embankment_keeps_a_mode_whose_f_is_high_at_the_means():
    sand, soft = skin_and_deep().layers
    layers = [
        sand.replace(cohesion=1, tan_phi=lognormal(0.55, 0.08)),
        soft.replace(cohesion=along(75, 0.6, 40, "lognormal")),
    ]
    embankment = Embankment(length=8000, ends="planar", spacing=10)
    slope = skin_and_deep(layers=layers, embankment=embankment)
    options = {"samples": 1000, "widths": (), "slices": 20}
    assert run(slope, circle=None, **options).pf >= run(slope, circle=DEEP, **options).pf > 0.02


@pytest.mark.parametrize("seed", range(4))
def test_the_whole_slope_fails_whenever_any_one_surface_does(seed):
    rng = np.random.default_rng(seed)
    sand, soft = skin_and_deep().layers
    layers = [
        sand.replace(cohesion=rng.uniform(0, 4), tan_phi=lognormal(rng.uniform(0.5, 0.6), 0.15)),
        soft.replace(top=-rng.uniform(0, 2), cohesion=lognormal(rng.uniform(22, 35), 0.35)),
    ]
    slope = skin_and_deep(layers=layers)
    options = QUICK | {"samples": 2000, "seed": seed}
    whole = probability_of_failure(slope, **options)
    minima = [m.surface for m in analyze(slope, "bishop", circles_only=True).minima[:2]]
    circles = [(c.xc, c.yc, c.radius) for c in minima]
    for xc, yc, level in rng.uniform((4, 8, -6), (8, 14, -2), (4, 3)):
        circles.append((xc, yc, yc - level))
    each = [probability_of_failure(slope, circle=circle, **options).pf for circle in circles]
    assert whole.pf >= max(each) > 0
