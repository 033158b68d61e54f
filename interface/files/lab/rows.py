"""Read the rows of a CSV file or a workbook: which sample each is, and its results."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from slopecal.calibration.site.groups import POOLED, Specimen
from slopecal.files.lab.columns import Table, find_tables
from slopecal.files.lab.headings import (
    SHEAR_BOX,
    TRIAXIAL_CU,
    UNCONFINED,
    UNDRAINED_TRIAXIAL,
    Heading,
    heading,
    marks_of,
    parse_test,
    phrase,
    unit_of,
)
from slopecal.files.lab.ledger import UNASSIGNED, UNCOMPUTED, Ledger, Source
from slopecal.files.lab.numbers import Cell, Notation, is_absent, is_number, split_number
from slopecal.files.lab.sheets import Row, Sheet, header_score
from slopecal.stability.model.inputs import InputError

UNSPECIFIED = "unspecified"
_LABELS = ("stratum", "location", "sample", "id", "depth", "test")
_SUMMARY = re.compile(r"(?i)\b(mean|average|avg|median|st(d|andard)?\.? ?dev\w*|subtotal)\b")
_SUMMARY_WORD = re.compile(r"(?i)(grand )?totals?:?|sum:?|count:?|m(in|ax)imum:?")
#: These may name a stratum, unless the table is seen to hold a summary.
_SUMMARY_SYMBOL = re.compile(r"(?i)(n|s\.?d|std|co?v|min|max|range)\W*")
_SUMMARY_SHEET = re.compile(r"(?i)summary|statistics|stats|design")


def read_sheets(sheets: list[Sheet], strata: str | None, ledger: Ledger) -> None:
    found = {sheet.name: list(find_tables(sheet, strata, ledger)) for sheet in sheets}
    names = [name for name, tables in found.items() if tables]
    if not names:
        raise InputError(_nothing_found(sheets))
    # A summary beside the results would count its means as samples.
    derived = [n for n in names if _SUMMARY_SHEET.search(n) and not _names_samples(found[n][0])]
    names = [name for name in names if name not in derived] or names
    for name in found:
        if name not in names:
            ledger.unused.append(f"sheet {name!r} ({'a summary' if found[name] else 'no results'})")
    spellings: dict[str, str] = {}
    tables = [table for name in names for table in found[name]]
    has_strata = any("stratum" in table.roles for table in tables)
    for table in tables:
        name = table.sheet.name
        if has_strata:
            stratum = UNASSIGNED
        elif len(names) > 1 and phrase(name).rest and not heading(name):
            stratum = name
            ledger.note("Sheets taken as strata, for want of a stratum column", name)
        else:
            stratum = POOLED
            where = table.sheet.place(table.header)
            ledger.note("Tables with no stratum column, read as one stratum", where)
        _Reader(table, stratum, spellings, ledger).read()


def _names_samples(table: Table) -> bool:
    return bool({"sample", "id", "depth"} & table.roles.keys())


def _nothing_found(sheets: list[Sheet]) -> str:
    rows = [row for sheet in sheets for row in sheet.rows[:20]]
    if not rows:
        return "is empty; give a table with headings and one row for each result"
    if all(header_score(row) for row in rows[-1:]):
        return "has headings but no results under them; is it the right file?"
    widest = max(rows, key=lambda row: sum(not is_number(c) for c in row.cells if c != ""))
    seen = ", ".join(repr(widest.text(i)[:30]) for i in range(min(len(widest.cells), 12)))
    return (
        f"has no results under a heading that is understood (it has {seen}); use cohesion, "
        "friction_angle, su, qu, unit_weight, normal_stress with shear_stress, or property with "
        "value, and put units in brackets, as in su (kPa)"
    )


class _Reader:
    """Reads one table. `spellings` is shared, so that "Clay" and "CLAY" are one stratum."""

    def __init__(self, table: Table, stratum: str, spellings: dict[str, str], ledger: Ledger):
        self.table, self.stratum, self.spellings, self.ledger = table, stratum, spellings, ledger
        self.roles = table.roles
        cells = (cell for row in table.rows for cell in row.cells)
        self.notation = Notation.of(cells, table.sheet.delimiter == ";")
        self.occurrences: Counter[tuple[Specimen, str, bool]] = Counter()

    def read(self) -> None:
        rows = list(self._without_summaries())
        carried = [name for name in ("stratum", "location", "test") if self._in_blocks(rows, name)]
        by_sample = self.table.is_long and _names_samples(self.table)
        last, last_cells = dict.fromkeys(_LABELS, ""), None
        for row in rows:
            place, results = self.table.sheet.place(row), list(self._results(row))
            has_point = any(head.quantity.endswith("_stress") for _, head, _ in results)
            labels = last = self._labels(row, last, carried, has_point or by_sample)
            cells = [cell for _, _, cell in results]
            if len(cells) > 1 and cells == last_cells and not _names_samples(self.table):
                self.ledger.note(
                    "Rows equal to the one above, counted again for want of a sample column", place
                )
            last_cells = cells
            for label, head, cell in results:
                self._take(row, labels, Source(place, label), head, cell)

    def _labels(
        self, row: Row, last: dict[str, str], carried: list[str], may_continue: bool
    ) -> dict[str, str]:
        """A row's labels. One that names nothing new may continue the sample above."""
        labels = {name: self._label(row, name) for name in _LABELS}
        agrees = all(labels[name] in ("", last[name]) for name in _LABELS if name != "test")
        continues = agrees and (may_continue or labels["sample"] or labels["id"])
        for name in _LABELS if continues else carried:
            if not labels[name] and last[name]:
                labels[name] = last[name]
                place = self.table.sheet.place(row)
                self.ledger.note("Rows whose empty labels were taken from above", place)
        return labels

    def _without_summaries(self) -> Iterator[Row]:
        table = self.table
        columns = {0, *(self.roles[name] for name in _LABELS if name in self.roles)}
        columns -= set(table.conditions)
        texts = {text for i in columns for text in table.texts(i)}
        marks = {t for t in texts if _SUMMARY.search(t) or _SUMMARY_WORD.fullmatch(t)}
        marks |= {t for t in texts if marks and _SUMMARY_SYMBOL.fullmatch(t)}
        for row in table.rows:
            if any(row.text(i) in marks for i in columns):
                self.ledger.skip("rows of means, totals and the like", table.sheet.place(row))
            else:
                yield row

    def _in_blocks(self, rows: list[Row], name: str) -> bool:
        """Whether a label is written once for each block of rows, or in merged cells."""
        texts = [row.text(self.roles.get(name)) for row in rows]
        repeats = any(a and a == b for a, b in pairwise(texts))
        return not repeats and 2 * texts.count("") >= len(texts)

    def _label(self, row: Row, name: str) -> str:
        cell = row.cell(self.roles.get(name))
        if cell == UNCOMPUTED:
            problem = f"the {name} is a formula with no saved value"
            remedy = "open the workbook in a spreadsheet and save it"
            raise InputError(f"{problem}; {remedy}", self.table.sheet.place(row))
        text = row.text(self.roles.get(name))
        if name == "depth" and is_number(text) and (parts := split_number(text)):
            digits = parts[1].replace(",", ".")  # so that 1.5 and 1,50 are one depth
            return digits.rstrip("0").rstrip(".") if "." in digits else digits
        return "" if text.lower() in ("-", "n/a") else text

    def _results(self, row: Row) -> Iterator[tuple[str, Heading, Cell]]:
        table, place = self.table, self.table.sheet.place(row)
        found = [(table.labels[i], head, row.cell(i)) for i, head in table.results.items()]
        if table.is_long and (cell := row.cell(self.roles["value"])) != "":
            name = row.text(self.roles["property"])
            if not (head := heading(name)):
                self.ledger.skip(f"rows of the property {name[:40]!r}", place)
                return
            unit = head.unit or phrase(table.labels[self.roles["value"]]).unit
            found.append((name, head._replace(unit=unit), cell))
        found = [item for item in found if item[2] != ""]
        filled = [cell for cell in row.cells if cell != ""]
        is_remark = len(filled) == 1 < len(table.labels) and row.cell(0) != ""
        if not found or (is_remark and not split_number(row.text(0)) and filled != [UNCOMPUTED]):
            self.ledger.skip("rows with no result", place)
        else:
            yield from found

    def _take(
        self, row: Row, labels: dict[str, str], source: Source, head: Heading, cell: Cell
    ) -> None:
        test, marks = parse_test(labels["test"])
        if head.quantity != "unit_weight":
            stated = (marks_of(row.text(i)) for i in self.table.conditions)
            marks = marks.union(self.table.marks, *stated)
            # A heading that says which strength it is outranks the row.
            head = head._replace(marks=head.marks | marks - _overruled(head.marks))
        is_point = head.quantity.endswith("_stress")
        if head.test and not (head.test == UNCONFINED and test == "penetrometer"):
            test = head.test
        test = test or phrase(self.table.sheet.name).test
        test = self._spelt(test or (SHEAR_BOX if is_point else UNSPECIFIED), "test")
        stratum = self._spelt(labels["stratum"], "stratum") or self.stratum
        if stratum == UNASSIGNED:
            self.ledger.note(f"Rows with no stratum, grouped as {UNASSIGNED!r}", source.place)
        specimen = Specimen(stratum, test, self._sample(labels, source.place, is_point))
        head = self._in_context(row, head, specimen, source)
        self.ledger.take(cell, head, specimen, source, self.notation)

    def _spelt(self, name: str, kind: str) -> str:
        return self.spellings.setdefault(f"{kind} {name.casefold()}", name)

    def _sample(self, labels: dict[str, str], place: str, is_point: bool) -> str:
        location, depth = labels["location"], labels["depth"]
        name = labels["sample"] or ("" if location and depth else labels["id"])
        if name or (location and depth):
            return self._spelt(
                " ".join(filter(None, (location, name, depth and f"at {depth}"))), ""
            )
        if not is_point:
            return place
        self.ledger.note("Points with no sample name, fitted together in each stratum", place)
        return f"{location} {depth}".strip() or "unnamed"

    def _in_context(self, row: Row, head: Heading, specimen: Specimen, source: Source) -> Heading:
        """The heading, with what the rest of its row says about it."""
        text = row.text(self.roles.get("units"))
        if text and not is_absent(text) and not head.unit and head.quantity != "tan_phi":
            unit = unit_of(text)
            if not unit:
                problem = f"the unit {text[:40]!r} is not known; use kPa, psf, kN/m3, pcf or deg"
                raise InputError(problem, source.place)
            is_stress = head.quantity not in ("friction_angle", "unit_weight")
            if self.table.is_long or (is_stress and unit.dimension == "stress"):
                head = head._replace(unit=unit)
        if head.quantity.endswith("_stress"):
            key = (specimen, head.quantity, "residual" in head.marks)
            self.occurrences[key] += 1  # in a long table, the nth normal goes with the nth shear
            at = self.occurrences[key] if self.table.is_long else source.place
            return head._replace(point=f"{at} {head.point}")
        undrained = head.marks & {"undrained", "effective"} == {"undrained"}
        undrained = undrained and specimen.test != TRIAXIAL_CU
        undrained = undrained or specimen.test in (UNDRAINED_TRIAXIAL, UNCONFINED)
        if head.quantity == "cohesion" and undrained:
            angles = (i for i, h in self.table.results.items() if h.quantity == "friction_angle")
            if not any(re.search("[1-9]", row.text(i)) for i in angles):
                self.ledger.note("Cohesions of undrained tests, taken as su", source.place)
                return head._replace(quantity="su")
        unmarked = not head.marks & {"effective", "total", "undrained"}
        if head.quantity == "friction_angle" and specimen.test == TRIAXIAL_CU and unmarked:
            self.ledger.note(
                "CU triaxial results taken as effective (if not, add 'total' to the test)",
                source.place,
            )
        return head


def _overruled(marks: frozenset[str]) -> set[str]:
    stage = {"peak", "residual", "softened"}
    return stage if marks & stage else set()
