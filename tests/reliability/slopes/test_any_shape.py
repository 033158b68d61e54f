"""The probability that a slope fails on a surface of any shape, against an independent solver."""

import numpy as np
import pytest
from seamed_slopes import REFERENCES, seamed

from slopecal import Polyline, RandomVariable, probability_of_failure
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.stability.per_sample.audit import brute_force

ANY = {"noncircular": True, "surface": "search", "samples": 2**14, "jobs": 1}


@pytest.mark.parametrize("name", ["james_bay", "two_seams", "hidden_seam"])
def test_pf_is_the_references(name):
    found = probability_of_failure(seamed(name), "sobol", **ANY)
    assert found.pf == pytest.approx(REFERENCES[name]["pf"], rel=0.05)
    assert (found.shapes, found.noncircular_pf, found.unsolved) == ("any", None, 0)
    assert found.search.polyline_audit.missed == 0
    assert found.pf >= found.critical_surface.pf


def test_each_seam_has_its_design_point_and_its_share():
    found = probability_of_failure(seamed("two_seams"), "importance", **ANY)
    assert found.pf == pytest.approx(REFERENCES["two_seams"]["pf"], rel=0.05)
    shares = {group.deepest_layer: group.share for group in found.failure_groups[:2]}
    assert set(shares) == {"high_seam", "low_seam"}
    assert min(shares.values()) > 0.3
    lowest_levels = sorted(surface.points[:, 1].min() for surface in found.design_surfaces[:2])
    assert lowest_levels == pytest.approx([-0.9, 7.1], abs=0.01)


def test_by_default_pf_is_of_circles_and_that_of_any_shape_is_beside_it():
    options = {"via": "sobol", "method": "bishop", "samples": 2**12, "jobs": 1}
    found = probability_of_failure(seamed("james_bay"), **options)
    circles = probability_of_failure(seamed("james_bay"), circles_only=True, **options)
    assert (found.pf, found.shapes, circles.noncircular_pf) == (circles.pf, "circles", None)
    assert found.noncircular_pf == pytest.approx(0.095, rel=0.05)
    assert found.warning_codes[0] == "noncircular_pf_higher"


def test_the_pool_gives_what_solving_every_surface_does():
    model = RandomSlope(seamed("two_seams").replace(search={"circles": 300}))
    search = SlopeSearch(model, model.sections("spencer"), any_shape=True)
    values = model.at(2.0 * np.random.default_rng(1).standard_normal((2, 300)))
    factor, _, numbers = search(values)
    assert factor == pytest.approx(brute_force(search.lowest_factor, values), rel=2e-4)
    rows = search.lowest_factor.user_circles(numbers[:20])
    for number, row in zip(numbers, rows, strict=False):
        surface = search.lowest_factor.surface(number)
        assert (surface.exit[0], surface.entry[0]) == pytest.approx(tuple(row[-2:]))


def test_a_field_along_a_seam_averages_out():
    till, seam, rock = seamed("hidden_seam").layers

    def result(**spatial):
        friction = RandomVariable(mean=12, cov=0.35, distribution="lognormal", **spatial)
        layers = [till, seam.replace(friction_angle=friction), rock]
        slope = seamed("hidden_seam").replace(layers=layers, search={"circles": 300})
        return probability_of_failure(slope, "mc", **ANY | {"samples": 4000})

    one_value = result()
    endless, short = (result(autocorrelation={"horizontal": d}) for d in (1e5, 8))
    assert endless.pf == pytest.approx(one_value.pf, rel=0.15)
    assert 0 < short.pf < 0.7 * one_value.pf
    assert isinstance(short.failure_groups[0].surface, Polyline)
