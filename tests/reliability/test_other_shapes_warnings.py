"""The jobs that keep to circles still say when other shapes matter."""

from embankments import along, long, run
from reinforced_slopes import small
from seamed_slopes import seamed

from slopecal import failure_modes


def test_an_embankment_warns_of_a_seam_and_that_its_masses_are_cylinders():
    till, seam, rock = seamed("hidden_seam").layers
    seam = seam.replace(friction_angle=along(8, 0.2, 200, "lognormal"))
    search = {"circles": 300, "noncircular": True}
    slope = seamed("hidden_seam").replace(layers=[till, seam, rock], search=search)
    slope = long(slope, 100, ends="planar")
    options = {"circle": None, "samples": 10, "slices": 15, "widths": ()}
    codes = run(slope, circles_only=False, **options).warning_codes
    assert codes[:2] == ("masses_are_cylinders", "noncircular_lower")


def test_modes_give_the_pf_of_any_shape_when_the_file_asks():
    slope = small(count=2, spacing=3).replace(
        search={"min_depth": 2.2, "circles": 300, "noncircular": True}
    )
    options = {"via": "sobol", "samples": 256, "slices": 15, "jobs": 1}
    found = failure_modes(slope, "bishop", **options)
    assert found.warning_codes[0] == "modes_are_circles"
    assert found.noncircular.shapes == "any"
    assert found.noncircular_pf > 0.9 * found.system_pf > 0
    circles = failure_modes(slope, "bishop", circles_only=True, **options)
    assert (circles.system_pf, circles.noncircular_pf) == (found.system_pf, None)
