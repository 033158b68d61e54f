"""The figures of a long embankment."""

import numpy as np
import pytest
from embankments import clay, run

from slopecal.plots.figures import figures
from slopecal.plots.mass import scar


def test_the_drawn_mass_has_the_width_and_ends_that_were_solved():
    found = run(clay(ends="ellipsoidal").replace(title="$5 $_{"))
    _, z, top, level = scar(found.slope, found.mass)
    thickness = (top - level).max(axis=1)
    assert np.ptp(z[thickness > 0, 0]) == pytest.approx(found.critical_width, rel=0.04)
    cylinder = np.ptp(z[thickness == thickness.max(), 0])
    assert cylinder == pytest.approx(found.critical_width - 2 * found.mass.end_length, abs=1)
    for figure in figures(found).values():
        figure.draw_without_rendering()
    mass = figures(found)["mass"]
    mass.draw_without_rendering()
    assert mass.axes[0].zaxis.label.get_rotation() == 90


def test_figures_are_left_out_when_there_is_nothing_to_show():
    assert set(figures(run(clay(np.inf)))) == {"beta_width", "mass", "pf_length"}
