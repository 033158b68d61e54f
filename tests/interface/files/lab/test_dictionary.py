"""The AGS fields that are read, against the standard dictionary."""

import re

import pytest

from slopecal.files.lab.dictionary import RESULTS, ROLE_FIELDS, standard_fields
from slopecal.files.lab.headings import parse_heading, parse_role, property_of
from slopecal.files.lab.phrases import unit_of

STANDARD = standard_fields()
TYPICAL = {"kPa": 40, "MPa": 0.04, "deg": 30, "Mg/m3": 2, "kg/m3": 2000, "kN/m3": 19}


def test_every_strength_and_density_is_used_or_named_as_not_used(read):
    wanted = {
        field: unit
        for field, (description, unit) in STANDARD.items()
        if unit in TYPICAL
        and ("m3" in unit or re.search("(?i)strength|cohesi|fricti|shear stress|vane", description))
    }
    assert len(wanted) >= 100  # as many as edition 4.1.1 has
    groups = {}
    for field in {*wanted, *RESULTS} & STANDARD.keys():
        groups.setdefault(field.partition("_")[0], []).append(field)
    text = ""
    for group, fields in groups.items():
        units = [STANDARD[field].unit for field in fields]
        text += f"GROUP,{group}\nHEADING,{','.join(fields)}\nUNIT,{','.join(units)}\n"
        text += f"DATA,{','.join(str(TYPICAL[unit]) for unit in units)}\n"
    data = read(text)
    used = {column.split()[0] for column in data.columns}
    named = set(data.unused[-1].removeprefix("fields ").split(", "))
    assert wanted.keys() - used - named == set()
    assert not used & named


def test_a_field_that_is_not_standard_is_named_if_its_unit_is_that_of_a_strength(read):
    data = read("GROUP,LVAN\nHEADING,LVAN_VNPK,LVAN_X,LVAN_Y\nUNIT,kPa,kPa,mm\nDATA,40,50,19\n")
    assert data.unused == ("fields LVAN_X",)


@pytest.mark.parametrize("field", sorted(RESULTS.keys() & STANDARD.keys()))
def test_a_result_is_the_same_by_its_code_and_by_its_description(field):
    description, unit = STANDARD[field]
    code, words = (parse_heading(f"{name} [{unit}]") for name in (field, description))
    assert code.unit == words.unit == unit_of(unit)
    assert property_of(*code[:3]) == property_of(*words[:3])


@pytest.mark.parametrize("role", ROLE_FIELDS)
def test_a_label_is_known_by_its_code_and_by_its_description(role):
    for field in STANDARD.keys() & set(ROLE_FIELDS[role]):
        description, unit = STANDARD[field]
        assert parse_role(field).name == parse_role(f"{description} [{unit}]").name == role
