"""What a sweep's results show in a terminal and in a notebook."""

import math

import pytest
from small_sweeps import small

from slopecal import InputWarning, calibrate, dry_run, load_factors, sweep_status


def test_a_calibration_shows_its_statuses_and_the_range_of_psi():
    grid = {"lambda_cphi": math.inf, "cov": [0.1, 0.2, 0.5], "target_pf": 0.01}
    calibration = calibrate(small(grid, title="<b>Sand</b>"), jobs=1)
    highest, lowest, _ = (row["psi"] for row in calibration.rows)
    assert repr(calibration).splitlines() == [
        "Calibration",
        "  Title: <b>Sand</b>",
        "  Method: bishop, 4,000 samples a cell",
        "  Rows: 3",
        "  Status ok: 2",
        "  Status unattainable: 1",
        f"  Resistance factor psi: {lowest:.3f} to {highest:.3f}",
    ]
    assert "<b>" not in calibration._repr_html_()


def test_a_folder_with_no_rows_yet_shows_what_is_missing(tmp_path):
    calibrate(small(), tmp_path, jobs=1)
    for file in list(tmp_path.rglob("*.parquet")):
        file.unlink()
    with pytest.warns(InputWarning):
        summary = repr(load_factors(tmp_path))
    assert summary.endswith("Rows: 0\n  Grid points missing: 12")


def test_a_status_shows_what_is_done_and_the_time_left(tmp_path):
    calibrate(small({"cov": 0.1}), tmp_path, jobs=1)
    finished = repr(sweep_status(tmp_path))
    assert finished == "SweepStatus\n  Cells done: 2 of 2\n  Rows done: 4 of 4"
    wider = repr(dry_run(small(), tmp_path, jobs=1))
    assert "Cells done: 2 of 6" in wider
    assert "Time left: about" in wider
