"""CSV files and workbooks as people save them: the clean result, or a message."""

import contextlib
import dataclasses
import io
import re
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slopecal.files.lab.headings import parse_heading, property_of
from slopecal.files.lab.layers import layers_text
from slopecal.files.lab.reader import site_data
from slopecal.files.sheets import sheet as lab_sheets
from slopecal.stability.findings import OTHER
from slopecal.stability.model.inputs import InputError, InputWarning

PHI, GAMMA, PRIME = "\N{GREEK SMALL LETTER PHI}", "\N{GREEK SMALL LETTER GAMMA}", "\N{PRIME}"
CLEAN = "stratum,sample,c (kPa),phi (deg)\nclay,A,10.5,24\nclay,B,0,26.5\nsand,C,2,35\n"
EXPECTED = {
    "clay.cohesion": [10.5, 0],
    "clay.friction_angle": [24, 26.5],
    "sand.cohesion": [2],
    "sand.friction_angle": [35],
}
HEADINGS = {
    "cohesion": f"c|C'|c{PRIME} (kPa)|Cohesion c' [kN/m²]|c_prime_kpa|Effective cohesion|c peak"
    "|Cohesion intercept, psf|Drained cohesion|c' (CU)",
    "friction_angle": f"phi|{PHI}' (°)|FrictionAngle|phi_eff_deg|Angle of internal friction|Ø'"
    "|Angle of shearing resistance (degrees)|tan phi|Direct shear phi",
    "su": "Su|c_u (kPa)|Undrained shear strength, su (ksf)|Vane shear strength|qu (tsf)|UCS"
    "|Unconfined compressive strength (kPa)|Undrained cohesion|Torvane (tsf)|undrained_strength"
    "|su CAUC|Su (CK0UE)|Undrained shear strength CIUC|su, direct simple shear|IPEN_IPEN [kPa]",
    "unit_weight": f"unit_weight|{GAMMA} (kN/m³)|Bulk density Mg/m3|Total unit weight (lb/ft^3)"
    "|gamma_b|Unit Wt. (pcf)|wet density (g/cm3)",
    "dry_unit_weight": f"Dry density|{GAMMA}d|gamma_dry",
    "saturated_unit_weight": "gamma_sat|Saturated unit weight",
    "residual_cohesion": "c'r|Residual cohesion|c_res",
    "residual_friction_angle": f"{PHI}r|phi' (residual)|Ring shear phi",
    "total_cohesion": "c total|ccu|Total stress cohesion",
    "total_friction_angle": "phi_u|phi_cu|Undrained friction angle",
    "remoulded_su": "Remolded su|su_rem",
    None: "Particle density|Relative density|Cu (mg/kg)|C (%)|Cc|cohesion sd|Sleeve friction|cv"
    f"|Max dry density|{GAMMA}'|Weight|Pocket pen|phi cv|su/sigma v|Weight (g)|su (kips)|psi"
    "|°C|deg C|\N{DEGREE CELSIUS}|TRIT_CU [stone]",
}


@pytest.mark.parametrize(
    ("text", "name"), [(text, name) for name, row in HEADINGS.items() for text in row.split("|")]
)
def test_headings(text, name):
    heading = parse_heading(text)
    assert (heading and property_of(heading.quantity, heading.qualifiers, heading.test)) == name


SAVED = {
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "tabs and UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "mark and capitals": "\ufeff"
    + CLEAN.replace("stratum", "STRATUM").replace("clay,B", "Clay ,B"),
    "title and gaps": "Shear strength tests\nJob,1234\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "units row": CLEAN.replace("c (kPa),phi (deg)", "c,phi\n-,-,[kPa],°"),
    "units in cells": CLEAN.replace("10.5,24", "0.0105 MPa,24°"),
    "repeated rows": CLEAN + "clay,A,10.5,24\nclay,A,10.5,24\n",
    "repeated headings": CLEAN.replace("sand", "layer,id,phi,c\nsand").replace("2,35", "35,2"),
    "summary": CLEAN + "Mean,,4.2,28.5\nSD,,5.6,5.8\nTested in March\n",
    "long": "soil,id,parameter,value,unit\nclay,A,c',10.5,kPa\nclay,A,phi',24,deg\nclay,A,LL,45,%\n"
    "clay,B,c',0,kPa\nclay,B,phi',26.5,deg\nsand,C,c',2000,Pa\nsand,C,phi',35,°\n",
    "long by test": "unit,test,result\nclay,c,10.5\nclay,c,0\nclay,phi,24\nclay,phi,26.5\n"
    "sand,c,2\nsand,phi,35\n",
}


@pytest.mark.parametrize("name", SAVED)
def test_files_as_saved(read, values, name):
    assert values(read(SAVED[name])) == EXPECTED


def test_code_pages(read, values):
    with pytest.warns(InputWarning):
        assert values(read(CLEAN.replace("deg", "°").encode("cp1252"))) == EXPECTED
    assert values(read(CLEAN.replace("phi", PHI).encode("cp1253"), encoding="cp1253")) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("10.5", "<5"), r"line 2, 'c \(kPa\)'.*--limits"),
        (CLEAN.replace("10.5", "10-12"), "line 2.*not a number"),
        (CLEAN.replace("10.5", "10,5"), "line 2.*5 cells under 4"),
        (CLEAN.replace("10.5", "-999"), "line 2.*negative"),
        (CLEAN.replace("10.5", "1e999"), "line 2.*beyond any soil"),
        (CLEAN.replace("35", "350"), "line 4.*beyond any soil"),
        (CLEAN.replace("clay,A", '"clay,A'), "line 2.*quote"),
        (CLEAN.replace("(deg)", "(kPa)"), "cannot be in kPa"),
        ('stratum,su\nclay,"1,250"\n', r"may be 1\.25 or 1250"),
        ("stratum;su\nclay;1.250\n", r"may be 1\.25 or 1250"),
        ("su,cu\n1,2\n", "'su' and 'cu' both give su"),
        ("gamma (kN/m3)\n125\n", "beyond any soil"),
        ("phi\n0.55\n0.6\n", "tan phi"),
        ("c,qu (tsf)\n100,1\n", "no unit, and others differ"),
        ("depth,colour\n1,red\n", "it has 'depth', 'colour'"),
        ("stratum,su\n", "no results under them"),
        ("stratum,su\nclay,n/a\n", "holds no strength"),
        ("", "is empty"),
        (b"PK\x03\x04junk", "damaged"),
        (b"\xd0\xcf\x11\xe0", "xls"),
        ("id,normal,shear\n" + "".join(f"A,50,{i}\n" for i in range(9)), "stress at failure"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=f"lab.csv.*{message}"):
        read(text)


def test_the_table_settles_a_thousands_separator(read, values):
    assert values(read('su\n"1,250"\n80.5\n')) == {"all.su": [1250, 80.5]}
    assert values(read("su\n1,250\n80,5\n")) == {"all.su": [1.25, 80.5]}


def test_whatever_is_left_out_is_counted(read, values):
    text = "stratum,su,LL\nclay,40,50\nclay,n/a,51\nclay,<5,\nclay,,52\n"
    data = read(text, limits="skip")
    assert values(data) == {"clay.su": [40]}
    assert [s.places for s in data.skipped] == [("line 3",), ("line 4",), ("line 5",)]
    assert data.unused == ("column 'LL'",)
    skips = ("skipped_absent_results", "skipped_limits", "skipped_empty_rows")
    assert data.warning_codes[:3] == skips
    assert data.warnings[0] == "Left out, cells marked as having no result: 1 (line 3)."
    assert values(read(text, limits="use")) == {"clay.su": [40, 5]}


def test_units(read, values):
    text = "qu (tsf),unit weight (pcf)\n1.5,125\n"
    assert values(read(text)) == {"all.su": [1500], "all.unit_weight": [125]}
    assert values(read(text, units="si")) == {"all.su": [71.82], "all.unit_weight": [19.636]}
    assert read("su,gamma\n900,120\n").units == "us"
    assert values(read("bulk density\n2.0\n")) == {"all.unit_weight": [19.62]}
    assert "taken as kPa" in " ".join(read("su\n40\n").warnings)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("id,phi,phi residual\nA,30,18\n", "residual"),
        ("id,test,phi\nA,DS,30\nA,Direct shear (residual),18\n", "residual"),
        ("id,condition,phi\nA,Peak,30\nA,Residual,18\n", "residual"),
        ("Sample,Peak,,Residual,\n,c,phi,c,phi\nA,,30,,18\n", "residual"),
        ("Sample,Friction angle,Residual friction angle\n,phi,phi\nA,30,18\n", "residual"),
        ("id,phi',phi\nA,30,18\n", "total"),
        ("id,test,phi\nA,CD,30\nB,UU,18\n", "total"),
        ("id,test,phi\nA,CU effective,30\nA,CU total,18\n", "total"),
    ],
)
def test_kinds_of_strength_stay_apart(read, values, text, kind):
    expected = {"all.friction_angle": [30], f"all.{kind}_friction_angle": [18]}
    assert values(read(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "id,condition,su,phi,gamma\nA,Undisturbed,90,30,20\nB,Recompacted at optimum,40,25,18\n",
        "id,SHBG_COND,su,phi,gamma\nA,UNDISTURBED,90,30,20\nB,REMOULDED,40,25,18\n",
        "su,remoulded su,phi,remoulded phi,gamma,remoulded gamma\n90,40,30,25,20,18\n",
    ],
)
def test_remoulded_results_stay_apart(read, text):
    data = read(text)
    assert {(g.test, g.property): g.mean for g in (*data.groups, *data.other_groups)} == {
        ("unspecified", "su"): 90,
        ("unspecified", "remoulded_su"): 40,
        ("unspecified", "friction_angle"): 30,
        ("remoulded unspecified", "friction_angle"): 25,
        ("unspecified", "unit_weight"): 20,
        ("unspecified", "remoulded_unit_weight"): 18,
    }


def test_exported_fields_mean_what_they_do_in_an_ags_file(read, values):
    heads = "Undrained Shear Strength at failure [kPa],Corrected deviator stress at failure [kPa]"
    assert values(read(f"{heads}\n61,120\n,150\n")) == {"all.su": [61, 75]}
    points = "SAMP_REF,SHBT_NORM,SHBT_PVST,SHBT_PEAK\nA,40,50,35\nA,100,,60\n"
    assert values(read(points))["all.cohesion"] == [10]
    assert values(read("GEOL_GEOL,GEOL_FORM,TRIT_CU\n-,Till,80\n")) == {"Till.su": [80]}


def test_look_alikes(read, values):
    assert values(read("soil,Cu,Cc,phi\nResidual soil,6,1,33\n")) == {
        "Residual soil.friction_angle": [33]
    }
    assert values(read("test,c,phi\nUU,60,0\n"))["all.su"] == [60]
    assert values(read("drainage,c,phi\nUndrained,60,0\n"))["all.su"] == [60]
    assert "title says" in read("Residual results for job A\nc,phi\n0,14\n").warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "sample,normal_stress,shear_stress\nA,50,35\nA,100,60\nB,50,30\nA,200,110\nB,100,55\n",
        "sample,sigma_n,tau_f\nA,50,35\n,100,60\n,200,110\nB,50,30\n,100,55\n",
        "sample,depth,normal,shear\nA,1,50,35\nA,,100,60\nB,2,50,30\nB,2.0,100,55\n",
        "test,sigma1,tau1,sigma2,tau2\nT1,50,35,200,110\nT2,50,30,100,55\n",
        "id,property,value\nA,normal stress,50\nA,normal stress,100\nA,shear stress,35\n"
        "A,shear stress,60\nB,shear stress,30\nB,normal stress,50\nB,normal stress,100\n"
        "B,shear stress,55\n",
    ],
)
def test_raw_points(read, values, text):
    found = values(read(text))
    assert (found["all.cohesion"], found["all.friction_angle"]) == ([10, 5], [26.565] * 2)
    assert min(found["all.friction_angle_no_cohesion"]) > 28


def test_a_reported_result_outranks_the_fit_and_is_checked_against_it(read, values):
    data = read("id,normal,shear,c,phi\nA,50,35,8,33\nA,100,60,8,33\n")
    assert values(data)["all.friction_angle"] == [33]
    assert "from their points" in " ".join(data.warnings)


def test_pooling_keeps_tests_and_samples_apart(read):
    text = "layer,id,test,su\na,1,vane,10\nb,1,Vane,20\nb,1,vane,40\nb,2,UU,50\n"
    found = [(g.stratum, g.test, g.values, g.readings) for g in read(text, pool=True).groups]
    assert found == [("all", "vane", (10, 30), 3), ("all", "undrained triaxial", (50,), 1)]


def test_an_accent_is_the_same_however_it_is_stored(read, values):
    text = "layer,su\nmarné,1\nmarne\N{COMBINING ACUTE ACCENT},2\n"
    assert values(read(text)) == {"marné.su": [1, 2]}


def test_empty_strata(read, values):
    blocks, gap = "layer,su\na,1\n,2\nb,3\n,4\n", "layer,su\na,1\na,2\n,3\n"
    assert values(read(blocks)) == {"a.su": [1, 2], "b.su": [3, 4]}
    assert values(read(gap)) == {"a.su": [1, 2], "unassigned.su": [3]}
    assert values(read("layer,zone,su\na,x,1\n", strata="Zone")) == {"x.su": [1]}


def test_the_row_limit(read, monkeypatch):
    monkeypatch.setattr(lab_sheets, "MOST_ROWS", 3)
    with pytest.raises(InputError, match="limit of 3 rows"):
        read(CLEAN)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Old" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_sheets(read, values):
    head = [None, "Layer", "Sample", "phi"]
    data = read(
        workbook(
            Cover=[["Job 12"]],
            Peak=[["Results"], [], head, [None, 1, 7, 30], [None, "1", 8, "31,5"]],
            Residual=[head, [None, 1, 7, 18]],
            Summary=[["Layer", "phi"], [1, 30.75]],
            Old=[head, [None, 1, 9, 50]],
        )
    )
    assert values(data) == {"1.friction_angle": [30, 31.5], "1.residual_friction_angle": [18]}
    assert {text.split("'")[1] for text in data.unused} == {"Cover", "Summary", "Old"}


def test_a_sheet_for_each_stratum(read, values):
    data = read(workbook(Fill=[["su"], [30]], Clay=[["su"], [50]]))
    assert values(data) == {"Fill.su": [30], "Clay.su": [50]}


def test_formulas_need_their_saved_values(read, values):
    content = workbook(Lab=[["id", "su"], ["A", "=80/2"]])
    with pytest.raises(InputError, match=r"sheet 'Lab' row 2, 'su'.*no saved value"):
        read(content)
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(out := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, re.sub(b"<v ?/>|<v></v>", b"<v>40</v>", old.read(name)))
    assert values(read(out.getvalue())) == {"all.su": [40]}


_HEADS = [
    "stratum",
    "id",
    "test",
    "c",
    "phi",
    "qu (tsf)",
    "gamma",
    "normal",
    "shear",
    "property",
    "value",
    "unit",
    "depth",
    "x",
]
_CELLS = [
    "",
    "",
    "0",
    "1",
    "19",
    "30",
    "45.5",
    "1e-300",
    "<5",
    "n/a",
    '"1,250"',
    "kPa",
    "UU",
    "residual",
    "phi",
    "mean",
    "a",
    '"',
    "°",
]


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.data())
def test_any_table_gives_an_answer_or_a_clean_error(tmp_path_factory, source):
    heads = source.draw(st.lists(st.sampled_from(_HEADS), min_size=1, max_size=6, unique=True))
    cell = st.sampled_from(_CELLS) | st.integers(0, 34).map(str)
    rows = source.draw(st.lists(st.tuples(*[cell] * len(heads)), max_size=7))
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text("\n".join(map(",".join, [heads, *rows])), encoding="utf-8")
    with contextlib.suppress(InputError):
        data = site_data(path)
        assert "nan" not in repr(dataclasses.asdict(data)) + layers_text(data)
        assert OTHER not in data.warning_codes
