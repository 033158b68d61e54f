"""One self-contained HTML page for a result, to print and put in a calculation package."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from slopecal.calibration.checks.result import DesignCheck
from slopecal.calibration.results.store import Calibration, versions
from slopecal.files.paths import check_suffix, writing
from slopecal.reliability.continuum.plane import CollapseReliability
from slopecal.reliability.slopes.failure import SlopeReliability
from slopecal.reports.calibration import calibration_page
from slopecal.reports.check import check_page
from slopecal.reports.collapse import collapse_page
from slopecal.reports.parts import Page
from slopecal.reports.reliability import reliability_page
from slopecal.stability.findings import without_repeats
from slopecal.stability.model.inputs import InputError


def write_report(result: object, path: Path | str, *, warnings: Iterable[str] = ()) -> Path:
    """Write a result as one HTML page, with its inputs, method, warnings and figures.

    The page needs no other file and runs no script.

    Parameters
    ----------
    result : DesignCheck, SlopeReliability or Calibration
        What `check_design`, `probability_of_failure`, `calibrate` or `load_factors` returned.
    path : Path or str
        The file to write. Its name must end in .html or .htm.
    warnings : iterable of str
        Further warnings to list before the result's own, such as those raised as its input file
        was read.

    Returns
    -------
    Path
        The file written.

    Raises
    ------
    InputError
        If the result is of another kind, or the file has another suffix or cannot be written.
    """
    path = Path(path)
    check_suffix(path, (".html", ".htm"))
    page = _page(result)
    page = replace(page, warnings=without_repeats([*warnings, *page.warnings]))
    content = _render(page).encode("utf-8", "replace")
    with writing(path):
        path.write_bytes(content)
    return path


def _page(result: object) -> Page:
    if isinstance(result, DesignCheck):
        return check_page(result)
    if isinstance(result, SlopeReliability):
        return reliability_page(result)
    if isinstance(result, CollapseReliability):
        return collapse_page(result)
    if isinstance(result, Calibration):
        return calibration_page(result)
    raise InputError(
        f"a {type(result).__name__} has no report; give the result of check_design, "
        "probability_of_failure or calibrate",
        "result",
    )


def _render(page: Page) -> str:
    """Fill in the template, escaping every value."""
    template = files("slopecal.reports").joinpath("page.html").read_text("utf-8")
    jinja = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return jinja.from_string(template).render(
        page=page,
        versions=page.versions or versions(),
        written=datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %z"),
    )
