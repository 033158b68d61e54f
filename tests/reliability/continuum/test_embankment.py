import json

import numpy as np
import pytest
from embankments import along, clay
from typer.testing import CliRunner

from slopecal import embankment_reliability, write_example
from slopecal.cli import app

pytestmark = pytest.mark.usefixtures("coarse_meshes")


def test_ji_and_chans_embankment(tmp_path):
    (slope,) = write_example("long_embankment", tmp_path)
    arguments = ["embankment", str(slope), "--method", "collapse", "--json", "--out", str(tmp_path)]
    found = json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)
    # An independent finite-element limit analysis, also on a coarse mesh, gives 2.13 and 25 m.
    assert found["beta"] == pytest.approx(2.13, rel=0.04)
    assert found["critical_width"] == pytest.approx(25, rel=0.1)
    assert found["plane_strain_beta"] == pytest.approx(
        (1 - 1 / found["plane_strain_factor_of_safety"]) / 0.25, abs=0.005
    )
    assert found["critical_pf"] < found["pf"] < 1

    # The profile is beta from the means, by the covariance of the control points.
    z, strength = np.array(found["positions"]), np.array(found["profile"]["clay.cohesion"])
    scores = (strength - 25) / 6.25
    distance = np.sqrt(scores @ np.linalg.solve(np.exp(-abs(z - z[:, None]) / 20), scores))
    assert distance == pytest.approx(found["beta"], rel=1e-3)
    assert z[strength.argmin()] == 0
    assert {"mechanism.png", "profile.png"} <= {path.name for path in tmp_path.iterdir()}


def test_an_embankment_that_fails_at_the_means_has_no_likeliest_slide():
    found = embankment_reliability(clay(soil={"cohesion": along(14, 0.25)}), method="collapse")
    assert (found.beta, found.pf, found.critical_width) == (None, None, None)
    assert found.plane_strain_beta < 0
    assert "no_critical_width" in found.warning_codes
