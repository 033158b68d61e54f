"""Every key of a slope file is either modelled, and then has its effect, or is refused by name."""

import numpy as np
import pytest
from zoned_slopes import CLAY, FILL, ROCK, box, zoned

import slopecal
from slopecal import InputError, RandomVariable, analyze, collapse
from slopecal.stability.continuum.body import Body
from slopecal.stability.continuum.meshing.first_mesh import first_mesh
from slopecal.stability.continuum.plane import Plane
from slopecal.stability.continuum.region import Region
from slopecal.stability.continuum.scope import REFUSED, TAKEN
from slopecal.stability.model.parameters import Parameters

LINE = [[-30, 0], [0, 0], [20, 6], [60, 7]]
WET = {"piezometric_line": LINE}
HEAD = {"name": "deep", "points": [[-30, 1], [60, 9]]}
FIELD = [[x, y, 9.81 * (np.interp(x, *np.transpose(LINE)) - y)] for x, _ in LINE for y in (-11, 11)]


@pytest.mark.parametrize("table", TAKEN)
def test_every_key_is_modelled_or_refused(table):
    keys = set(getattr(slopecal, table).model_fields)
    assert keys - set(TAKEN[table].split()) - set(REFUSED) == set()
    assert not set(TAKEN[table].split()) & set(REFUSED)


@pytest.mark.parametrize(
    ("layer", "key"),
    [
        ({"unit_weight": 20, "power_curve": {"a": 1.4, "b": 0.8}}, "layers[1].power_curve"),
        ({**FILL, "above_water": {"envelope": [[0, 0], [9, 7]]}}, "layers[1].above_water.envelope"),
    ],
)
def test_a_refusal_names_the_key(layer, key):
    with pytest.raises(InputError, match="not modelled") as error:
        collapse(zoned(layer, water=WET))
    assert error.value.key == key


#: Each changes F by far more than the two methods differ.
MODELLED = {
    "strength_factor": zoned({**FILL, "strength_factor": 0.8}),
    "above_water": zoned({**FILL, "above_water": {"cohesion": 60}}, water=WET),
    "field": zoned(FILL, water={"pore_pressures": FIELD}),
    "suction": zoned(
        {**FILL, "suction_angle": 20}, water={"piezometric_line": [[-30, -4], [60, -4]]}
    ),
    "named line": zoned({**FILL, "water": "deep"}, water={"lines": [{**HEAD, "points": LINE}]}),
    "rise": zoned(FILL, water={"piezometric_line": np.subtract(LINE, [0, 3]).tolist(), "rise": 3}),
    "kv": zoned(CLAY, base=-2, seismic={"kv": 0.2}),
    "sloping base": zoned(CLAY, base=[[-30, -1], [0, -1], [60, 8]]),
}


@pytest.mark.parametrize("key", MODELLED)
def test_a_key_has_the_effect_that_it_has_on_slices(key):
    slices = analyze(
        MODELLED[key], noncircular=key == "sloping base", circles_only=key != "sloping base"
    )
    found = collapse(MODELLED[key], elements=2000 if key == "sloping base" else 100)
    assert found.factor_of_safety == pytest.approx(slices.factor_of_safety, rel=0.04)


def test_impenetrable_bedrock_is_a_base():
    on_rock = collapse(zoned(CLAY, {**ROCK, "top": -2}), elements=1500)
    on_base = collapse(zoned(CLAY, base=-2), elements=1500)
    assert on_rock.factor_of_safety == pytest.approx(on_base.factor_of_safety, rel=0.005)


def test_an_impenetrable_block_rides_on_the_slide_in_one_piece():
    mechanism = collapse(zoned(CLAY, {**ROCK, "polygon": box(8, 14, 0, 3)}), elements=100).mechanism
    nodes = np.unique(mechanism.triangles[mechanism.layers == 1])
    points, velocity = mechanism.nodes[nodes], mechanism.velocity[0, nodes, :2]
    stretching = ((velocity - velocity[0]) * (points - points[0])).sum(axis=1)
    assert np.linalg.norm(velocity, axis=1).min() > 0.1
    assert abs(stretching).max() < 0.01


def test_a_sample_of_the_water_level_loads_the_mesh_as_that_level_does():
    def region(rise, varying=()):
        soil = {**FILL, "saturated_unit_weight": 23, "suction_angle": 10}
        return Region(Parameters(zoned(soil, water={**WET, "rise": rise}), varying), 1)

    random, fixed = region(RandomVariable(mean=0, sd=1), ["water.rise"]), region(1.5)
    plane = Plane(first_mesh(random), random)
    at_mean, sampled = (
        Body(random, plane).loading(random.parameters.values({"water.rise": np.array([rise])}))
        for rise in (0.0, 1.5)
    )
    expected = Body(fixed, plane).loading(fixed.parameters.values()).forces
    change = np.linalg.norm(expected - at_mean.forces)
    assert np.linalg.norm(sampled.forces - expected) < 0.05 * change
