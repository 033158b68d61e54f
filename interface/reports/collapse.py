"""The page of a reliability run on a strength reduction."""

from slopecal.plots.collapse_reliability import plane_figures
from slopecal.reliability.continuum.plane import CollapseReliability
from slopecal.reports.inputs import slope_section
from slopecal.reports.parts import Page, Section, picture
from slopecal.reports.reliability import CAPTIONS, design_point_table, sampling_facts
from slopecal.reports.words import pf_text
from slopecal.stability.results import shown

_CAPTIONS = CAPTIONS | {"mechanism": "The section, and how it is likeliest to fail."}


def collapse_page(result: CollapseReliability) -> Page:
    """The pf, the inputs and method, and how and why the slope fails."""
    at_means = result.at_means
    mesh = f"{at_means.elements:,} elements; mesh error {shown(at_means.mesh_error, '.1%')}"
    method = [
        ("Strength reduction", f"plane strain, associated flow; {mesh}"),
        *sampling_facts(result),
    ]
    tables = [design_point_table(point, "") for point in result.design_points]
    pictures = [picture(figure, _CAPTIONS[name]) for name, figure in plane_figures(result).items()]
    return Page(
        kind="Slope reliability",
        title=at_means.slope.title,
        headline=f"Probability of failure of the slope, by any mechanism: {pf_text(result)}",
        summary=[
            ("Reliability index beta", shown(result.beta)),
            ("F at the means", shown(at_means.factor_of_safety)),
        ],
        warnings=result.warnings,
        sections=[
            slope_section(at_means.slope),
            Section("Method", ["Failure is a factor of safety F below 1."], method),
            Section("Results", tables=tables, pictures=pictures),
        ],
        failed=result.pf is None,
    )
