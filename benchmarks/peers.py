"""Drive the open peers on a slope of level layers whose ground is `timing_slopes.GROUND`.

xslope takes any ground and base.

Each function returns a job, which gives the factors of safety that it found.
"""

import contextlib
import importlib
import io
import math
import warnings

import numpy as np
import pytest
from timing_slopes import BASE, CIRCLE

MODULES = {"geotech-staff-engineer": "slope_stability", "xslope": "xslope", "pyslope": "pyslope"}


def require(peer):
    try:
        return importlib.import_module(MODULES[peer])
    except ImportError:
        pytest.skip(f"{peer} is not installed")


@contextlib.contextmanager
def quietly():
    sink = io.StringIO()
    with (
        contextlib.redirect_stdout(sink),
        contextlib.redirect_stderr(sink),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")
        yield


def _soils(slope):
    """(top, bottom, unit weight, c, phi) of each layer, at the means."""
    tops = [max(y for _, y in slope.geometry.profile), *(layer.top for layer in slope.layers[1:])]
    for layer, top, bottom in zip(
        slope.layers, tops, [*tops[1:], slope.geometry.floor], strict=True
    ):
        phi = math.degrees(math.atan(float(layer.tan_phi or 0))) + float(layer.friction_angle or 0)
        yield top, bottom, float(layer.unit_weight), float(layer.cohesion), phi


def _staff_engineer_slope(slope):
    peer = require("geotech-staff-engineer")
    layers = [
        peer.SlopeSoilLayer(f"soil{k}", top, bottom, weight, phi=phi, c_prime=c)
        for k, (top, bottom, weight, c, phi) in enumerate(_soils(slope))
    ]
    return peer, peer.SlopeGeometry(list(slope.geometry.profile), layers)


def staff_engineer_samples(slope, method, count):
    peer, geometry = _staff_engineer_slope(slope)
    spread = {"c_prime": {"cov": 0.25, "dist": "lognormal"}, "phi": {"cov": 0.1}}
    options = {"method": method, "n": count, "n_slices": 50, "seed": 0}
    return lambda: peer.monte_carlo_fos(geometry, spread, *CIRCLE, **options).samples


def staff_engineer_search(slope):
    peer, geometry = _staff_engineer_slope(slope)
    return lambda: [peer.search_critical_surface(geometry, n_slices=50).critical.FOS]


def pyslope_search(slope):
    peer = require("pyslope")

    def search():
        model = peer.Slope(height=10, length=20)
        model.set_materials(
            *(peer.Material(w, phi, c, 10 - bottom) for _, bottom, w, c, phi in _soils(slope)),
            peer.Material(20, 0, 10_000, 15 - BASE),  # it has no hard stratum of its own
        )
        model.update_analysis_options(slices=50, iterations=2500)
        model.analyse_slope()
        return [model.get_min_FOS()]

    return search


def _xslope_slope(slope):
    require("xslope")
    from shapely import LineString, Polygon, box

    ground = slope.geometry.profile
    left, right = ground[0][0], ground[-1][0]
    base = slope.geometry.floor
    domain = Polygon([*ground, (right, base), (left, base)])
    materials, polygons = [], []
    for k, (top, bottom, weight, c, phi) in enumerate(_soils(slope)):
        unused = "cp r_elev ru d psi sigma_gamma sigma_cp sigma_d sigma_psi".split()  # noqa: SIM905
        strength = {"c": c, "sigma_c": 0.25 * c, "phi": phi, "sigma_phi": 0.1 * phi}
        kind = {"name": f"soil{k}", "option": "mc", "u": "none", "gamma": weight, "gamma_sat": None}
        materials.append(dict.fromkeys(unused, 0.0) | strength | kind)
        part = domain.intersection(box(left, bottom, right, top))
        pieces = getattr(part, "geoms", [part])
        polygons += [{"mat_id": k, "polygon": piece} for piece in pieces if piece.area]
    empty = (
        "profile_lines piezo_line piezo_line2 dloads dloads2 dload_dirs dload2_dirs non_circ "
        "reinforcement_lines reinforce_lines pile_lines line_loads"
    )
    (xc, yc, radius), zero = CIRCLE, ("tcrack_depth", "tcrack_water", "k_seismic", "k_vertical")
    return {
        **{key: [] for key in empty.split()},
        **dict.fromkeys(zero, 0.0),
        **{"materials": materials, "polygons": polygons, "domain_polygon": domain, "mesh": None},
        **{"ground_surface": LineString(ground), "max_depth": base, "tcrack_surface": None},
        **{"unit_system": "si", "gamma_water": 9.81, "circular": True},
        "circles": [{"Xo": xc, "Yo": yc, "R": radius, "Depth": yc - radius}],
    }


def xslope_samples(slope, method, count):
    model = _xslope_slope(slope)
    from xslope.reliability import reliability_mc

    def sample():
        solved, result = reliability_mc(model, method, n_samples=count, search=False, num_slices=50)
        assert solved, result
        return np.asarray(result["fs_samples"])

    return sample


def xslope_search(slope):
    model = _xslope_slope(slope)
    from xslope.search import circular_search

    model["circles"].append({"Xo": 10.0, "Yo": 18.0, "R": 26.0, "Depth": -8.0})  # a deep start too
    return lambda: [circular_search(model, "bishop", num_slices=50)[0][0]["FS"]]


def xslope_polyline_search(slope, start):
    """It needs a surface to start from, as (x, y) points from left to right."""
    model = _xslope_slope(slope)
    from xslope.search import noncircular_search

    model["circular"] = False
    model["non_circ"] = [{"X": x, "Y": y, "Movement": "Free"} for x, y in start]

    def search():
        found, *_ = noncircular_search(model, "spencer", diagnostic=False, num_slices=50)
        return [found[0]["FS"]]

    return search


def xslope_strength_reduction(slope, size):
    """On quadratic triangles of this size, to 0.01 in F, and with no extra solve for a figure."""
    model = _xslope_slope(slope)
    pytest.importorskip("gmsh")
    from xslope.fem import build_fem_data, solve_ssrm
    from xslope.mesh import build_mesh_from_polygons, get_material_polygons

    for material in model["materials"]:
        material.update(E=1e5, nu=0.3)

    def reduce():
        mesh = build_mesh_from_polygons(get_material_polygons(model), size, "tri6")
        data = build_fem_data(model, mesh)
        return [solve_ssrm(data, F_min=0.7, F_max=1.34, capture_failure_state=False)["FS"]]

    return reduce


SAMPLERS = {"geotech-staff-engineer": staff_engineer_samples, "xslope": xslope_samples}
SEARCHERS = {
    "geotech-staff-engineer": staff_engineer_search,
    "xslope": xslope_search,
    "pyslope": pyslope_search,
}
