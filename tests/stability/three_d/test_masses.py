"""The three-dimensional factor of safety, and the scan over positions and widths."""

import itertools
import math

import numpy as np
import pytest
from plain_columns import plain_factor
from scipy.integrate import quad
from slopes import simple

from slopecal import Slope, analyze
from slopecal.kernels.layout import LENGTH
from slopecal.kernels.methods.columns import solve_masses
from slopecal.kernels.methods.scanning import FIRST_FAILURE, LOCKED, NOT_A_NUMBER, scan
from slopecal.stability.model.embankment import Embankment
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.search.locating import locate
from slopecal.stability.slices.section import both_sides
from slopecal.stability.three_d.masses import Masses, band_weights

CLAY, CIRCLE = simple(height=5, depth=2, cohesion=25), (4.996, 9.017, 11.017)
SILT = simple(height=5, depth=2, cohesion=6, friction_angle=24)


def layered(sign=1, gradient=2, **more):
    def line(*points):
        return sorted([sign * x, y] for x, y in points)

    fill = {"unit_weight": 19, "saturated_unit_weight": 21, "cohesion": 6, "friction_angle": 28}
    silt = {"top": 1, "unit_weight": 18, "cohesion": 9, "friction_angle": 22, "ru": 0.2}
    clay = {"top": -0.7, "unit_weight": 17, "cohesion": 22, "cohesion_gradient": gradient}
    return Slope(
        units="si",
        geometry={"ground": line((-20, 0), (0, 0), (5, 3), (7, 3), (10, 5), (30, 5)), "base": -3},
        layers=[fill, silt, clay],
        water={"piezometric_line": line((-20, -0.2), (0, -0.2), (10, 3), (30, 3.5))},
        surcharges=[{"x": sorted([sign * 11, sign * 14]), "pressure": 15}],
        seismic={"kh": 0.08},
        **more,
    )


class Mass:
    def __init__(self, slope, circle=CIRCLE, ends="planar", varying=(), **more):
        self.parameters = Parameters(slope, varying)
        self.mean = self.parameters.values()
        located = locate(both_sides(self.parameters, "bishop", 200), self.mean, circle)
        self.section, self.shape = located.section, located.shape
        self.masses = Masses(self.parameters, Embankment(length=1e3, ends=ends, **more))

    def values(self, scale):
        """(rows, *scale.shape), with c, its gradient and tan(phi) multiplied by `scale`."""
        values = self.mean * np.ones(scale.size)
        values[len(self.parameters.products) :] *= scale.ravel()
        return self.masses.rows(values).reshape(-1, *scale.shape)

    def factor(self, width, end=0.0, scale=(1.0, 1.0)):
        values, pair = self.values(np.array([scale])), np.zeros((2, 1), int)
        lengths = np.array([end])
        return self.masses.factors(self.section, self.shape[None], width, lengths, values, pair)[0]


def ends_of(end):
    return "ellipsoidal" if end else "planar"


@pytest.mark.parametrize(("width", "factor"), [(10, 2.403), (20, 2.003), (50, 1.764), (100, 1.684)])
def test_reference_factors(width, factor):
    assert Mass(CLAY).factor(width) == pytest.approx(factor, abs=0.002)


def incline():
    """A plane at 2H:1V, and a circle of radius 10 whose centre is 6 from it."""
    geometry = {"ground": [[-40, -20], [40, 20]], "base": -20}
    slope = Slope(units="si", geometry=geometry, layers=[{"unit_weight": 20, "cohesion": 20}])
    return slope, (-6 / math.sqrt(5), 12 / math.sqrt(5), 10.0)


def test_a_circular_segment_with_planar_ends():
    base = 2 * math.acos(0.6) * 10**2
    end = quad(lambda r: 2 * math.acos(6 / r) * r * r, 6, 10)[0]
    drive = 20 / math.sqrt(5) * 2 / 3 * 8**3
    exact = 20 * (base * 15 + 2 * end) / (drive * 15)
    assert Mass(*incline()).factor(15) == pytest.approx(exact, rel=2e-4)


def test_a_spherical_cap():
    resisting = 20 * quad(lambda z: 2 * math.acos(6 / (r := math.sqrt(100 - z * z))) * r, -8, 8)[0]
    drive = 20 / math.sqrt(5) * math.pi * 8**4 / 4
    found = Mass(*incline(), ends="ellipsoidal").factor(16, 8)
    assert found == pytest.approx(10 * resisting / drive, rel=5e-4)


@pytest.mark.parametrize("end", [0, 6, 12])
@pytest.mark.parametrize(
    "slope",
    [
        CLAY,
        SILT,
        layered(),
        layered(gradient=-25),
        layered(tension_crack={"depth": 2.5, "water_depth": 2.2}),
    ],
    ids=["clay", "silt", "layered", "weakening", "cracked"],
)
def test_against_plain_columns(slope, end):
    z = np.linspace(0, 24, 49)
    scale = 1 + 0.3 * np.sin(z / 5 + 1)
    mass = Mass(slope, ends=ends_of(end))
    plain = plain_factor(slope, mass.shape, 24, end, lambda at: np.interp(at, z, scale))
    assert mass.factor(24, end, scale) == pytest.approx(plain, rel=1e-3)


def test_the_pressure_on_planar_ends_can_be_given():
    for k0 in (0, 0.8):
        mass = Mass(SILT, k0=k0)
        assert mass.factor(10) == pytest.approx(plain_factor(SILT, mass.shape, 10, k0=k0), rel=1e-3)


@pytest.mark.parametrize("end", [0, 8])
def test_mirroring_and_random_loads_leave_the_factor_alone(end):
    ends, varying = ends_of(end), ("layer1.unit_weight", "layer2.ru", "seismic.kh")
    factor = Mass(layered(), ends=ends).factor(20, end)
    mirrored = Mass(layered(-1), (-CIRCLE[0], *CIRCLE[1:]), ends)
    assert mirrored.factor(20, end) == pytest.approx(factor, rel=1e-9)
    assert Mass(layered(), ends=ends, varying=varying).factor(20, end) == pytest.approx(factor)


@pytest.mark.parametrize("end", [0, 8])
def test_a_submerged_mass_equals_its_buoyant_twin(end):
    soil = {"height": 5, "depth": 2, "cohesion": 6, "friction_angle": 24}
    sunk = simple(**soil).replace(water={"piezometric_line": [[-99, 7], [99, 7]]})
    twins = [Mass(s, ends=ends_of(end)) for s in (sunk, simple(**soil, unit_weight=20 - 9.81))]
    assert twins[0].factor(20, end) == pytest.approx(twins[1].factor(20, end), rel=1e-3)


@pytest.mark.parametrize("end", [0, 6])
@pytest.mark.parametrize("slope", [CLAY, SILT, layered()], ids=["clay", "silt", "layered"])
def test_the_factor_falls_to_plane_strain(slope, end):
    mass = Mass(slope, ends=ends_of(end))
    factors = [mass.factor(width, end) for width in (12, 30, 100, 1000, 1e7)]
    plane = analyze(slope, "bishop", circle=CIRCLE, slices=200).factor_of_safety
    assert np.all(np.diff(factors) < 0)
    assert factors[-1] == pytest.approx(plane, rel=1e-5)


def test_a_ring_too_short_to_slice_adds_nothing():
    """In so wide a section, the last ring of an end is within rounding of a point."""
    ground = [[-5e4, 0], [0, 0], [10, 5], [5e4, 5]]
    mass = Mass(CLAY.replace(geometry={"ground": ground, "base": -2}), ends="ellipsoidal")
    slices = mass.masses.cut(mass.section, mass.shape[None], np.array([[8.0]]))
    assert np.diff(slices.first).min() > 0 and slices.table[-1, LENGTH] == 0
    assert mass.factor(20, 8) == pytest.approx(Mass(CLAY, ends="ellipsoidal").factor(20, 8), 1e-3)


def test_an_end_shorter_than_the_mass_is_deep_is_not_admitted():
    assert Mass(SILT, ends="ellipsoidal").factor(20, 3) == math.inf


@pytest.mark.parametrize("lengths", [(0,), (6, 9)], ids=["planar", "ellipsoidal"])
@pytest.mark.parametrize("slope", [CLAY, layered()], ids=["clay", "layered"])
def test_the_scan_equals_solving_every_mass(slope, lengths):
    mass, lengths = Mass(slope, ends=ends_of(lengths[0])), np.array(lengths, float)
    points, n, spacing, masses = 11, 40, 3.0, mass.masses
    values = mass.values(np.exp(0.4 * np.random.default_rng(1).standard_normal((n, points))))
    slices = masses.cut(mass.section, mass.shape[None], lengths[None])
    reach = (lengths / spacing).astype(int)
    ends = masses.end_weights(lengths, spacing, reach.max() + 1, 0 * lengths)
    lowest, rings = np.full((points, n), np.inf), ends.shape[1]
    for a, b in itertools.product(range(len(lengths)), repeat=2):
        for i, j in itertools.combinations_with_replacement(range(reach[a], points - reach[b]), 2):
            weights = np.zeros((len(slices.per_surface), points))
            weights[0] = band_weights(spacing * np.array([i, j]), spacing, points)[0]
            for shape, joint, outward in ((a, i, -1), (b, j, 1)):
                k = np.arange(reach[shape] + 1)
                weights[1 + shape * rings :][:rings, joint + outward * k] += ends[shape][:, k]
            found = solve_masses(slices, values, weights[None], 0, np.arange(n))
            lowest[j + reach[b]] = np.minimum(lowest[j + reach[b]], found)
    level = lowest.min(axis=0) * np.resize([0.999, 1.001, 1.1, 1.3], n)
    outcome = np.zeros((3, n), np.int64)
    outcome[FIRST_FAILURE] = points
    scan(slices, values.transpose(0, 2, 1), level, spacing, ends, outcome)
    expected = np.r_[lowest < level, [[True] * n]].argmax(axis=0)
    assert outcome[FIRST_FAILURE].tolist() == expected.tolist()
    assert len(set(expected)) > 4


def test_the_scan_reports_what_it_could_not_judge():
    mass = Mass(SILT)
    scale = np.ones((5, 3))
    scale[2, 1:] = np.nan, 10.0
    outcome = np.zeros((3, 3), np.int64)
    slices = mass.masses.cut(mass.section, mass.shape[None], np.zeros((1, 1)))
    scan(slices, mass.values(scale), np.ones(3), 2.0, np.ones((1, 1, 1)), outcome)
    assert outcome[[NOT_A_NUMBER, LOCKED]].tolist() == [[0, 1, 0], [0, 0, 1]]
