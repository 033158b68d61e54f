"""The wording of the warnings about a result folder."""

from collections.abc import Sequence

from slopecal.stability.findings import finding


@finding
def sweep_unfinished(folder: str, missing: int) -> str:
    return (
        f"The sweep in {folder} is unfinished and lacks {missing:,} grid points; "
        "run the same `slopecal calibrate` command to complete it."
    )


@finding
def library_version_changed(folder: str, libraries: Sequence[str]) -> str:
    return (
        f"Some rows in {folder} were made with another version of {', '.join(libraries)}. They "
        "are kept, and may differ from fresh ones within their intervals."
    )


@finding
def damaged_files_set_aside(first_file: str, count: int) -> str:
    others = f" and {count - 1:,} more" if count > 1 else ""
    return (
        f"Damaged, and set aside as *.damaged: {first_file}{others}. Only rows that no other "
        "file holds are computed again."
    )
