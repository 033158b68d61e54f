"""Find the tables on a sheet, and what each of their columns holds."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from slopecal.files.lab.headings import (
    SHEAR_BOX,
    Heading,
    heading,
    marks_of,
    phrase,
    property_of,
    role,
    unit_of,
    words,
)
from slopecal.files.lab.ledger import Ledger
from slopecal.files.lab.numbers import is_absent, is_number
from slopecal.files.lab.sheets import HEAD_ROWS, Row, Sheet, check_widths, header_score
from slopecal.stability.model.inputs import InputError

_CONDITIONS = {"peak", "residual", "softened", "effective", "total", "undrained"}
_SHEAR_RESULTS = ("cohesion", "friction_angle", "tan_phi", "shear_stress")
#: Beside these, Cu and Cr are the coefficient of uniformity and the recompression index.
_INDEX_HEADINGS = {"cc", "cz", "d10", "d30", "d60"}


@dataclass
class Table:
    """Rows under one set of headings. `roles`, `results` and `conditions` index the columns."""

    sheet: Sheet
    header: Row
    labels: list[str]
    rows: list[Row]
    title: str = ""
    roles: dict[str, int] = field(default_factory=dict)
    results: dict[int, Heading] = field(default_factory=dict)
    conditions: list[int] = field(default_factory=list)

    @property
    def is_long(self) -> bool:
        return "property" in self.roles and "value" in self.roles

    @property
    def marks(self) -> frozenset[str]:
        """What a sheet's name, such as "Residual", says of all its strengths."""
        return marks_of(self.sheet.name)

    def texts(self, column: int) -> set[str]:
        return {row.text(column) for row in self.rows} - {""}


def find_tables(sheet: Sheet, strata: str | None, ledger: Ledger) -> Iterator[Table]:
    """The tables that hold results. A further row of headings starts a further table."""
    rows = sheet.rows
    if not (starts := _header_rows(rows)):
        return
    first = starts[0]
    for row in rows[:first]:
        if sum(map(is_number, row.cells)) > 1:
            ledger.skip("rows of numbers above the headings", sheet.place(row))
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        header, body = rows[start], rows[start + 1 : end]
        above = (
            rows[start - 1] if start and not any(map(is_number, rows[start - 1].cells)) else None
        )
        check_widths(sheet, header, body, ledger)
        width = max(len(row.cells) for row in [header, *body])
        table = Table(sheet, header, [header.text(i) for i in range(width)], body)
        titles = rows[:start] if start == first else [above] if above else []
        table.title = " ".join([sheet.name, *(" ".join(map(str, r.cells)) for r in titles)])
        if above:
            _join_upper_row(table, above)
        _join_units_row(table)
        _assign_roles(table, strata)
        _assign_results(table)
        _check_results(table, ledger)
        if table.rows and (table.results or table.is_long):
            _account(table, ledger)
            yield table


def _header_rows(rows: list[Row]) -> list[int]:
    scores = [header_score(row) for row in rows[:HEAD_ROWS]]
    if max(scores, default=0) < 2:
        # A title may hold one known word too, so the lowest such row has the headings.
        return [i for i, score in enumerate(scores) if score][-1:]
    first = next(i for i, score in enumerate(scores) if score >= 2)
    # The rows of a long table name results, as headings do; only headings name the values.
    is_long = "value" in _roles_in(rows[first])
    later = (i for i in range(first + 1, len(rows)) if header_score(rows[i]) >= 2)
    return [first, *(i for i in later if not is_long or "value" in _roles_in(rows[i]))]


def _roles_in(row: Row) -> set[str]:
    return {found[0] for cell in row.cells if (found := role(str(cell)))}


def _join_upper_row(table: Table, above: Row) -> None:
    """Headings in two tiers: "Residual" over "c" and "phi", or "Stratum" over an empty cell."""
    span = ""
    for i, label in enumerate(table.labels):
        upper, own = above.text(i), heading(label)
        if upper:
            span = upper if not phrase(upper).rest else ""
        if not label and upper and (role(upper) or heading(upper)) and table.texts(i):
            table.labels[i] = upper
        elif upper and own and heading(upper) and heading(f"{upper} {label}"):
            table.labels[i] = f"{upper} {label}"
        elif span and own and own.quantity in _SHEAR_RESULTS and not own.marks - {"effective"}:
            table.labels[i] = f"{span} {label}" if heading(f"{span} {label}") else label


def _join_units_row(table: Table) -> None:
    row = table.rows[0] if table.rows else Row(0, [])
    texts = [row.text(i) for i in range(len(table.labels))]
    if any(map(unit_of, texts)) and not any(map(is_number, row.cells)):
        if any(heading(text) for text in texts) and any(
            role(x) == ("value", 0) for x in table.labels
        ):
            return  # a long table's first result, whose value is text
        table.rows = table.rows[1:]
        for i, text in enumerate(texts):
            if text.strip("()[]") and not is_absent(text.strip("()[]")) and table.labels[i]:
                table.labels[i] += f" ({text.strip('()[]')})"


def _assign_roles(table: Table, strata: str | None) -> None:
    found = []
    for i, label in enumerate(table.labels):
        name, rank = role(label) or ("", 0)
        texts = table.texts(i) if name in ("stratum", "test") else set()
        if strata and words(label) == words(strata):
            name, rank = "stratum", -1
        elif name == "stratum" and words(label)[0] == "unit" and any(map(unit_of, texts)):
            name = "units"
        elif name == "test" and all(re.search(r"\d", text) for text in texts):
            found.append((99, i, "id"))  # "T1", "DS-2": these number the tests
            name = name if any(phrase(text).test for text in texts) else ""
        elif words(label) == ["type"] and not any(phrase(text).test for text in texts):
            name = ""  # of sample, or of soil
        if name:
            found.append((rank, i, name))
    for _, i, name in sorted(found):
        table.roles.setdefault(name, i)
    if strata and not any(rank < 0 for rank, _, _ in found):
        problem = f"has no column {strata!r} for --strata; use one of {', '.join(table.labels)}"
        raise InputError(problem, table.sheet.place(table.header))
    test = table.roles.get("test")
    if "value" in table.roles and "property" not in table.roles and test is not None:
        table.roles["property"] = table.roles.pop("test")
    if not table.is_long:
        table.roles.pop("property", None)
        table.roles.pop("value", None)


def _assign_results(table: Table) -> None:
    names = ["".join(words(label)) for label in table.labels]
    for i, label in enumerate(table.labels):
        head = heading(label)
        if i in table.roles.values():
            continue
        if not head:
            # A lone "R" or "P" may as well be a sample's type.
            if any(len(text) > 3 and marks_of(text) & _CONDITIONS for text in table.texts(i)):
                table.conditions.append(i)
        elif names[i] not in ("cu", "cr") or not _INDEX_HEADINGS & set(names):
            table.results[i] = head
    quantities = {head.quantity for head in table.results.values()}
    pair = {"normal_stress", "shear_stress"}
    for i, head in list(table.results.items()):
        if head.quantity in pair and not pair <= quantities:
            del table.results[i]
        elif head.quantity in _SHEAR_RESULTS and pair <= quantities and "test" not in table.roles:
            table.results[i] = head._replace(test=head.test or SHEAR_BOX)


def _check_results(table: Table, ledger: Ledger) -> None:
    """Tell c from c' where both appear, and refuse two columns that mean the same."""
    primed = {(h.quantity, h.test) for h in table.results.values() if h.marks == {"effective"}}
    seen: dict[tuple[str | None, ...], int] = {}
    for i, head in table.results.items():
        if (
            head.quantity in _SHEAR_RESULTS
            and not head.marks
            and (head.quantity, head.test) in primed
        ):
            head = table.results[i] = head._replace(marks=frozenset({"total"}))
            ledger.note("Headings taken as total stress, beside effective ones", table.labels[i])
        key = (property_of(head.quantity, head.marks, head.test), head.test, head.point)
        if (other := seen.setdefault(key, i)) != i and key[0]:
            raise InputError(
                f"{table.labels[other]!r} and {table.labels[i]!r} both give {key[0]}; remove one, "
                "or add the test or a word such as residual, total or dry to its heading",
                table.sheet.place(table.header),
            )
    marked = any(head.marks & {"peak", "residual", "total"} for head in table.results.values())
    doubt = re.search(r"residual|total stress", table.title, re.IGNORECASE)
    if doubt and not (marked or table.conditions or table.marks):
        ledger.warnings.append(
            f"A title says {doubt[0]!r} but no heading does, so strengths were read as peak and "
            "effective; if they are not, add the word to their headings."
        )


def _account(table: Table, ledger: Ledger) -> None:
    where = f" on sheet {table.sheet.name!r}" if table.sheet.name else ""
    roles = {i: name for name, i in table.roles.items()}
    roles |= dict.fromkeys(table.conditions, "the kind of strength")
    for i, label in enumerate(table.labels):
        if i in roles:
            ledger.columns[f"{label} as {roles[i]}"] = None
        elif i not in table.results and (label or table.texts(i)):
            name = repr(label) if label else f"{i + 1} (no heading)"
            ledger.unused.append(f"column {name}{where}")
