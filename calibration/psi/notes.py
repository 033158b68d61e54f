"""A factor's notes as two columns of the factors table: their words, and their codes."""

from collections.abc import Iterable, Mapping
from typing import Any

from slopecal.stability.findings import Finding, code_of

#: Joins the clauses of `note`, and their codes in `note_codes`.
SEPARATOR = "; "


def note_columns(notes: Iterable[str]) -> dict[str, str]:
    """`note` and `note_codes`. A note of two clauses has its code twice, to keep them in step."""
    coded = [(clause, code_of(note)) for note in notes for clause in note.split(SEPARATOR)]
    return {
        "note": SEPARATOR.join(clause for clause, _ in coded),
        "note_codes": SEPARATOR.join(code for _, code in coded),
    }


def notes_by_code(row: Mapping[str, Any]) -> dict[str, Finding]:
    """A stored row's notes in order, with the clauses of one code joined."""
    if not row["note"]:
        return {}
    codes = (row["note_codes"] or "").split(SEPARATOR)
    clauses: dict[str, list[str]] = {}
    for code, clause in zip(codes, row["note"].split(SEPARATOR), strict=False):
        clauses.setdefault(code, []).append(clause)
    return {code: Finding(SEPARATOR.join(own), code) for code, own in clauses.items()}


def other_shapes_are_lower(row: Mapping[str, Any]) -> bool:
    """Whether a row's psi is that of circles, on a slope where other shapes give a lower F."""
    return "lower_on_other_shapes" in (row.get("note_codes") or "").split(SEPARATOR)
