"""AGS4 files, on an invented one."""

import sys

import pytest

from slopecal.stability.model.inputs import InputError

_TABLES = """GROUP,ABBR
HEADING,ABBR_HDNG,ABBR_CODE,ABBR_DESC
DATA,GEOL_LEG,102,MADE GROUND

GROUP,GEOL
HEADING,LOCA_ID,GEOL_TOP,GEOL_BASE,GEOL_LEG,GEOL_GEO2
UNIT,,m,m,,
DATA,H1,2.00,6.00,201,soil
DATA,H1,0.00,2.00,102,soil

GROUP,SHBG
HEADING,LOCA_ID,SAMP_TOP,SAMP_REF,SPEC_REF,SHBG_PCOH,SHBG_PHI,SHBG_RPHI
UNIT,,m,,,kPa,deg,deg
DATA,H1,1.00,1,1,0,33,
DATA,H1,1.00,1,2,0,33,
DATA,H1,1.00,1,3,0,33,
DATA,H1,2.00,2,1,8,25,15
DATA,H1,6.00,3,1,,,

GROUP,SHBT
HEADING,LOCA_ID,SAMP_TOP,SAMP_REF,SHBT_NORM,SHBT_PEAK,SHBT_BDEN
UNIT,,m,,kPa,kPa,Mg/m3
DATA,H1,6.00,3,50,35,1.9
DATA,H1,6.00,3,100,60,2.1

GROUP,IVAN
HEADING,LOCA_ID,IVAN_DPTH,IVAN_IVAN
UNIT,,m,kPa
DATA,H1,3.00,40
DATA,H1,3.00,50
DATA,H1,4.00,>130
DATA,H1,5.00,refusal
DATA,H2,1.00,20

GROUP,LLPL
HEADING,LOCA_ID"""
AGS = "".join(
    (",".join(f'"{cell}"' for cell in line.split(",")) if line else "") + "\r\n"
    for line in _TABLES.split("\n")
)


@pytest.mark.parametrize("text", [AGS, "\ufeff" + AGS, AGS.replace("\r\n", "\n\n"), _TABLES])
def test_one_value_a_sample_by_stratum(read, values, text):
    data = read(text)
    assert values(data) == {
        "MADE GROUND.cohesion": [0],
        "MADE GROUND.friction_angle": [33],
        "201.cohesion": [8, 10],
        "201.friction_angle": [25, 26.565],
        "201.friction_angle_no_cohesion": [31.799],
        "201.residual_friction_angle": [15],
        "201.unit_weight": [19.62],
        "201.su": [45, 130],
        "unassigned.su": [20],
    }
    assert [skip.count for skip in data.skipped] == [1, 1]
    assert data.unused == ("groups LLPL",)


def test_strata_are_listed_downwards(read):
    strata = [
        g.stratum for g in read(AGS.replace('"1.00","1"', '"5.00","1"').replace("H2", "H1")).groups
    ]
    assert list(dict.fromkeys(strata)) == ["MADE GROUND", "201"]


def test_options(read, values):
    assert values(read(AGS, pool=True))["all.cohesion"] == [0, 8, 10]
    assert values(read(AGS, strata="geol_geo2", limits="skip"))["soil.su"] == [45]


def test_a_line_that_is_not_ags_is_counted(read):
    first = read(AGS.replace('"DATA","H2"', '"DAT","H2"')).skipped[0]
    assert (first.reason, first.places) == ("lines that are not AGS4", ("line 33",))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (AGS.replace(',"refusal"', ""), "Line 32"),
        (AGS + AGS, "duplicated"),
        (AGS.replace("Mg/m3", "stone"), "SHBT_BDEN.*'stone'"),
        (AGS.replace('"HEADING","ABBR', '"DATA","ABBR'), "HEADING line"),
        ('"**PROJ"\n"*PROJ_ID"\n', "AGS 3"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_only_ags_needs_the_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_ags4", None)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match=r"slopecal\[lab\]"):
        read(AGS)
    assert read("su\n40\n").groups[0].mean == 40
