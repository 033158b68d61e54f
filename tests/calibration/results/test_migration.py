"""Rows that were stored without codes get them from their words."""

import pyarrow as pa
import pytest

from slopecal.calibration.psi.notes import note_columns, notes_by_code
from slopecal.calibration.results.findings import residual_factor_fixed_at_failure
from slopecal.calibration.results.migration import migrated
from slopecal.stability.findings import Finding

COARSE = (
    "Refining each sample's circle would lower F by about 0.4 %, so pf is somewhat low; "
    "raise search.circles"
)
STORED = {
    "it stands with no soil strength": "stands_without_strength",
    "no strength lets this slope stand": "fails_at_any_strength",
    "pf = 1e-05 needs at least 1,000,000 samples": "target_needs_more_samples",
    "pf stays above the target however strong the means are": "target_unattainable",
    "1,204 samples have no F": "too_many_unsolved_for_psi",
    "too few samples fail even with no soil strength": "target_met_without_strength",
    "no separate factors: FORM found no design point": "separate_factors_no_design_point",
    "Bishop's clay.tan_phi raised to 0 in 1,200 samples": "raised_to_zero",
    "soil.friction_angle lowered to 89 in 2 samples": "lowered_to_limit",
    "solved by Bishop's method, for want of an interslice inclination in 3 samples": (
        "samples_solved_by_bishop"
    ),
    "Screening the circles overstated F in 1 of 48 audited samples, by up to 0.2 %": (
        "screening_overstated_f"
    ),
    f"a.ru raised to 0 in 5 samples; {COARSE}": (
        "raised_to_zero; coarse_circle_grid; coarse_circle_grid"
    ),
    residual_factor_fixed_at_failure(0.4): "residual_factor_fixed_at_failure",
    "ZeroDivisionError: division by zero": "other",
    "": "",
    None: None,
}


@pytest.mark.parametrize(("note", "codes"), STORED.items())
def test_a_stored_note_keeps_its_words_and_gets_its_codes(note, codes):
    rows = migrated(pa.table({"note": pa.array([note], pa.string())})).to_pylist()
    assert rows == [{"note": note, "note_codes": codes, "shapes": "circles"}]


def test_stored_codes_are_kept_whatever_the_words():
    table = pa.table({"note": ["it stands with no soil strength"], "note_codes": ["another"]})
    assert migrated(table) is table


def test_notes_come_back_whole_from_their_columns():
    notes = [Finding(COARSE, "coarse_circle_grid"), Finding("a remark", "remark")]
    assert notes_by_code(note_columns(notes)) == {note.code: note for note in notes}
