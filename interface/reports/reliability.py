"""The page of a reliability run. The page of a design check shares some of its parts."""

from collections.abc import Iterator
from dataclasses import replace

from slopecal.plots.reliability import reliability_figures
from slopecal.reliability.continuum.plane import CollapseReliability
from slopecal.reliability.estimators.estimate import DesignPoint
from slopecal.reliability.slopes.failure import SlopeReliability
from slopecal.reports.inputs import slope_section
from slopecal.reports.parts import Fact, Page, Picture, Section, Table, picture
from slopecal.reports.words import (
    SCOPE_WORDS,
    pf_text,
    polyline_audit_text,
    refining_text,
    scope_text,
    searched_text,
    shortlist_text,
    surface_text,
)
from slopecal.stability.analysis import Analysis

_ESTIMATOR_NAMES = {
    "mc": "Monte Carlo sampling",
    "lhs": "Latin hypercube sampling",
    "sobol": "scrambled Sobol sampling",
    "fosm": "first-order second-moment method",
    "pem": "point estimates",
    "form": "first-order reliability method",
    "sorm": "second-order reliability method",
    "importance": "importance sampling around the design points",
    "subset": "subset simulation",
}
#: By the name of the figure, in the order of the page.
CAPTIONS = {
    "failure_surfaces": "The section, and where it fails.",
    "distribution": "The distribution of the factor of safety.",
    "sensitivity": "What the factor of safety depends on.",
    "convergence": "The estimate as the samples grew.",
}


def reliability_page(result: SlopeReliability) -> Page:
    """The pf, the inputs and method, and where and why the slope fails."""
    slope = result.at_means.slope
    leading = result.noncircular or result
    summary = list(_summary(leading))
    method = [*solver_facts(leading.at_means), *estimator_facts(leading)]
    sections = [
        slope_section(slope),
        Section("Method", ["Failure is a factor of safety F below 1."], method),
        results_section(leading, "Results"),
    ]
    if result.noncircular:
        summary.append((f"pf of {scope_text(result)}, on circles alone", pf_text(result)))
        sections.append(_circles_section(replace(result, noncircular=None)))
    return Page(
        kind="Slope reliability",
        title=slope.title,
        headline=f"Probability of failure of {scope_text(leading)}: {pf_text(leading)}",
        summary=summary,
        warnings=result.warnings,
        sections=sections,
        failed=leading.pf is None,
    )


def _circles_section(result: SlopeReliability) -> Section:
    """The result of circles, for comparison with that of any shape."""
    facts = [*_summary(result), *solver_facts(result.at_means), *estimator_facts(result)]
    return replace(results_section(result, "On circles alone"), facts=facts)


def _summary(result: SlopeReliability) -> Iterator[Fact]:
    if result.beta is not None:
        yield "Reliability index beta", f"{result.beta:.3f}"
    if result.beta_lognormal is not None and result.pf_lognormal is not None:
        yield "If F is lognormal", f"beta {result.beta_lognormal:.3f}, pf {result.pf_lognormal:.3g}"
    if result.critical_surface:
        yield "pf of the critical surface alone", pf_text(result.critical_surface)
    if result.mean is not None and result.sd is not None:
        yield "Mean and sd of F", f"{result.mean:.3f} and {result.sd:.3f}"
    yield "F at the means", analysis_text(result.at_means)


def analysis_text(analysis: Analysis) -> str:
    """F and its surface."""
    factor = "none" if analysis.factor_of_safety is None else f"{analysis.factor_of_safety:.3f}"
    return f"{factor}; {surface_text(analysis.surface)}"


def solver_facts(analysis: Analysis) -> Iterator[Fact]:
    """How F was computed."""
    solver = f"{analysis.method.title()}, {len(analysis.slices['slice'])} slices"
    if analysis.solved_by != analysis.method:
        solver += f"; this surface by {analysis.solved_by.title()}"
    yield "Limit equilibrium", solver
    convention = analysis.slope.reinforcement_convention
    if convention:
        yield "Reinforcement", convention


def sampling_facts(result: SlopeReliability | CollapseReliability) -> Iterator[Fact]:
    """The estimator and its samples."""
    estimator = _ESTIMATOR_NAMES.get(result.via, result.via)
    yield "Estimator of pf", f"{estimator}; status: {result.status}"
    samples = f"{result.samples:,}, seed {result.seed}" if result.samples else "none drawn"
    yield "Samples", f"{samples}; {result.unsolved:,} unsolved, which count as failures"


def estimator_facts(result: SlopeReliability) -> Iterator[Fact]:
    """How pf was estimated."""
    yield from sampling_facts(result)
    search = result.search
    if search is None:
        yield "Surface", f"{SCOPE_WORDS[result.scope]} alone"
        return
    lowest = f"the lowest F of {searched_text(search)}"
    yield "Surface", f"{lowest}; {refining_text(search)}"
    if shortlist := shortlist_text(search):
        yield "Shortlist", shortlist
    audit = search.audit
    if audit:
        yield "Audit of the search", f"{audit.missed} of {audit.samples} differ from brute force"
    if polyline_audit := polyline_audit_text(search):
        yield "Audit of the polylines", polyline_audit


def results_section(result: SlopeReliability, heading: str) -> Section:
    """Where the slope fails and which inputs make it fail, as tables and figures."""
    tables = [_failure_groups_table(result), *_design_point_tables(result)]
    if result.importance and not result.design_points:
        rows = [[name, f"{share:.3f}"] for name, share in result.importance.items()]
        tables.append(Table("Shares of the variance", ["Input", "Share"], rows))
    return Section(heading, tables=tables, pictures=_pictures(result))


def _failure_groups_table(result: SlopeReliability) -> Table:
    header = ["Reaching", "Commonest surface", "Share"]
    rows = [
        [group.deepest_layer, surface_text(group.surface), f"{100 * group.share:.1f} %"]
        for group in result.failure_groups
    ]
    return Table("Where the failures are", header, rows, text_columns=2)


def _design_point_tables(result: SlopeReliability) -> Iterator[Table]:
    for point, surface in zip(result.design_points, result.design_surfaces, strict=False):
        yield design_point_table(point, f", on the {surface_text(surface)}")


def design_point_table(point: DesignPoint, where: str) -> Table:
    """The inputs at a design point. `where` ends its caption."""
    rows = []
    for name, value in point.values.items():
        if name in point.importance:
            text = f"{value:.4g}" if isinstance(value, float) else "a field"
            rows.append([name, text, f"{point.importance[name]:.3f}"])
    caption = f"Design point at beta {point.beta:.3f}{where}"
    return Table(caption, ["Input", "Value", "Importance"], rows)


def _pictures(result: SlopeReliability) -> list[Picture]:
    figures = reliability_figures(result)
    names = sorted(figures, key=list(CAPTIONS).index)
    return [picture(figures[name], CAPTIONS[name]) for name in names]
