"""Decide what each column of a table holds."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from slopecal.calibration.site.properties import is_point_stress
from slopecal.files.lab import findings
from slopecal.files.lab.headings import Heading, parse_heading, parse_role, property_of
from slopecal.files.lab.ledger import Ledger
from slopecal.files.lab.phrases import parse_phrase, qualifiers_of, unit_of, words
from slopecal.files.lab.vocabulary import REMOULDED, SHEAR_BOX, UNDRAINED_TRIAXIAL
from slopecal.files.sheets.numbers import is_absent
from slopecal.files.sheets.sheet import Row, Sheet
from slopecal.stability.model.inputs import InputError

#: The quantities that may be peak or residual, and effective or total.
SHEAR_RESULTS = ("cohesion", "friction_angle", "tan_phi", "shear_stress")
_KINDS_OF_STRENGTH = {
    "peak",
    "residual",
    "softened",
    "effective",
    "total",
    "undrained",
    "remoulded",
}
#: Shorter text does not mark a column of kinds of strength: "R" or "P" may be a sample's type.
_SHORTEST_KIND = 4
#: Beside these, Cu and Cr are the coefficient of uniformity and the recompression index.
_INDEX_HEADINGS = {"cc", "cz", "d10", "d30", "d60"}
#: Heads a column that describes each specimen's condition, such as "Recompacted at optimum".
_CONDITION = re.compile(r"(?i)cond\b|condition|preparation")
# The ranks of claims that come before, and after, those of any heading.
_NAMED_BY_USER = -1
_LAST_RESORT = 99


@dataclass
class Table:
    """The rows under one set of headings. Columns are counted from 0.

    Attributes
    ----------
    sheet, header, rows : Sheet, Row, list of Row
        The sheet, the row of headings, and the rows under it.
    headings : list of str
        The text of each column's heading, with what the rows just above and below add to it.
    title : str
        The sheet's name, and the text above the headings.
    roles : dict
        The column that has each role, such as "stratum".
    results : dict
        The meaning of each column of results.
    kind_columns : list of int
        The columns that give each row's kind of strength, such as "Residual".
    """

    sheet: Sheet
    header: Row
    rows: list[Row]
    headings: list[str]
    title: str = ""
    roles: dict[str, int] = field(default_factory=dict)
    results: dict[int, Heading] = field(default_factory=dict)
    kind_columns: list[int] = field(default_factory=list)

    @property
    def is_long(self) -> bool:
        """Whether each row names a property and gives its value."""
        return "property" in self.roles and "value" in self.roles

    @property
    def names_samples(self) -> bool:
        return bool({"sample", "id", "depth"} & self.roles.keys())

    @property
    def qualifiers(self) -> frozenset[str]:
        """What a sheet's name, such as "Residual", says of all its strengths."""
        return qualifiers_of(self.sheet.name)

    @property
    def position(self) -> str:
        return self.sheet.position(self.header)

    def kinds(self, column: int, text: str) -> frozenset[str]:
        """The kinds of strength that a text in a column states."""
        if _CONDITION.search(self.headings[column]) and REMOULDED.search(text):
            return qualifiers_of(text) | {"remoulded"}
        return qualifiers_of(text)

    def texts(self, column: int) -> set[str]:
        """The different texts in a column."""
        return {row.text(column) for row in self.rows} - {""}


class _Claim(NamedTuple):
    """A column's claim to a role. The lowest rank wins, and then the leftmost column."""

    rank: int
    column: int
    role: str


def assign_columns(table: Table, strata: str | None, ledger: Ledger) -> None:
    """Fill in the table's `roles`, `results` and `kind_columns`.

    `strata` is the heading that the user gave for the stratum, if any.
    """
    _assign_roles(table, strata)
    _assign_results(table)
    _pair_point_stresses(table)
    _pair_deviator_stress(table)
    _mark_total_stress(table, ledger)
    _refuse_duplicates(table)
    _check_title(table, ledger)


def record_columns(table: Table, ledger: Ledger) -> None:
    """Record each column's role, or that it is not used. Results are recorded as they are read."""
    on_sheet = f" on sheet {table.sheet.name!r}" if table.sheet.name else ""
    meanings = {column: role for role, column in table.roles.items()}
    meanings |= dict.fromkeys(table.kind_columns, "the kind of strength")
    for column, text in enumerate(table.headings):
        if column in meanings:
            ledger.read_as(text, meanings[column])
        elif column not in table.results and (text or table.texts(column)):
            name = repr(text) if text else f"{column + 1} (no heading)"
            ledger.unused.append(f"column {name}{on_sheet}")


def _assign_roles(table: Table, strata: str | None) -> None:
    columns = range(len(table.headings))
    claims = [claim for column in columns for claim in _claims(table, column, strata)]
    if strata and not any(claim.rank == _NAMED_BY_USER for claim in claims):
        problem = f"has no column {strata!r} for --strata; use one of {', '.join(table.headings)}"
        raise InputError(problem, table.position)
    roles = table.roles
    for claim in sorted(claims):
        roles.setdefault(claim.role, claim.column)
    if "value" in roles and "test" in roles and "property" not in roles:
        roles["property"] = roles.pop("test")  # a long table that heads its properties "test"
    if not table.is_long:
        roles.pop("property", None)
        roles.pop("value", None)


def _claims(table: Table, column: int, strata: str | None) -> Iterator[_Claim]:
    """The roles that a column could have, judged by its heading and by what it holds."""
    text = table.headings[column]
    if strata and words(text) == words(strata):
        yield _Claim(_NAMED_BY_USER, column, "stratum")
        return
    role = parse_role(text)
    if role is None:
        return
    if role.name == "stratum" and words(text)[0] == "unit":
        # "Unit" heads either a geological unit or a unit of measurement.
        holds_units = any(map(unit_of, table.texts(column)))
        yield _Claim(role.rank, column, "units" if holds_units else "stratum")
    elif role.name == "stratum" and all(map(is_absent, table.texts(column))):
        yield _Claim(_LAST_RESORT, column, "stratum")
    elif role.name == "test":
        cells = table.texts(column)
        numbers_the_tests = all(re.search(r"\d", cell) for cell in cells)  # "T1", "DS-2"
        if numbers_the_tests:
            yield _Claim(_LAST_RESORT, column, "id")
        # A bare "type" may be that of the sample or of the soil.
        is_doubtful = numbers_the_tests or words(text) == ["type"]
        if not is_doubtful or any(parse_phrase(cell).test for cell in cells):
            yield _Claim(role.rank, column, "test")
    else:
        yield _Claim(role.rank, column, role.name)


def _assign_results(table: Table) -> None:
    names = ["".join(words(text)) for text in table.headings]
    has_index_tests = bool(_INDEX_HEADINGS.intersection(names))
    for column, text in enumerate(table.headings):
        if column in table.roles.values():
            continue
        heading = parse_heading(text)
        if heading is None:
            texts = (text for text in table.texts(column) if len(text) >= _SHORTEST_KIND)
            if any(table.kinds(column, text) & _KINDS_OF_STRENGTH for text in texts):
                table.kind_columns.append(column)
        elif not (has_index_tests and names[column] in ("cu", "cr")):
            table.results[column] = heading


def _pair_point_stresses(table: Table) -> None:
    """Drop a normal or shear stress that lacks the other. Together they imply a shear box."""
    quantities = {heading.quantity for heading in table.results.values()}
    has_both = "shear_stress" in quantities and any("normal" in name for name in quantities)
    for column, heading in list(table.results.items()):
        if not has_both and is_point_stress(heading.quantity):
            del table.results[column]
        elif has_both and heading.quantity in SHEAR_RESULTS and "test" not in table.roles:
            table.results[column] = heading._replace(test=heading.test or SHEAR_BOX)


def _pair_deviator_stress(table: Table) -> None:
    """An su that names no test, beside a deviator stress, is from the same triaxial test."""
    if any(heading.quantity == "deviator" for heading in table.results.values()):
        for column, heading in table.results.items():
            if heading.quantity == "su" and not heading.test:
                table.results[column] = heading._replace(test=UNDRAINED_TRIAXIAL)


def _mark_total_stress(table: Table, ledger: Ledger) -> None:
    """A plain c or phi beside c' or phi' is in total stress."""
    effective = {
        (heading.quantity, heading.test)
        for heading in table.results.values()
        if heading.qualifiers == {"effective"}
    }
    for column, heading in table.results.items():
        is_plain = heading.quantity in SHEAR_RESULTS and not heading.qualifiers
        if is_plain and (heading.quantity, heading.test) in effective:
            table.results[column] = heading._replace(qualifiers=frozenset({"total"}))
            ledger.note(findings.total_stress_assumed(), table.headings[column])


def _refuse_duplicates(table: Table) -> None:
    """Refuse two columns that give the same property under the same test."""
    first_column: dict[tuple[str, str, str, bool], int] = {}
    for column, heading in table.results.items():
        name = property_of(heading.quantity, heading.qualifiers, heading.test)
        if name is None or heading.quantity == "deviator":
            continue
        key = (name, heading.test, heading.point, "remoulded" in heading.qualifiers)
        first = first_column.setdefault(key, column)
        if first != column:
            raise InputError(
                f"{table.headings[first]!r} and {table.headings[column]!r} both give {name}; "
                "remove one, or add the test or a word such as residual, total or dry to its "
                "heading",
                table.position,
            )


def _check_title(table: Table, ledger: Ledger) -> None:
    """Warn if only the title says that the strengths are residual, or in total stress."""
    in_title = re.search(r"residual|total stress", table.title, re.IGNORECASE)
    in_headings = any(
        heading.qualifiers & {"peak", "residual", "total"} for heading in table.results.values()
    )
    if in_title and not (in_headings or table.kind_columns or table.qualifiers):
        ledger.warn(findings.strength_kind_in_title(in_title[0]))
