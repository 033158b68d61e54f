"""The wording of the warnings about a user's file."""

from slopecal.stability.findings import finding


@finding
def file_not_utf8(line: int) -> str:
    return (
        f"The file is not UTF-8 (see line {line}) and was read as Windows-1252. If a name "
        "looks wrong or a heading is not understood, save the file as UTF-8."
    )


@finding
def stray_bytes(line: int) -> str:
    return (
        f"The file is UTF-8 but for some bytes (the first is in line {line}), which were read as "
        "Windows-1252. If that text looks wrong, type it again."
    )


@finding
def samples_renamed(usual: str, kept: str) -> str:
    return f"{usual} could not be replaced, and is not this run's; the samples are in {kept}."
