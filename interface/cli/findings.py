"""The warnings that the commands add to those of their results."""

from collections.abc import Sequence

from slopecal.stability.findings import finding

# The state of a sweep's folder


@finding
def sweep_folder_in_use(folder: str, process: str) -> str:
    return f"{folder} is in use by {process}."


@finding
def cell_failed(cell: str, reason: str) -> str:
    return f"The cell {cell} failed: {reason}"


@finding
def more_cells_failed(count: int) -> str:
    return f"{count:,} more cells failed; see failures.jsonl."


@finding
def sweep_file_damaged(file: str) -> str:
    return f"{file} is damaged; the next run replaces it."


# A sweep's factors


@finding
def grid_points_without_factor(count: int, total: int, status: str, reason: str) -> str:
    status_words = status.replace("_", " ")
    return f"{count:,} of {total:,} grid points have no factor ({status_words}): {reason}."


@finding
def grid_points_by_bishop(count: int) -> str:
    return (
        f"{count:,} grid points use Bishop's F for samples that the method cannot solve; "
        "see the note column."
    )


@finding
def grid_points_audit_missed(count: int) -> str:
    return f"{count:,} grid points had a search that missed in its audit; see the note column."


@finding
def grid_points_coarse_search(count: int) -> str:
    return f"{count:,} grid points had too coarse a grid of circles; see the note column."


@finding
def grid_points_other_shapes(count: int) -> str:
    return (
        f"At {count:,} grid points a non-circular surface is more than 3 % below the circles, so "
        "psi may be too high; set noncircular = true under [search] in the slope file."
    )


@finding
def grid_points_by_janbu(count: int) -> str:
    return (
        f"{count:,} grid points use Janbu's F for samples that the method cannot solve on a "
        "polyline; see the note column."
    )


@finding
def grid_points_few_polylines(count: int) -> str:
    return f"{count:,} grid points had too few polylines for some samples; see the note column."


# Laboratory data


@finding
def lab_data_not_used(unused: Sequence[str]) -> str:
    return f"Not used: {'; '.join(unused)}."


@finding
def layers_incomplete() -> str:
    return "The layers lack what their SUPPLY comments name; add it before use."


# Output folders


@finding
def earlier_file_remains(name: str) -> str:
    return f"{name} could not be removed, and is not this run's; close it, and delete it."
