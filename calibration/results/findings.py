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
def rows_of_earlier_release(
    folder: str, releases: Sequence[str], ours: str, other_distributions: bool
) -> str:
    distributions = (
        " Here, old and new rows give the grid's COV different distributions or bounds."
        if other_distributions
        else ""
    )
    return (
        f"{folder} holds rows made by slopecal {' and '.join(releases)}, and this is {ours}. They "
        "are kept as they are, but some results for slope files have been corrected since, and an "
        f"old psi may be unsafe.{distributions} See Upgrading in the manual; to compute every row "
        "afresh, choose another --out folder."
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


@finding
def residual_factor_fixed_at_failure(factor: float) -> str:
    """A note that only the first release stored. `migration.py` knows it by these words."""
    return (
        f"For sampling, the progressive residual factor is held at {factor:.3f}, with which the "
        "slope fails at the same loss of strength as it does by the rule"
    )
