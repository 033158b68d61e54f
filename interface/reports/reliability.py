"""The page of a reliability run."""

from collections.abc import Iterator

from slopecal.plots.reliability import reliability_figures
from slopecal.reliability.slopes.failure import SlopeReliability
from slopecal.reports.inputs import slope_section
from slopecal.reports.parts import Page, Section, Table, picture
from slopecal.reports.words import pf_text, surface_text
from slopecal.stability.analysis import Analysis

_SCOPES = {"search": "the slope", "critical": "the critical surface", "given": "the given surface"}
_ESTIMATORS = {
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
_CAPTIONS = {
    "failure_surfaces": "The section, and where it fails.",
    "distribution": "The distribution of the factor of safety.",
    "sensitivity": "What the factor of safety depends on.",
    "convergence": "The estimate as the samples grew.",
}


def reliability_page(found: SlopeReliability) -> Page:
    slope = found.at_means.slope
    method = [*solver_facts(found.at_means), *estimator_facts(found)]
    return Page(
        "Slope reliability",
        slope.title,
        f"Probability of failure of {_SCOPES[found.scope]}: {pf_text(found)}",
        list(_summary(found)),
        found.warnings,
        [
            slope_section(slope),
            Section("Method", ["Failure is a factor of safety F below 1."], method),
            results_section(found, "Results"),
        ],
        failed=found.pf is None,
    )


def _summary(found: SlopeReliability) -> Iterator[tuple[str, str]]:
    if found.beta is not None:
        yield "Reliability index beta", f"{found.beta:.3f}"
    if found.beta_lognormal is not None and found.pf_lognormal is not None:
        yield "If F is lognormal", f"beta {found.beta_lognormal:.3f}, pf {found.pf_lognormal:.3g}"
    if found.critical_surface:
        yield "pf of the critical surface alone", pf_text(found.critical_surface)
    if found.mean is not None and found.sd is not None:
        yield "Mean and sd of F", f"{found.mean:.3f} and {found.sd:.3f}"
    yield "F at the means", factor_text(found.at_means)


def factor_text(analysis: Analysis) -> str:
    factor = analysis.factor_of_safety
    return f"{'none' if factor is None else f'{factor:.3f}'}; {surface_text(analysis.surface)}"


def solver_facts(analysis: Analysis) -> Iterator[tuple[str, str]]:
    how = f"{analysis.method.title()}, {len(analysis.slices['slice'])} slices"
    if analysis.solved_by != analysis.method:
        how += f"; this surface by {analysis.solved_by.title()}"
    yield "Limit equilibrium", how
    if convention := analysis.slope.reinforcement_convention:
        yield "Reinforcement", convention


def estimator_facts(found: SlopeReliability) -> Iterator[tuple[str, str]]:
    yield "Estimator of pf", f"{_ESTIMATORS.get(found.via, found.via)}; status: {found.status}"
    drawn = f"{found.samples:,}, seed {found.seed}" if found.samples else "none drawn"
    yield "Samples", f"{drawn}; {found.unsolved:,} unsolved, which count as failures"
    if not (search := found.search):
        yield "Surface", f"{_SCOPES[found.scope]} alone"
        return
    text = f"the lowest F of {search.circles:,} circles"
    yield "Surface", f"{text}; refining them further lowers F by {search.grid_excess:.3%}"
    if audit := search.audit:
        yield "Audit of the search", f"{audit.missed} of {audit.samples} differ from brute force"


def results_section(found: SlopeReliability, heading: str) -> Section:
    groups = [
        [group.deepest_layer, surface_text(group.surface), f"{100 * group.share:.1f} %"]
        for group in found.failure_groups
    ]
    tables = [
        Table("Where the failures are", ["Reaching", "Commonest surface", "Share"], groups, 2)
    ]
    if found.importance and not found.design_points:
        rows = [[name, f"{share:.3f}"] for name, share in found.importance.items()]
        tables.append(Table("Shares of the variance", ["Input", "Share"], rows))
    for point, surface in zip(found.design_points, found.design_surfaces, strict=False):
        rows = [
            [n, f"{v:.4g}" if isinstance(v, float) else "a field", f"{point.importance[n]:.3f}"]
            for n, v in point.values.items()
            if n in point.importance
        ]
        caption = f"Design point at beta {point.beta:.3f}, on the {surface_text(surface)}"
        tables.append(Table(caption, ["Input", "Value", "Importance"], rows))
    figures = reliability_figures(found)
    names = sorted(figures, key=lambda name: [*_CAPTIONS, name].index(name))
    pictures = [picture(figures[name], _CAPTIONS.get(name, name)) for name in names]
    return Section(heading, tables=tables, pictures=pictures)
