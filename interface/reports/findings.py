"""The warnings that sum up the rows of a sweep."""

from slopecal.stability.findings import finding


@finding
def grid_points_missing(count: int) -> str:
    return f"The sweep lacks {count:,} grid points."


@finding
def grid_points_note(count: int, total: int, status: str, note: str) -> str:
    no_factor = "" if status == "ok" else f" no factor ({status.replace('_', ' ')}):"
    return f"At {count:,} of {total:,} grid points:{no_factor} {note}."


@finding
def more_grid_point_notes(count: int) -> str:
    return f"{count:,} rarer notes are in the note column of the table."


@finding
def sweep_unsolved_samples(most: int) -> str:
    return f"Up to {most:,} samples a cell could not be solved, and count as failures."
