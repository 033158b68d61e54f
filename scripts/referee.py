"""Check the searches against strength reduction, on every verification slope that it can take.

Rewrites the table in docs/collapse.md, and draws its first figure. It fails, and writes nothing, if
a difference of more than 5 % has no cause in `CAUSES`. It takes about five minutes.
"""

import re
import statistics
import sys
import warnings
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import slopecal
from slopecal.plots.collapse import collapse_figure
from slopecal.plots.style import print_style
from slopecal.stability.results import shown

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
FOLDERS = (CASES, CASES / "corpus", CASES / "any_shape")
ELEMENTS = 4000
NOTABLE = 0.05
#: What was found where the search over any shape and strength reduction differ notably.
CAUSES: dict[str, str] = {}


class Row(NamedTuple):
    name: str
    circles: float
    any_shape: float
    collapse: slopecal.Collapse

    @property
    def difference(self) -> float | None:
        """The share by which the search is above strength reduction."""
        factor = self.collapse.factor_of_safety
        return None if factor is None else self.any_shape / factor - 1.0

    @property
    def is_notable(self) -> bool:
        return self.difference is None or abs(self.difference) > NOTABLE

    def __str__(self) -> str:
        factors = map(shown, (self.circles, self.any_shape, self.collapse.factor_of_safety))
        shares = shown(self.collapse.mesh_error, ".1%"), shown(self.difference, "+z.1%")
        cause = CAUSES.get(self.name, "") if self.is_notable else ""
        return f"| `{self.name}` | {' | '.join([*factors, *shares, cause])} |".replace("%", " %")


def judge(name: str, slope: slopecal.Slope) -> Row:
    found = slopecal.collapse(slope, elements=ELEMENTS)
    circles = slopecal.analyze(slope, circles_only=True).factor_of_safety
    any_shape = slopecal.analyze(slope, noncircular=True).factor_of_safety
    assert circles is not None and any_shape is not None
    return Row(name, circles, any_shape, found)


def judge_all() -> tuple[list[Row], Counter[str]]:
    """A row for each distinct slope, and how many slopes each key keeps out."""
    rows: list[Row] = []
    refused: Counter[str] = Counter()
    seen = []
    for path in (path for folder in FOLDERS for path in sorted(folder.glob("*.toml"))):
        # Strength reduction has no limits on where a slide may be, so the searches get none.
        slope = slopecal.load_slope(path).replace(search={}, title="")
        if slope in seen:
            continue
        seen.append(slope)
        try:
            rows.append(judge(path.stem, slope))
            print(rows[-1], *rows[-1].collapse.warning_codes, flush=True)
        except slopecal.InputError as error:
            refused[error.key.rpartition(".")[2]] += 1
    return rows, refused


def table(rows: list[Row], refused: Counter[str]) -> str:
    close = [abs(row.difference or 0.0) for row in rows if not row.is_notable]
    left_out = ", ".join(f"`{key}` ({count})" for key, count in refused.most_common())
    return "\n".join(
        [
            f"Of {len(rows)} slopes, {len(close)} agree within 5 %, and their median "
            f"difference is {100 * statistics.median(close):.1f} %.",
            f"Others are left out for a key that is refused: {left_out}.",
            "",
            "| Slope | Circles | Any shape | `collapse` | Mesh error | Difference | Cause |",
            "|---|---|---|---|---|---|---|",
            *map(str, rows),
        ]
    )


def draw() -> None:
    figure = collapse_figure(slopecal.collapse(slopecal.load_slope(CASES / "james_bay.toml")))
    with print_style():
        figure.savefig(ROOT / "docs/images/collapse.png", dpi=110, metadata={"Software": None})


def write(rows: list[Row], refused: Counter[str]) -> None:
    if unexplained := [row.name for row in rows if row.is_notable and row.name not in CAUSES]:
        sys.exit(f"No cause is given for {', '.join(unexplained)}")
    page = ROOT / "docs" / "collapse.md"
    between_marks = re.compile(r"(?<=<!-- referee -->\n).*(?=<!-- end -->)", re.DOTALL)
    text = between_marks.sub(lambda _: table(rows, refused) + "\n", page.read_text("utf-8"))
    page.write_text(text, "utf-8", newline="\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore", slopecal.InputWarning)
    write(*judge_all())
    draw()
