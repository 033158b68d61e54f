import numpy as np
import pytest
from slopes import busy, case, simple

from slopecal import InputError, Slope
from slopecal.stability.continuum import limits
from slopecal.stability.continuum.meshing.first_mesh import first_mesh
from slopecal.stability.continuum.meshing.mesh import refine
from slopecal.stability.continuum.plane import Plane
from slopecal.stability.continuum.region import Region
from slopecal.stability.model.lines import cross
from slopecal.stability.model.parameters import Parameters


def drawn(ground, base, *tops, **tables):
    soil = {"unit_weight": 20, "cohesion": 20}
    layers = [soil, *({**soil, "top": top} for top in tops)]
    return Slope(units="si", geometry={"ground": ground, "base": base}, layers=layers, **tables)


def generated(seed):
    """Crossing layers, some of which stop short, under ground with vertical steps."""
    rng = np.random.default_rng(seed)

    def line(count, low, high):
        x = np.sort(rng.integers(0, 30, count)) * 2.0
        x = np.sort(np.r_[np.unique(x), np.unique(x)[1:2], 61])
        return np.c_[x, rng.uniform(low, high, len(x)).round(seed % 3)]

    tops = [line(4, -6, 10) for _ in range(3)]
    return drawn(line(7, 0, 12), -5, *tops, water={"piezometric_line": line(4, -2, 8)})


GROUND = [[-20, 0], [0, 0], [20, 10], [50, 10]]
SECTIONS = {
    "busy": busy(),
    "dam": case("cannon_dam"),
    "base at the toe": simple(cohesion=9),
    "vertical cut": simple(90, 4, cohesion=9),
    "face at the side": drawn([[0, 0], [0, 10], [30, 10]], -3),
    "seam of 1 cm": drawn(GROUND, -5, [[-20, -3], [50, 4]], [[-20, -3.01], [50, 3.99]]),
    "pinch-out": drawn(GROUND, -5, [[-20, -1], [50, -1.2]], [[-20, -1.3], [50, -1]]),
    "map coordinates": drawn(np.add(GROUND, [5e6, 1200]), 1195, 1203.0),
    **{f"generated {seed}": generated(seed) for seed in range(24)},
}


def zone_areas(region):
    corners = region.corners - region.corners[0, 0]
    areas = -0.5 * cross(corners, np.roll(corners, -1, axis=1)).sum(axis=1)
    return np.bincount(region.strips.zone_kind, areas, minlength=20)


@pytest.mark.parametrize("name", SECTIONS)
def test_the_mesh_fills_each_zone_and_is_free_along_the_ground(name):
    region = Region(Parameters(SECTIONS[name]), 1)
    mesh = first_mesh(region)
    finer, parents = refine(mesh, np.arange(len(mesh.triangles)) % 7 == 0)
    assert np.bincount(parents, finer.areas) == pytest.approx(mesh.areas)

    x, y = region.ground.T
    off_base = np.maximum(y[1:], y[:-1]) > region.parameters.slope.geometry.floor
    ground_length = np.hypot(np.diff(x), np.diff(y))[off_base].sum()
    for each in (mesh, finer):
        assert each.areas.min() > 0
        by_kind = np.bincount(each.kinds, each.areas, minlength=20)
        assert by_kind == pytest.approx(zone_areas(region), rel=2e-3, abs=1e-5)
        # A vertex that hangs would add free edges inside the soil.
        start, _, end = each.nodes[Plane(each, region).ground.T]
        assert np.hypot(*(end - start).T).sum() == pytest.approx(ground_length, rel=1e-4)


def surveyed(roughness):
    x = np.linspace(-20, 50, 4000)
    y = np.interp(x, *np.transpose(GROUND)) + np.random.default_rng(0).normal(0, roughness, 4000)
    return Region(Parameters(drawn(np.c_[x, y], -5, -2.0)), 1)


def test_surveyed_ground_is_thinned():
    region = surveyed(0.003)
    mesh = first_mesh(region)
    assert len(mesh.triangles) < 600
    assert mesh.areas.sum() == pytest.approx(zone_areas(region).sum(), rel=1e-3)


def test_a_section_that_needs_too_many_elements_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_TRIANGLES", 1000)
    with pytest.raises(InputError, match="the limit is 1,000"):
        first_mesh(surveyed(0.2))
