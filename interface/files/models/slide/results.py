"""The results in a `.s01` file: blocks of numbers under headings that start with ``*``."""

from collections.abc import Iterator

from slopecal.files.models.draft import StoredResult, one_line
from slopecal.files.models.record import as_number
from slopecal.files.models.slide.sections import text_lines

_METHODS = {
    "bishop simplified": "bishop",
    "janbu simplified": "janbu-simplified",
    "janbu corrected": "janbu",
    "ordinary/fellenius": "ordinary",
    "spencer": "spencer",
    "gle/morgenstern-price": "morgenstern-price",
}
_NAMES = "* Analysis names"
_LOWEST = "* Global Minimum FS (xc,yc,r,x1,y1,x2,y2,fs,name)"
_CENTRE = "* surface center"
_SINGLE = "* minimum surface data (r,x1,y1,x2,y2,fs)"


def stored_results(content: bytes) -> list[StoredResult]:
    """The lowest circle by each method, and then each single circle."""
    lowest, singles = [], []
    names: list[str] = []
    centre: list[str] = []
    for heading, rows in _blocks(content):
        if heading == _NAMES:
            names = [" ".join(row) for row in rows]
        elif heading == _CENTRE and rows:
            centre = rows[0]
        elif heading == _LOWEST:
            for row in rows:
                lowest += _result("Lowest circle", [*row[:3], *row[7:8]], " ".join(row[8:]))
        elif heading == _SINGLE:
            for name, row in zip(names, rows, strict=False):
                singles += _result("Circle", [*centre, row[0], row[-1]], name)
    return lowest + singles


def _blocks(content: bytes) -> Iterator[tuple[str, list[list[str]]]]:
    """Each heading that is wanted, with the words of its lines."""
    heading = ""
    rows: list[list[str]] = []
    for line in [*map(str.strip, text_lines(content)), "*"]:
        if line.startswith("*"):
            yield heading, rows
            heading, rows = line, []
        elif line and heading in (_NAMES, _LOWEST, _CENTRE, _SINGLE):
            rows.append(line.split())


def _result(label: str, words: list[str], method: str) -> list[StoredResult]:
    """From xc, yc, radius and F. There is none where F is negative, which is an error code."""
    numbers = [number for number in map(as_number, words) if number is not None]
    if len(numbers) != 4 or numbers[-1] <= 0:
        return []
    xc, yc, radius, factor = numbers
    result = StoredResult(
        label=f"{label} ({xc:.2f}, {yc:.2f}, {radius:.2f}), {one_line(method)}",
        method=_METHODS.get(method, one_line(method)),
        circle=(xc, yc, radius),
        stored=factor,
        is_comparable=method in _METHODS,
        note="" if method in _METHODS else "slopecal does not have this method",
    )
    return [result]
