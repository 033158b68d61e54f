"""The page of a design check."""

from collections.abc import Iterator

from slopecal.calibration.checks.result import DesignCheck
from slopecal.plots.section import analysis_figure
from slopecal.reports import words
from slopecal.reports.inputs import layout_facts, slope_section
from slopecal.reports.parts import Page, Section, Table, picture
from slopecal.reports.reliability import estimator_facts, factor_text, results_section, solver_facts

_RULE = (
    "Load and resistance factor design, after Loehr, Finley & Huaco (2005). The mean strengths are "
    "multiplied by their factors, the critical surface is searched for again, and the design is "
    "acceptable if this factored F is at least 1."
)
_RESHAPED = (
    "The faces are stretched about the toe, and the layers, water and loads with them. Whatever "
    "lies below the toe keeps its depth, and reinforcement keeps its number, length and strength."
)


def check_page(found: DesignCheck) -> Page:
    slope, achieved = found.nominal.slope, found.achieved
    method = [
        *solver_facts(found.factored or found.nominal),
        *(estimator_facts(achieved) if achieved else ()),
    ]
    summary = list(_summary(found))
    sections = [_factored(found), slope_section(slope), Section("Method", [_RULE], method)]
    if achieved:
        sections.append(results_section(achieved, "Reliability of the slope as it stands"))
    if found.limit:
        label, _, value = words.limit_text(found.limit, slope.units).partition(": ")
        summary.append((label, value))
        if there := found.limit.check:
            facts = [*_summary(there), *layout_facts(there.nominal.slope)]
            facts.insert(0, ("Verdict", words.verdict_text(there)))
            pictures = _factored(there).pictures
            sections.append(Section(f"{label}: {value}", [_RESHAPED], facts, pictures=pictures))
    return Page(
        "LRFD design check",
        slope.title,
        words.verdict_text(found),
        summary,
        found.all_warnings(),
        sections,
        failed=not found.acceptable,
    )


def _summary(found: DesignCheck) -> Iterator[tuple[str, str]]:
    yield "Resistance factor psi", words.psi_text(found)
    yield "Source of psi", found.basis
    if found.factored:
        yield "Factors", words.factors_text(found)
        yield "Factored F", factor_text(found.factored)
    yield "Unfactored F", factor_text(found.nominal)
    yield "Probability of failure achieved", words.achieved_text(found)


def _factored(found: DesignCheck) -> Section:
    rows = [words.input_row(entry) for entry in found.inputs]
    table = Table("What each factor multiplies", ["Input", "Stated", "Factor", "Factored"], rows)
    state = "factored" if found.factored else "unfactored"
    figure = analysis_figure(found.factored or found.nominal)
    return Section(
        f"The {state} slope",
        tables=[table],
        pictures=[picture(figure, f"The search at the {state} strengths.")],
    )
