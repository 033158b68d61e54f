"""The warnings about unlikely input, and the notes about samples, carry their codes."""

import numpy as np
import pytest
from slopes import simple

from slopecal.stability.findings import codes_of
from slopecal.stability.model.cautions.tables import cautions
from slopecal.stability.model.clipping import clip
from slopecal.stability.model.parameters import Parameters

SOIL = {"name": "soil", "unit_weight": 20, "cohesion": 10, "friction_angle": 25}
SLOPE = simple(**SOIL)
SOFTENS = SOIL | {"residual_cohesion": 5, "residual_friction_angle": 15}
HALF_SOFTENED = {"softening": {"residual_factor": 0.5}}
GRADIENT = {"cohesion_gradient": 1, "cohesion_datum": 0}


@pytest.mark.parametrize(
    ("changes", "codes"),
    [
        ({}, ()),
        ({"units": "us", "layers": [SOIL | {"unit_weight": 120}]}, ()),
        ({"units": "us"}, ("unusual_unit_weight",)),
        ({"layers": [SOIL | {"unit_weight": 40}]}, ("unusual_unit_weight",)),
        ({"layers": [SOIL | {"friction_angle": 0.6}]}, ("unusual_friction_angle",)),
        ({"layers": [SOFTENS | GRADIENT]} | HALF_SOFTENED, ("no_residual_gradient",)),
        ({"water": {"unit_weight": 62.4}}, ("unusual_water_weight", "key_unused")),
        ({"water": {"piezometric_line": [[0, 0], [20, 5]]}}, ("short_piezometric_line",)),
    ],
)
def test_unlikely_input(changes, codes):
    assert codes_of(cautions(SLOPE.replace(**changes))) == codes


def test_a_sample_of_a_field_is_counted_once():
    cells_by_samples = np.array([[-0.1, 0.5, 1.2, -0.3], [-0.2, 0.4, 0.9, 0.1]])
    clipped, notes = clip({"soil.ru": cells_by_samples})
    assert clipped["soil.ru"].tolist() == [[0, 0.5, 1, 0], [0, 0.4, 0.9, 0.1]]
    assert notes == {"soil.ru raised to 0": 2, "soil.ru lowered to 1": 1}
    assert codes_of(notes) == ("raised_to_zero", "lowered_to_limit")


def test_a_residual_strength_above_its_peak_is_noted():
    parameters = Parameters(SLOPE.replace(layers=[SOFTENS], **HALF_SOFTENED))
    notes = parameters.above_peak({"soil.residual_friction_angle": np.array([20.0, 26.0, 30.0])})
    assert notes == {"soil.residual_friction_angle was above the peak value, and used as drawn,": 2}
    assert codes_of(notes) == ("residual_above_peak",)
