"""The aims of a reinforcement design."""

import pytest
from scipy.stats import norm

from slopecal.calibration.reinforcement.aims import Aims
from slopecal.calibration.reinforcement.sizing import Betas


def test_the_internal_modes_get_their_share_of_the_composite_pf():
    aims = Aims(target_beta=3.0, share=0.1)
    internal = norm.isf(0.1 * norm.sf(3.0))
    assert aims.are_met_by(Betas(3.0, internal + 0.001))
    assert not aims.are_met_by(Betas(3.0, internal - 0.001))
    assert not aims.are_met_by(Betas(2.999, 9.0))


def test_the_aims_rise_by_what_form_overstates():
    aims = Aims(target_beta=3.0, share=0.1)
    corrected = aims.corrected(by_form=Betas(3.0, 3.7), sampled=Betas(2.8, 3.4))
    assert corrected.composite() == pytest.approx(aims.composite() + 0.2)
    assert corrected.internal(3.2) == pytest.approx(aims.internal(3.0) + 0.3)
