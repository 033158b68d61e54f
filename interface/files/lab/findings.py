"""The wording of the warnings about a laboratory file.

All but the first describe some rows, cells or headings. The ledger gathers their positions, and
`with_count` or `left_out` completes the sentence.
"""

from collections.abc import Sequence

from slopecal.calibration.site.findings import with_count
from slopecal.stability.findings import Finding, finding, reworded


@finding
def strength_kind_in_title(words: str) -> str:
    return (
        f"A title says {words!r} but no heading does, so strengths were read as peak and "
        "effective; if they are not, add the word to their headings."
    )


# Reasons for leaving something out


def left_out(reason: Finding, positions: Sequence[str]) -> Finding:
    """The warning that whatever stands at `positions` was left out for this reason."""
    return with_count(reworded(reason, f"Left out, {reason}"), positions)


@finding
def skipped_softened_strengths() -> str:
    return "strengths that are neither peak nor residual"


@finding
def skipped_absent_results() -> str:
    return "cells marked as having no result"


@finding
def skipped_limits() -> str:
    return "limits such as <5, whose absence biases the mean"


@finding
def skipped_faulty_values(column: str, problem: str) -> str:
    return f"values that cannot be used ({column} {problem})"


@finding
def skipped_rows_above_headings() -> str:
    return "rows of numbers above the headings"


@finding
def skipped_summary_rows() -> str:
    return "rows of means, totals and the like"


@finding
def skipped_other_property(name: str) -> str:
    return f"rows of the property {name!r}"


@finding
def skipped_empty_rows(ags_group: str = "") -> str:
    return f"{ags_group} rows with no result".lstrip()


@finding
def skipped_non_ags_lines() -> str:
    return "lines that are not AGS4"


@finding
def skipped_faulty_lines(ags_group: str) -> str:
    return f"faulty lines in {ags_group}, which holds no result that is used"


@finding
def skipped_drained_su() -> str:
    return "undrained strengths given for drained tests"


# Assumptions about values


@finding
def limits_taken_as_values() -> str:
    return "Limits such as <5 taken as values, which narrows the scatter"


@finding
def heading_unit_assumed(unit: str) -> str:
    return f"Headings without a unit, taken as {unit}"


@finding
def total_stress_assumed() -> str:
    return "Headings taken as total stress, beside effective ones"


@finding
def effective_stress_assumed() -> str:
    return "CU triaxial results taken as effective (if not, add 'total' to the test)"


@finding
def cohesion_taken_as_su() -> str:
    return "Cohesions of undrained tests, taken as su"


@finding
def saturated_weight_used() -> str:
    return "Strata whose unit_weight is the saturated one, for want of another"


@finding
def remoulded_samples() -> str:
    return "Remoulded samples, which are reported apart and left out of the layers"


@finding
def su_after_consolidation() -> str:
    return "Tests whose su is too high if they were consolidated beyond the stress in the ground"


@finding
def bare_quotes() -> str:
    return "Lines with a quote inside a cell, which was read as text"


# Assumptions about rows, samples and strata


@finding
def short_rows() -> str:
    return "Rows with fewer cells than headings, read from the left"


@finding
def repeated_rows() -> str:
    return "Rows equal to the one above, counted again for want of a sample column"


@finding
def labels_from_above() -> str:
    return "Rows whose empty labels were taken from above"


@finding
def unnamed_shear_points() -> str:
    return "Points with no sample name, fitted together in each stratum"


@finding
def sheets_as_strata() -> str:
    return "Sheets taken as strata, for want of a stratum column"


@finding
def no_stratum_column() -> str:
    return "Tables with no stratum column, read as one stratum"


@finding
def rows_without_stratum(grouped_as: str) -> str:
    return f"Rows with no stratum, grouped as {grouped_as!r}"


@finding
def samples_outside_strata(grouped_as: str) -> str:
    return f"Samples in no GEOL stratum, grouped as {grouped_as!r}"
