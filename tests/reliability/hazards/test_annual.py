"""The annual pf, against a lognormal fragility under a power-law hazard."""

import json
import math

import numpy as np
import openpyxl
import pytest
from scipy import stats
from slopes import simple
from typer.testing import CliRunner

from slopecal import (
    Estimate,
    Hazard,
    InputError,
    RandomVariable,
    analyze,
    load_hazard,
    load_slope,
    parametric_study,
    probability_of_failure,
    write_example,
)
from slopecal.cli import app
from slopecal.reliability.hazards.annual import integrate
from slopecal.stability.findings import codes_of

MEDIAN, SPREAD, POWER = 4.0, 0.3, 4.0
ROWS = np.geomspace(1, 20, 60)
HAZARD = Hazard(values=ROWS.tolist(), annual_exceedance=(ROWS**-POWER).tolist())
#: H(median) exp(k^2 spread^2 / 2), where H(v) = v^-k.
EXACT = MEDIAN**-POWER * math.exp((POWER * SPREAD) ** 2 / 2)
CLOSE = np.geomspace(1, 20, 25).tolist()


def exact(values):
    return {v: Estimate(via="form", pf=stats.lognorm(SPREAD, scale=MEDIAN).cdf(v)) for v in values}


def sampled(values, count):
    """What sampling gives at best: a whole number of failures, and its interval."""
    estimates = {}
    for value, estimate in exact(values).items():
        test = stats.binomtest(round(count * estimate.pf), count)
        interval = tuple(test.proportion_ci())
        estimates[value] = Estimate(via="mc", pf=test.statistic, pf_interval=interval)
    return estimates


def test_the_closed_form():
    annual = integrate(HAZARD, exact(CLOSE))
    assert (annual.pf, annual.warnings) == (pytest.approx(EXACT, rel=0.02), ())
    finer = integrate(HAZARD, exact(np.geomspace(1, 20, 200).tolist()))
    assert finer.pf == pytest.approx(EXACT, rel=2e-3)


def test_values_where_no_sample_or_every_sample_fails_do_no_harm_if_they_do_not_matter():
    annual = integrate(HAZARD, sampled(CLOSE, 20_000))
    assert (annual.pf, annual.warnings) == (pytest.approx(EXACT, rel=0.02), ())
    assert annual.interval[0] < EXACT < annual.interval[1]


@pytest.mark.parametrize(
    ("estimates", "code"),
    [
        (exact(CLOSE[8:]), "hazard_below_values"),
        (exact(CLOSE[:9]), "hazard_above_values"),
        (exact([1, 6, 20]), "fragility_coarse"),
        (sampled(CLOSE, 200), "fragility_no_failures"),
        (exact(CLOSE) | {3.0: Estimate(via="form", pf=None)}, "fragility_unconverged"),
    ],
)
def test_each_doubt_is_warned_of(estimates, code):
    (warning,) = integrate(HAZARD, estimates).warnings
    assert warning.code == code
    if "most_added" in warning.values:  # what is missing is real, and within the bound
        missing = EXACT - integrate(HAZARD, estimates).pf
        assert 0.1 * EXACT < missing < warning.values["most_added"]


def test_a_rough_a_falling_and_an_empty_curve_are_warned_of():
    def codes(estimates):
        return codes_of(integrate(HAZARD, estimates).warnings)

    assert "fragility_imprecise" in codes(sampled(CLOSE[7:], 15))
    assert "fragility_falls" in codes(dict(zip(CLOSE[::-1], exact(CLOSE).values(), strict=True)))
    assert "fragility_no_failures" in codes(sampled(CLOSE[:3], 100))
    assert integrate(HAZARD, {v: Estimate(via="form", pf=None) for v in CLOSE}).pf is None


def test_a_hazard_may_end_at_zero():
    hazard = Hazard(values=[3, 1, 2], annual_exceedance=[0, 1, 0.1])
    assert hazard.exceedance([1.5, 2.5, 4]) == pytest.approx([0.1**0.5, 0.05, 0])


ON_CIRCLE = {"method": "bishop", "circle": (6.0, 20.0, 22.0), "via": "form"}


def test_a_study_of_a_slope_matches_the_closed_form():
    """On clay F = c / (k gamma), so a lognormal c has a lognormal fragility in the unit weight."""
    strength = RandomVariable(mean=60, cov=0.2, distribution="lognormal")
    slope = simple(depth=5, cohesion=strength, unit_weight=RandomVariable(mean=20, cov=0.1))
    spread = math.sqrt(math.log(1.04))
    median = 20 * analyze(slope, "bishop", circle=ON_CIRCLE["circle"]).factor_of_safety / 1.04**0.5
    rows = np.geomspace(12, 70, 16)
    hazard = Hazard(values=rows.tolist(), annual_exceedance=((rows / 12) ** -5).tolist())
    study = parametric_study(slope, "soil.unit_weight", rows, hazard=hazard, **ON_CIRCLE)
    expected = (median / 12) ** -5 * math.exp((5 * spread) ** 2 / 2)
    assert study.annual_pf == pytest.approx(expected, rel=0.02)
    assert [code for code in study.warning_codes if "hazard" in code] == ["hazard_replaces_scatter"]


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("soil.unit_weight", [25, 30], "values: must span some of the hazard"),
        ("soil.cohesion.cov", [1, 2], "is of a load or a level"),
        ("soil.cohesion", [10, 15], "nothing other than soil.cohesion is random"),
    ],
)
def test_a_senseless_study_is_refused(name, values, message):
    slope = simple(cohesion=RandomVariable(mean=60, cov=0.2))
    with pytest.raises(InputError, match=message):
        parametric_study(slope, name, values, hazard=HAZARD)


def test_the_dike_has_one_annual_pf_whether_its_flood_is_a_hazard_or_a_variable(tmp_path):
    dike, flood = write_example("river_dike", tmp_path)
    arguments = "--vary aquifer.rise --values 0:3:7 --method bishop --via form --circle 28 8.5 14.5"
    files = ["--hazard", str(flood), "--out", str(tmp_path), "--json"]
    record = json.loads(
        CliRunner().invoke(app, ["study", str(dike), *arguments.split(), *files]).stdout
    )
    direct = probability_of_failure(
        load_slope(dike), "importance", "bishop", circle=(28, 8.5, 14.5), samples=4000, jobs=1
    )
    assert record["annual_pf"] == pytest.approx(direct.pf, rel=0.15)
    assert (tmp_path / "hazard.png").exists()


@pytest.mark.parametrize(
    "text",
    [
        "value,annual_exceedance\n2.5,0.1\n3.5,1e-3\n",
        "\ufeffFloods\r\nNote;Annual exceedance (1/yr);Value [m]\r\nrare;0,001;3,5\r\n;0,1;2,5\r\n",
    ],
)
def test_a_csv_file_is_read(text, tmp_path):
    (path := tmp_path / "flood.csv").write_text(text, "utf-8")
    assert load_hazard(path).exceedance([2.5, 3.5]) == pytest.approx([0.1, 0.001])


def test_a_workbook_is_read(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on each value"])
    sheet = book.create_sheet("Flood")
    for row in (["value", "annual_exceedance"], [2, 0.1], [3, 0.01]):
        sheet.append(row)
    book.save(path := tmp_path / "flood.xlsx")
    assert load_hazard(path) == Hazard(values=[2, 3], annual_exceedance=[0.1, 0.01])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,10\n2,100", "not a percentage or a return period"),
        ("1,0.01\n2,0.1", "must fall as the value rises"),
        ("1,0.1\n1,0.01", "1 is given twice"),
        ("1,0.1\n2,", "line 3, annual_exceedance: is empty"),
        ("1,0.1\nhigh,0.01", "line 3, value: 'high' is not a number"),
        ("1,0.1", "two or more rows"),
    ],
)
def test_a_faulty_file_is_refused(rows, message, tmp_path):
    (path := tmp_path / "flood.csv").write_text(f"value,annual_exceedance\n{rows}\n")
    with pytest.raises(InputError, match=message):
        load_hazard(path)
