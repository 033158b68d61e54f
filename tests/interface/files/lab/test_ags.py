"""AGS4 files, on an invented one."""

import pytest

from slopecal.files.lab.layers import layers_text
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
        (AGS.replace(',"refusal"', ""), "line 32: IVAN has 2 cells under 3"),
        (AGS + AGS, "duplicated"),
        (AGS.replace("Mg/m3", "stone"), "SHBT_BDEN.*'stone'"),
        (AGS.replace('"HEADING","LOCA_ID","GEOL', '"DATA","LOCA_ID","GEOL'), "HEADING line"),
        ('"**PROJ"\n"*PROJ_ID"\n', "holds no strength"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_bare_quotes_and_faults_in_groups_that_are_not_needed(read, values):
    text = AGS.replace('"soil"', '"2" gravel, "soft""') + '"GROUP","LLPL"\n"DATA","a","b"\n'
    data = read(text, strata="GEOL_GEO2")
    assert values(data)['2" gravel, "soft".su'] == [45, 130]
    assert {"bare_quotes", "skipped_faulty_lines"} <= set(data.warning_codes)


@pytest.mark.parametrize("placeholder", ["-", "NA", "n/a", "\N{EN DASH}", "Unknown"])
def test_a_placeholder_names_no_stratum(read, values, placeholder):
    assert "soil.su" in values(read(AGS.replace('"201"', f'"{placeholder}"')))
    table = f"stratum,su\nclay,1\nclay,2\n{placeholder},3\n"
    assert values(read(table)) == {"clay.su": [1, 2], "unassigned.su": [3]}


def test_each_stage_takes_the_condition_and_the_test_of_its_own_specimen(read):
    data = read(
        """GROUP,ABBR
HEADING,ABBR_HDNG,ABBR_CODE,ABBR_DESC
DATA,SHBG_COND,RC,Recompacted at 2.5 kg
GROUP,SHBG
HEADING,SAMP_TOP,SPEC_REF,SHBG_TYPE,SHBG_COND
DATA,1,a,SMALL SBOX,UNDISTURBED
DATA,1,b,SMALL SBOX,RC
DATA,1,c,SMALL RSHEAR,
GROUP,SHBT
HEADING,SAMP_TOP,SPEC_REF,SHBT_NORM,SHBT_PEAK
UNIT,m,,kPa,kPa
DATA,1,c,100,30
DATA,1,b,100,50
DATA,1,a,100,100
"""
    )
    angles = {group.test: round(group.mean) for group in data.other_groups}
    assert angles == {"shear box": 45, "remoulded shear box": 27, "ring shear": 17}
    assert "\nfriction_angle = 45 " in layers_text(data)


def test_a_drained_test_gives_no_su(read, values):
    data = read("GROUP,TREG\nHEADING,TREG_TYPE,TREG_CU\nUNIT,,kPa\nDATA,CIUC,60\nDATA,CD,200\n")
    assert values(data) == {"unassigned.su": [60]}
    assert {"skipped_drained_su", "su_after_consolidation"} <= set(data.warning_codes)


def test_version_3_with_wrapped_and_continued_lines(read, values):
    data = read(
        """"**GEOL"
"*HOLE_ID","*GEOL_TOP",
"*GEOL_BASE","*GEOL_DESC"
"<UNITS>","m",
"m",""
"A","0","9","Firm grey "
"<CONT>","","","clay"

"**TRIG"
"*HOLE_ID","*SAMP_TOP","*TRIG_TYPE","*TRIG_COND","*TRIG_CU","*TRIG_PHI"
"<UNITS>","m","","","kN/m2","deg"
"A","1","UU","","","2"
"<CONT>","","","","50",""
"A","2","CU","","","27"
"A","3","UU","Remoulded","",""

"**TRIX"
"*HOLE_ID","*SAMP_TOP","*?TRIX_CU"
"<UNITS>","m","kN/m2"
"A","3","20"
"""
    )
    assert values(data) == {
        "Firm grey clay.su": [50],
        "Firm grey clay.friction_angle": [27],
        "Firm grey clay.total_friction_angle": [2],
        "Firm grey clay.remoulded_su": [20],
    }
