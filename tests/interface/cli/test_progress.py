"""Progress, as a log shows it."""

from slopecal.cli import progress


def test_a_log_gets_plain_lines_with_the_time_left(monkeypatch, capsys):
    clock = iter([0, 0, 100, 105, 160, 161])
    monkeypatch.setattr(progress, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    with progress.progress_bar("cells") as report:
        for done in (50, 51, 52, 53, 63):
            report(done, 63)
    assert capsys.readouterr().err.splitlines() == [
        "51 of 63 cells done",
        "53 of 63 cells done, about 5.0 min left",
        "63 of 63 cells done",
    ]
