"""The remedies that errors give for a newcomer's slips."""

import pytest

from slopecal import InputError, Layer, Slope


@pytest.mark.parametrize(("symbol", "key"), [("phi", "friction_angle"), ("Su", "cohesion")])
def test_a_symbol_is_sent_to_its_key(symbol, key):
    with pytest.raises(InputError, match=f"did you mean '{key}'"):
        Layer(unit_weight=20, **{symbol: 20})


def test_one_table_in_place_of_a_list_is_told_of_double_brackets():
    with pytest.raises(InputError, match=r"layers: must be a list.*\[\[ \]\]"):
        Slope(units="si", geometry={"height": 5, "slope": 30}, layers={"unit_weight": 20})
