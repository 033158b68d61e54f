"""The remedies that errors give for a newcomer's slips."""

import pytest

from slopecal import InputError, Layer, Slope, Strength


@pytest.mark.parametrize(("symbol", "key"), [("phi", "friction_angle"), ("Su", "cohesion")])
def test_a_symbol_is_sent_to_its_key(symbol, key):
    with pytest.raises(InputError, match=f"did you mean '{key}'"):
        Layer(unit_weight=20, **{symbol: 20})


def test_one_table_in_place_of_a_list_is_told_of_double_brackets():
    with pytest.raises(InputError, match=r"layers: must be a list.*\[\[ \]\]"):
        Slope(units="si", geometry={"height": 5, "slope": 30}, layers={"unit_weight": 20})


def test_the_strength_above_water_takes_its_keys_just_as_a_layer_does():
    # A shared base class would put these keys before a layer's name, in files and in messages.
    for key, field in Strength.model_fields.items():
        assert repr(field) == repr(Layer.model_fields[key])
