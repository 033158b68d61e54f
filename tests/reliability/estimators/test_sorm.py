"""SORM's curvatures and pf. test_form.py compares it with OpenTURNS."""

import pytest
from scipy import stats
from standard_normal import AWKWARD, parabola, standard, warns_of

from slopecal.reliability.estimators.dispatch import (
    design_point,
    estimate,
    sorm_estimate,
)


@pytest.mark.parametrize(
    ("beta", "bend"), [(3, 0.2), (3, -0.05), (-3, -0.2), (-3, 0.05), (0.5, 0.1)]
)
def test_sorm_is_near_the_exact_pf_of_a_parabola(beta, bend):
    limit_state, exact = parabola(beta, bend)
    result = estimate(limit_state, "sorm")
    assert result.curvatures == pytest.approx([2 * bend], rel=1e-4)
    assert result.beta == pytest.approx(stats.norm.isf(exact), abs=0.006)
    assert result.pf == pytest.approx(stats.norm.sf(result.beta))


def test_sorm_in_one_dimension_is_form():
    assert estimate(standard(lambda u: 8 - u[0] ** 3, 1), "sorm").beta == pytest.approx(2)


def test_sorm_gives_no_pf_without_a_usable_curvature():
    assert warns_of(
        estimate(standard(AWKWARD["floor"], 2), "sorm"), "no pf, because the limit surface"
    )
    saddle = standard(AWKWARD["saddle on the axis"], 2)
    assert warns_of(sorm_estimate(saddle, [design_point(saddle)]), "curves too sharply")
    elsewhere = design_point(standard(lambda u: 2 - u[0], 2))
    assert warns_of(sorm_estimate(saddle, [elsewhere]), "not on this function's limit surface")
    assert warns_of(estimate(standard(AWKWARD["sharply convex"], 2), "sorm"), "too much for sorm")
