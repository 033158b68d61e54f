"""Check the searches against strength reduction, on every verification slope that it can take.

Rewrites the table in docs/collapse.md, and draws its first figure. It fails, and writes nothing, if
a difference of more than 5 % has no cause in `CAUSES`. It takes about two minutes.
"""

import re
import statistics
import sys
import warnings
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

import slopecal
from slopecal.plots.collapse import collapse_figure
from slopecal.plots.style import print_style
from slopecal.stability.continuum.collapse import PLANE_COARSENESS
from slopecal.stability.continuum.meshing.first_mesh import first_mesh
from slopecal.stability.continuum.meshing.mesh import refine
from slopecal.stability.continuum.refinement import stages
from slopecal.stability.continuum.region import regions
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.results import shown

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
FOLDERS = (CASES, CASES / "corpus", CASES / "any_shape")
ELEMENTS = 4000
NOTABLE = 0.05
#: What was found where the search over any shape and strength reduction differ notably.
CAUSES = {
    name: cause
    for cause, names in {
        "Shear within": "james_bay two_modes vp025_prandtl_slope vp079_sand_on_clay vp083_uniform "
        "vp103_guo_griffiths_84 strip_load",
        "Tension": "cho_2010_undrained vp009_acads_4 vp029_lash folded_seam",
        "Unbalanced": "vp078_cohesive low_1989_gradient sliver",
        "No limit": "congress_street vp077_thick_core_field vp107_gabion_battered",
    }.items()
    for name in names.split()
}
_ALONG_SURFACE = 90  # elements, when the mesh is laid along a search's surface


class Row(NamedTuple):
    name: str
    circles: float
    any_shape: float
    collapse: slopecal.Collapse
    along_surface: float | None = None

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
        if self.along_surface:
            cause += f" ({self.along_surface:.3f})"
        return f"| `{self.name}` | {' | '.join([*factors, *shares, cause])} |".replace("%", " %")


def judge(name: str, slope: slopecal.Slope) -> Row:
    found = slopecal.collapse(slope, elements=ELEMENTS)
    circles = slopecal.analyze(slope, circles_only=True).factor_of_safety
    any_shape = slopecal.analyze(slope, noncircular=True)
    assert circles is not None and any_shape.factor_of_safety is not None
    row = Row(name, circles, any_shape.factor_of_safety, found)
    if row.is_notable and CAUSES.get(name) != "No limit":
        return row._replace(along_surface=on_mesh_along(slope, any_shape.surface.points))
    return row


def on_mesh_along(slope: slopecal.Slope, surface: np.ndarray) -> float | None:
    """F on a mesh that is refined along a slip surface: would the elements have missed it?"""
    along = np.r_[0.0, np.hypot(*np.diff(surface, axis=0).T).cumsum()]
    steps = np.linspace(0.0, along[-1], 10 * _ALONG_SURFACE)
    points = np.transpose([np.interp(steps, along, coordinate) for coordinate in surface.T])
    parameters = Parameters(slope)
    factors = []
    for region in regions(parameters):
        tree = KDTree(points * [region.side, 1.0])
        mesh = first_mesh(region, PLANE_COARSENESS)
        while True:
            size = np.sqrt(mesh.areas)
            distance, _ = tree.query(mesh.vertices[mesh.triangles].mean(axis=1))
            marked = (distance < 1.2 * size) & (size > along[-1] / _ALONG_SURFACE)
            if not marked.any():
                break
            mesh, _ = refine(mesh, marked)
        factors.append(next(stages(region, mesh, lambda _: parameters.values(), 0)).factor)
    return min(filter(None, factors), default=None)


def judge_all() -> tuple[list[Row], Counter[str]]:
    """A row for each distinct slope, and how many slopes each key keeps out."""
    rows: list[Row] = []
    refused: Counter[str] = Counter()
    seen = []
    for path in (path for folder in FOLDERS for path in sorted(folder.glob("*.toml"))):
        # Strength reduction has no limits on where a slide may be, so the searches get none.
        slope = slopecal.load_slope(path).replace(search={}, title="")
        if slope in seen or any(row.name == path.stem for row in rows):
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
