"""The printable pages, as a browser shows them."""

import json
import os
import re
import shutil

import pytest
from typer.testing import CliRunner

from slopecal import InputError, check_design, load_slope, write_report
from slopecal.cli import app

MARKUP = "<script>document.title='x'</script><img src=gone.png> &amp; {{ 7*7 }} $x^$ Böschung"
NAME = '<b>"clay"</b>'
SLOPE = f"""
title = {json.dumps(MARKUP + " " + "W" * 150)}
units = "si"
geometry = {{ height = 10, slope = "2H:1V", depth = 2 }}
search = {{ circles = 300 }}
surcharges = [{{ x = [22, 30], pressure = [12, 6] }}]
[[layers]]
name = {json.dumps(NAME)}
unit_weight = 20
cohesion = {{ mean = 45, cov = 0.25, distribution = "lognormal" }}
"""
SWEEP = f"""
title = {json.dumps(MARKUP)}
units = "si"
method = "bishop"
samples = 4000
seed = 31
[grid]
slope_file = "slope.toml"
cov = [0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4]
target_pf = [0.1, 1e-4]
"""
QUICK = ["--method", "bishop", "--samples", "4000", "--seed", "31", "--jobs", "1"]
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """Each command's page, with the JSON of the same run."""
    folder, made = tmp_path_factory.mktemp("reports"), {}
    slope, sweep = folder / "slope.toml", folder / "sweep.toml"
    slope.write_text(SLOPE, "utf-8")
    sweep.write_text(SWEEP, "utf-8")
    for name, arguments in {
        "check": [slope, "--pf", "0.01", "--solve", "height", *QUICK],
        "reliability": [slope, "--via", "importance", *QUICK],
        "calibrate": [sweep, "--out", folder / "out", "--jobs", "1"],
    }.items():
        path = folder / name / "page.html"
        run = CliRunner().invoke(app, [name, *map(str, arguments), "--json", "--report", str(path)])
        assert run.exit_code == 0, run.output
        made[name] = path, json.loads(run.stdout)
    return made


@pytest.fixture(scope="module")
def browser():
    found = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not found:
        pytest.skip("Chromium is not on PATH, nor named by CHROMIUM")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-quic", "--disable-background-networking", "--disable-sync"]
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=found, args=quiet)


def expected(command, data):
    if command == "check":
        factor, limit = data["factored_factor_of_safety"], data["limit"]["value"]
        numbers = [f"{data['psi']:.3f}", f"factored F = {factor:.3f}", f"{data['pf']:.3g}"]
        return ["Not acceptable", *numbers, f"passes: {limit:g} m", *data["warnings"]]
    if command == "reliability":
        return [f"{data['pf']:.3g}", f"{data['beta']:.3f}", "Design point", *data["warnings"]]
    psi = [f"{row['psi']:.3f}" for row in data["factors"] if row["psi"]]
    return [*psi, "7 of 14 grid points: no factor (too few samples)"]


@pytest.mark.parametrize("command", ["check", "reliability", "calibrate"])
def test_the_page_is_whole_inert_and_printable_in_chromium(pages, browser, command):
    path, data = pages[command]
    page, fetched, complaints = browser.new_page(viewport={"width": 673, "height": 900}), [], []
    page.on("request", lambda request: fetched.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.goto(path.as_uri())
    assert [url for url in fetched if not url.startswith("data:")] == [path.as_uri()]
    assert not complaints
    assert page.inner_text("h1").startswith(MARKUP) and MARKUP in page.title()
    assert page.locator("script, b, link, iframe").count() == 0
    text = page.inner_text("body")
    inputs = [f"{NAME}.cohesion", "lognormal", "pressure_right", "seed 31", "numba", "Bishop"]
    assert [words for words in inputs + expected(command, data) if words not in text] == []
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert widths and min(widths) > 300
    page.emulate_media(media="print")  # the viewport is as wide as the text on A4
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 8


def test_text_is_escaped_and_nothing_is_linked(pages):
    for path, _ in pages.values():
        html = path.read_text("utf-8")
        assert "&lt;script&gt;" in html and not re.search(
            r"<script|<b>|href=|<img src=(?!\"data)", html
        )


def test_a_bad_path_is_refused_before_the_job_and_python_writes_the_same_page(pages, tmp_path):
    run = CliRunner().invoke(app, ["check", "absent.toml", "--psi", "0.7", "--report", "a.toml"])
    assert run.exit_code == 2 and "ends in .html" in run.stderr
    slope = load_slope(pages["check"][0].parents[1] / "slope.toml")
    certain = slope.replace(layers=[{"unit_weight": 20, "cohesion": 90}])
    found = check_design(certain, preset="general", method="bishop")
    html = write_report(found, tmp_path / "a.html", warnings=["Mind <this>"]).read_text("utf-8")
    assert "Acceptable" in html and "nothing in the slope is random" in html
    assert "Mind &lt;this&gt;" in html
    with pytest.raises(InputError, match="has no report"):
        write_report(found.nominal, tmp_path / "b.html")
    with pytest.raises(InputError, match="cannot be written"):
        write_report(found, tmp_path / "a.html" / "b.html")
