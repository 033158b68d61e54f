"""The labels of a table's rows: which stratum, sample and test each belongs to."""

import re
import unicodedata
from itertools import pairwise

from slopecal.files.lab import findings
from slopecal.files.lab.columns import Table
from slopecal.files.lab.ledger import Ledger
from slopecal.files.sheets.numbers import (
    NOT_CALCULATED,
    UNCOMPUTED,
    is_absent,
    split_number,
    text_of,
)
from slopecal.files.sheets.sheet import Row
from slopecal.stability.model.inputs import InputError

#: A row's text under each of `_LABEL_ROLES`, or "" where it has none.
Labels = dict[str, str]

_SAMPLE_ROLES = ("stratum", "location", "sample", "id", "depth")
_LABEL_ROLES = (*_SAMPLE_ROLES, "test")
#: These are often written once for a block of rows.
_BLOCK_ROLES = ("stratum", "location", "test")

# The labels of a summary row: a word anywhere in the label, or the whole of it.
_SUMMARY_WORD = re.compile(r"(?i)\b(mean|average|avg|median|st(d|andard)?\.? ?dev\w*|subtotal)\b")
_SUMMARY_LABEL = re.compile(r"(?i)(grand )?totals?:?|sum:?|count:?|m(in|ax)imum:?")
#: These may name a stratum, so they count only in a table that is seen to hold a summary.
_SUMMARY_SYMBOL = re.compile(r"(?i)(n|s\.?d|std|co?v|min|max|range)\W*")


class Spellings:
    """Gives each name the spelling that it first had, so that "Clay" and "CLAY" are one stratum."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, str], str] = {}

    def first(self, role: str, name: str) -> str:
        same_letters = unicodedata.normalize("NFKC", name).casefold()
        return self._first.setdefault((role, same_letters), name)


def rows_without_summaries(table: Table, ledger: Ledger) -> list[Row]:
    """The table's rows, without those of means, totals and the like."""
    columns = {0, *(table.roles[role] for role in _LABEL_ROLES if role in table.roles)}
    columns -= set(table.kind_columns)  # where "Total" is a kind of strength
    texts = {text for column in columns for text in table.texts(column)}
    summary = {
        text for text in texts if _SUMMARY_WORD.search(text) or _SUMMARY_LABEL.fullmatch(text)
    }
    if not summary:
        return table.rows
    summary |= {text for text in texts if _SUMMARY_SYMBOL.fullmatch(text)}
    rows = []
    for row in table.rows:
        if any(row.text(column) in summary for column in columns):
            ledger.skip(findings.skipped_summary_rows(), table.sheet.position(row))
        else:
            rows.append(row)
    return rows


class LabelReader:
    """Reads the labels of `rows` in order, and fills empty ones from above where that is meant."""

    def __init__(self, table: Table, rows: list[Row], ledger: Ledger) -> None:
        self._table = table
        self._ledger = ledger
        self._block_roles = [
            role for role in _BLOCK_ROLES if _is_written_in_blocks(rows, table.roles.get(role))
        ]
        self._above: Labels = dict.fromkeys(_LABEL_ROLES, "")

    def read(self, row: Row, may_continue: bool) -> Labels:
        """The labels of the next row.

        A row that names nothing new continues the sample above if it repeats that sample's name,
        or if `may_continue` says that a sample can take several rows of this sort.
        """
        above = self._above
        labels = {role: self._label(row, role) for role in _LABEL_ROLES}
        names_nothing_new = all(labels[role] in ("", above[role]) for role in _SAMPLE_ROLES)
        continues = names_nothing_new and (may_continue or labels["sample"] or labels["id"])
        inherited = _LABEL_ROLES if continues else self._block_roles
        gaps = [role for role in inherited if not labels[role] and above[role]]
        if gaps:
            labels |= {role: above[role] for role in gaps}
            self._ledger.note(findings.labels_from_above(), self._table.sheet.position(row))
        self._above = labels
        return labels

    def _label(self, row: Row, role: str) -> str:
        cell = row.cell(self._table.roles.get(role))
        if cell == UNCOMPUTED:
            raise InputError(f"the {role} {NOT_CALCULATED}", self._table.sheet.position(row))
        text = text_of(cell)
        if is_absent(text):
            return ""
        return _plain_depth(text) if role == "depth" else text


def _is_written_in_blocks(rows: list[Row], column: int | None) -> bool:
    """Whether a label is written once for each block of rows, or in merged cells.

    It is then never repeated in the next row, and at least half of its cells are empty.
    """
    texts = [row.text(column) for row in rows]
    is_repeated = any(text and text == following for text, following in pairwise(texts))
    return not is_repeated and 2 * texts.count("") >= len(texts)


def _plain_depth(text: str) -> str:
    """One spelling for a depth that is a number, so that 1.5 and 1,50 are the same."""
    parts = split_number(text)
    if parts is None or parts.suffix:
        return text
    digits = parts.digits.replace(",", ".")
    return digits.rstrip("0").rstrip(".") if "." in digits else digits
