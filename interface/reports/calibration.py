"""The page of a sweep."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from slopecal.calibration.psi.notes import notes_by_code
from slopecal.calibration.results.store import Calibration
from slopecal.files.slope_file import slope_from_tables
from slopecal.plots.figures import design_figures
from slopecal.reports import findings
from slopecal.reports.factor_tables import Row, factors_section
from slopecal.reports.inputs import slope_section, units_fact, value_text
from slopecal.reports.parts import Fact, Page, Section, picture
from slopecal.stability.findings import Finding

_MOST_CHARTS = 24
_MOST_NOTES = 20
_DEFAULT_SLICES = 50
_MATHTEXT_AS_WORDS = {
    r"$\lambda_{c\phi}$": "lambda",
    "$p_f$": "pf",
    "$r_u$": "ru",
    r"$\phi$": "phi",
    r"\$": "$",
}
_METHOD = (
    "A slope whose mean strengths, multiplied by psi, give F = 1 fails with the target "
    "probability (Loehr, Finley & Huaco 2005, chapter 5). psi multiplies c and tan(phi). Lambda is "
    "gamma H tan(phi) / c at the means. Each psi is a quantile of the samples, and its 95 % "
    "interval comes from their order statistics. An unsolved sample counts as a failure."
)


def calibration_page(calibration: Calibration) -> Page:
    """The sweep's inputs and method, its factors, and its design charts."""
    slope_sections = [
        slope_section(slope_from_tables(tables), f"Slope file {name}")
        for name, tables in calibration.sweep.get("slopes", {}).items()
    ]
    return Page(
        kind="Calibration of resistance factors",
        title=calibration.sweep.get("title", ""),
        headline=_headline(calibration.rows),
        summary=list(_summary(calibration)),
        warnings=list(_warnings(calibration)),
        sections=[
            Section("Inputs", facts=list(_input_facts(calibration))),
            *slope_sections,
            Section("Method", [_METHOD]),
            factors_section(calibration),
            _charts_section(calibration),
        ],
        versions=calibration.versions,
    )


def _headline(rows: list[Row]) -> str:
    factors = [row["psi"] for row in rows if row["psi"] is not None]
    headline = f"Resistance factors for {len(factors):,} of {len(rows):,} grid points"
    if factors:
        headline += f", from {min(factors):.3f} to {max(factors):.3f}"
    return headline


def _summary(calibration: Calibration) -> Iterator[Fact]:
    sweep = calibration.sweep
    slices = sweep.get("slices", _DEFAULT_SLICES)
    yield "Limit equilibrium", f"{sweep['method'].title()}, {slices} slices"
    yield "Surface", _surface_text(calibration)
    yield "Samples", f"{sweep['samples']:,} a cell, by {sweep['sampler']}, seed {sweep['seed']}"
    differences = [
        abs(row["psi"] - row["psi_quadrature"])
        for row in calibration.rows
        if row["psi"] is not None and row["psi_quadrature"]
    ]
    if differences:
        yield "Sampling against quadrature", f"psi differs by at most {max(differences):.4f}"


def _surface_text(calibration: Calibration) -> str:
    is_searched = calibration.sweep["surface"] == "search"
    text = "each sample's own critical circle" if is_searched else "the critical circle alone"
    of_any_shape = {row["slope_file"] for row in calibration.rows if row["shapes"] == "any"}
    if of_any_shape:
        text += f", or surface of any shape for {', '.join(sorted(of_any_shape))}"
    return text


def _input_facts(calibration: Calibration) -> Iterator[Fact]:
    yield units_fact(calibration.sweep["units"])
    for table in ("grid", "soil"):
        for key, value in calibration.sweep[table].items():
            yield f"{table}.{key}", value_text(value)


def _warnings(calibration: Calibration) -> Iterator[Finding]:
    """Each kind of note once, with the number of rows that have it."""
    rows = calibration.rows
    if calibration.missing:
        yield findings.grid_points_missing(calibration.missing)
    without_factor = []
    with_factor = []
    for status, notes in _alike_notes(rows):
        example = notes[0] if len(set(notes)) == 1 else f"{notes[0]}, or the like"
        warning = findings.grid_points_note(len(notes), len(rows), status, example)
        if status == "ok":
            with_factor.append(warning)
        else:
            without_factor.append(warning)
    ranked = without_factor + with_factor
    yield from ranked[:_MOST_NOTES]
    if len(ranked) > _MOST_NOTES:
        yield findings.more_grid_point_notes(len(ranked) - _MOST_NOTES)
    most_unsolved = max((row["unsolved"] or 0 for row in rows), default=0)
    if most_unsolved:
        yield findings.sweep_unsolved_samples(most_unsolved)


def _alike_notes(rows: list[Row]) -> list[tuple[str, list[str]]]:
    """The notes that share a status and a code, commonest first, each list with its status.

    In a row with no factor they stay whole, under the code of the reason for that.
    """
    alike: dict[tuple[str, str], list[str]] = defaultdict(list)
    for row in rows:
        notes = notes_by_code(row)
        if row["status"] == "ok":
            for code, note in notes.items():
                alike["ok", code].append(note)
        else:
            alike[row["status"], next(iter(notes), "")].append(row["note"] or "")
    by_count = sorted(alike.items(), key=lambda item: -len(item[1]))
    return [(status, notes) for (status, _), notes in by_count]


def _charts_section(calibration: Calibration) -> Section:
    charts = design_figures(calibration)
    pictures = [
        picture(figure, _without_mathtext(title)) for title, figure in islice(charts, _MOST_CHARTS)
    ]
    paragraphs = []
    if next(charts, None):
        paragraphs = ["There are more charts than fit this page; `slopecal chart` draws them all."]
    return Section("Design charts", paragraphs, pictures=pictures)


def _without_mathtext(title: str) -> str:
    for mathtext, words in _MATHTEXT_AS_WORDS.items():
        title = title.replace(mathtext, words)
    return title
