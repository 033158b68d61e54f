"""Give the columns `note_codes` and `shapes` to rows that were stored without them.

This is the one place that knows a note by its words. They are the words in those files, so they
stay as they are here when a finding is reworded.
"""

import functools
import re

import pyarrow as pa

from slopecal.calibration.psi.notes import SEPARATOR
from slopecal.stability.findings import OTHER

_COUNTED = r" in [\d,]+ samples"
#: The pattern of a whole clause, by its code.
_STORED_WORDING = {
    "stands_without_strength": "it stands with no soil strength",
    "fails_at_any_strength": "no strength lets this slope stand",
    "target_needs_more_samples": r"pf = \S+ needs at least [\d,]+ samples",
    "too_many_unsolved_for_psi": r"[\d,]+ samples have no F",
    "target_unattainable": (
        "(pf stays above the target|more than that share of samples fail) however strong the .*"
    ),
    "target_met_without_strength": "too few samples fail even with no soil strength",
    "cohesionless_face_cannot_stand": "without cohesion, a face this steep or wet stands at .*",
    "separate_factors_no_design_point": "no separate factors: FORM found no design point",
    "separate_factors_zero_strength": "no separate factors: a strength is zero at the design point",
    "separate_factors_no_solution": "no separate factors: none on the soil brings F to 1",
    "reinforcement_factor_not_governing": "the likeliest failure hardly depends on the .*",
    "residual_factor_fixed_at_failure": "For sampling, the progressive residual factor is held .*",
    "samples_solved_by_bishop": "solved by Bishop's method, for want of an interslice .*",
    "raised_to_zero": f".* raised to 0{_COUNTED}",
    "lowered_to_limit": rf".* lowered to \S+{_COUNTED}",
    "residual_above_peak": f".* was above the peak value, and used as drawn,{_COUNTED}",
    "coarse_circle_grid": r"Refining each sample's circle would lower F .*|raise search\.circles",
    "screening_overstated_f": "Screening the circles overstated F in .*",
    "coarse_field_grid": r"The field .* has only \S+ cells to an autocorrelation distance, .*",
    "unreachable_correlation": (
        "the distributions of .* cannot have rho = .*|they are taken as perfectly dependent, .*"
    ),
    "cov_of_zero_mean": ".* has a mean of 0, so its cov gives it no spread|give sd to make it .*",
    "worker_died": "a worker died, perhaps for want of memory",
}


def migrated(table: pa.Table) -> pa.Table:
    """The stored table with `note_codes` and `shapes`. Its other columns are not changed."""
    if "note_codes" in table.column_names or "note" not in table.column_names:
        return table
    codes = [_codes_of(note) for note in table["note"].to_pylist()]
    table = table.append_column("note_codes", pa.array(codes, pa.string()))
    return table.append_column("shapes", pa.array(["circles"] * len(table), pa.string()))


@functools.lru_cache(maxsize=1024)
def _codes_of(note: str | None) -> str | None:
    if not note:
        return note
    return SEPARATOR.join(map(_code_of, note.split(SEPARATOR)))


def _code_of(clause: str) -> str:
    matches = (code for code, words in _STORED_WORDING.items() if re.fullmatch(words, clause))
    return next(matches, OTHER)
