"""The wording of the warnings about a user's file."""

from slopecal.stability.findings import finding


@finding
def file_not_utf8(line: int) -> str:
    return (
        f"The file is not UTF-8 (see line {line}) and was read as Windows-1252. Numbers are "
        "unaffected; if a name looks wrong, save the file as UTF-8."
    )
