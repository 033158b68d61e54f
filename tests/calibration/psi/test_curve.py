"""The strength curve, against a search of each slope."""

import numpy as np
import pytest
from slopes import simple

from slopecal import analyze
from slopecal.calibration.psi.curve import CurveKey, strength_curve


@pytest.mark.parametrize(
    ("angle", "depth", "ru", "method"),
    [(20, 2.0, 0.0, "spencer"), (40, 0.3, 0.35, "bishop"), (90, 0.0, 0.0, "bishop")],
)
def test_the_curve_is_a_search_at_any_height_and_strength(angle, depth, ru, method):
    curve = strength_curve(CurveKey(float(angle), depth, ru, 0.0, method, None))
    rng = np.random.default_rng(0)
    for height, ratio in zip(rng.uniform(3, 40, 8), 10 ** np.linspace(-1.5, 2.5, 8), strict=True):
        c = 18 * height * 0.4 / ratio
        slope = simple(
            angle, depth * height, height, unit_weight=18, cohesion=c, tan_phi=0.4, ru=ru
        )
        looked_up = curve.look_up(np.array([c / (18 * height)]), np.array([0.4]))[0][0]
        assert looked_up == pytest.approx(analyze(slope, method).factor_of_safety, rel=5e-4)
