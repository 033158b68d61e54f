import pytest
from small_sweeps import expected

from slopecal.calibration.runner import collector
from slopecal.calibration.sweeps import cell


@pytest.fixture(autouse=True)
def a_part_for_each_cell(monkeypatch):
    monkeypatch.setattr(collector, "UNSAVED_SECONDS", 0.0)


@pytest.fixture
def computed(monkeypatch):
    """The (lambda, cov, targets) of each cell computed in this process."""
    calls, real = [], cell.calibrate_cell

    def counted(sweep, point, targets, circles_only):
        calls.append((point["lambda_cphi"], point["cov"], tuple(targets)))
        return real(sweep, point, targets, circles_only)

    expected()  # before the count starts
    monkeypatch.setattr(cell, "calibrate_cell", counted)
    return calls
