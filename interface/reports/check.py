"""The page of a design check."""

from collections.abc import Iterator

from slopecal.calibration.checks.result import DesignCheck
from slopecal.plots.section import analysis_figure
from slopecal.reports import words
from slopecal.reports.inputs import layout_facts, slope_section
from slopecal.reports.parts import Fact, Page, Picture, Section, Table, picture
from slopecal.reports.reliability import (
    analysis_text,
    estimator_facts,
    results_section,
    solver_facts,
)

_METHOD = (
    "Load and resistance factor design, after Loehr, Finley & Huaco (2005). The mean strengths are "
    "multiplied by their factors, the critical surface is searched for again, and the design is "
    "acceptable if this factored F is at least 1."
)
_CODE_METHOD = (
    "The design code's factors are applied to the strengths and loads, the critical surface is "
    "searched for again, and the design is acceptable if this factored F is at least 1. The "
    "probability of failure is that of the unfactored slope, and has no part in the verdict."
)
_HOW_THE_SLOPE_IS_RESHAPED = (
    "The faces are stretched about the toe, and the layers, water and loads with them. Whatever "
    "lies below the toe keeps its depth, and bars and piles keep their number, length and strength."
)


def check_page(check: DesignCheck) -> Page:
    """The verdict, the factored slope, the inputs and method, the pf, and any limit."""
    slope = check.nominal.slope
    summary = list(_summary(check))
    sections = [_factored_section(check), slope_section(slope), _method_section(check)]
    if check.achieved:
        sections.append(results_section(check.achieved, "Reliability of the slope as it stands"))
    if check.limit:
        label = words.limit_label(check.limit)
        value = words.limit_text(check.limit, slope.units)
        summary.append((label, value))
        if check.limit.check:
            sections.append(_limit_section(check.limit.check, f"{label}: {value}"))
    return Page(
        kind="LRFD design check",
        title=slope.title,
        headline=words.verdict_text(check),
        summary=summary,
        warnings=check.all_warnings(),
        sections=sections,
        failed=not check.acceptable,
    )


def _summary(check: DesignCheck) -> Iterator[Fact]:
    yield "Slip surfaces", words.surfaces_text(check)
    yield "Resistance factor psi", words.psi_text(check)
    yield "Source of psi", check.basis
    if check.factored:
        yield "Factors", words.factors_text(check)
        yield "Factored F", analysis_text(check.factored)
    yield from words.pile_and_nominal_facts(check.factored or check.nominal, check.nominal)
    yield from words.characteristic_facts(check)
    yield "Unfactored F", analysis_text(check.nominal)
    yield "Probability of failure achieved", words.achieved_text(check)


def _factored_section(check: DesignCheck) -> Section:
    rows = [words.factored_input_row(entry) for entry in check.inputs]
    header = ["Input", words.unfactored_heading(check).capitalize(), "Factor", "Factored"]
    table = Table("What each factor multiplies", header, rows)
    return Section(f"The {_state(check)} slope", tables=[table], pictures=[_search_picture(check)])


def _search_picture(check: DesignCheck) -> Picture:
    figure = analysis_figure(check.factored or check.nominal)
    subject = "search" if check.nominal.minima else "given surface"
    return picture(figure, f"The {subject} at the {_state(check)} strengths.")


def _state(check: DesignCheck) -> str:
    """A check whose calibration gave no factor has only the unfactored slope to show."""
    return "factored" if check.factored else "unfactored"


def _method_section(check: DesignCheck) -> Section:
    facts = list(solver_facts(check.factored or check.nominal))
    if check.achieved:
        facts += estimator_facts(check.achieved)
    return Section("Method", [_CODE_METHOD if check.code_factors else _METHOD], facts)


def _limit_section(at_limit: DesignCheck, heading: str) -> Section:
    """The check of the steepest or highest slope that passes."""
    facts = [
        ("Verdict", words.verdict_text(at_limit)),
        *_summary(at_limit),
        *layout_facts(at_limit.nominal.slope),
    ]
    pictures = [_search_picture(at_limit)]
    return Section(heading, [_HOW_THE_SLOPE_IS_RESHAPED], facts, pictures=pictures)
