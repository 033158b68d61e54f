"""The water of a stage: head lines and reference lines, or a mesh from a flow analysis."""

from typing import NamedTuple

import numpy as np

from slopecal.files.models.draft import Draft, Points, Table
from slopecal.files.models.dstability.project import Project, name_unknown_keys, point_of, points_of
from slopecal.files.models.outline import Outline, left_to_right, rounded
from slopecal.files.models.record import Record, damaged
from slopecal.kernels.layout import Floats
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.units import WATER_UNIT_WEIGHT

_MOST_ELEMENTS = 200_000
#: How many verticals, and how many levels on each, trace u = 0 through a mesh.
_TRACED = 400
_TRACE_TOLERANCE = 0.005  # m


def level_of(line: Points, x: float) -> float:
    """The level of a line, which runs on level past its ends."""
    stations, levels = zip(*line, strict=True)
    return float(np.interp(x, stations, levels))


class Reference(NamedTuple):
    """A head line, and the reference line along which its head holds."""

    name: str
    head: Points
    at: Points


class WaterLines:
    """A phreatic line, with heads that are linear in y between the reference lines below it."""

    def __init__(self, waternet: Record, outline: Outline, draft: Draft) -> None:
        name_unknown_keys(
            waternet, "UnitWeightWater PhreaticLineId HeadLines ReferenceLines", draft
        )
        self.unit_weight = waternet.number("UnitWeightWater", WATER_UNIT_WEIGHT["si"])
        self._outline = outline
        self._heads = {line.text("Id"): line for line in waternet.parts("HeadLines")}
        phreatic_id = waternet.text("PhreaticLineId")
        self.phreatic = self._line(self._head(phreatic_id)) if phreatic_id else []
        self._references = [
            reference
            for line in waternet.parts("ReferenceLines")
            for reference in self._references_of(line, draft)
        ]
        if self._references and not self.phreatic:
            draft.guess("with no phreatic line, the head above the first reference line is its own")

    def _head(self, line_id: str) -> Record:
        if line_id not in self._heads:
            raise damaged(f"the head line {line_id} is missing")
        return self._heads[line_id]

    def _line(self, line: Record) -> Points:
        points = left_to_right(points_of(line))
        if not points:
            raise damaged(f"a line in {line.place} has no points")
        return self._outline.to_both_edges(points)

    def _references_of(self, line: Record, draft: Draft) -> list[Reference]:
        """One for each head line: that above the reference line, and then any other below it."""
        name_unknown_keys(line, "Points TopHeadLineId BottomHeadLineId", draft)
        label = line.text("Label") or line.text("Id")
        ids = dict.fromkeys([line.text("TopHeadLineId"), line.text("BottomHeadLineId")])
        heads = [self._head(line_id) for line_id in ids if line_id]
        if not heads:
            draft.guess(f"the reference line {label} has no head line, and so no effect")
        elif len(heads) < len(ids):
            draft.guess(f"the one head line of the reference line {label} holds on both its sides")
        elif len(heads) == 2:
            draft.guess(f"the head jumps at the reference line {label}, from its top to its bottom")
        return [Reference(label, self._line(head), self._line(line)) for head in heads]

    def pressure(self, x: float, y: Floats) -> Floats:
        """u at some levels on one vertical."""
        knots = [(level_of(line.at, x), level_of(line.head, x)) for line in self._references]
        phreatic = level_of(self.phreatic, x) if self.phreatic else np.inf
        if self.phreatic:
            start = min(phreatic, level_of(self._outline.ground, x))
            knots = [(start, phreatic), *(knot for knot in knots if knot[0] <= start)]
        if not knots:
            return np.zeros_like(y)
        from_top = sorted(knots, key=lambda knot: -knot[0])
        levels, heads = zip(*from_top[::-1], strict=True)
        head = np.interp(y, levels, heads)
        return np.where(y < phreatic, self.unit_weight * np.maximum(head - y, 0.0), 0.0)

    def table(self, draft: Draft) -> Table:
        """The ``[water]`` table."""
        table: Table = {"piezometric_line": self.phreatic} if self.phreatic else {}
        table["unit_weight"] = self.unit_weight
        if self._references:
            table["lines"] = [
                {"name": draft.new_name(line.name, "line"), "points": line.head, "at": line.at}
                for line in self._references
            ]
        return table


class WaterMesh:
    """Pore pressures at the nodes of a mesh. The phreatic line is where they fall to 0."""

    def __init__(self, mesh: Record, outline: Outline, draft: Draft) -> None:
        from scipy.interpolate import LinearNDInterpolator
        from scipy.spatial import QhullError

        name_unknown_keys(mesh, "UnitWeightWater Elements WaterMeshProperties", draft)
        self.unit_weight = mesh.number("UnitWeightWater", 0) or WATER_UNIT_WEIGHT["si"]
        self._nodes = {
            rounded([point_of(node.part("Point"))])[0]: round(node.number("TotalPorePressure"), 3)
            for element in mesh.parts("Elements", _MOST_ELEMENTS)
            for node in element.parts("WaterMeshNodes")
        }
        try:
            self._field = LinearNDInterpolator(list(self._nodes), list(self._nodes.values()))
        except (QhullError, ValueError, IndexError):
            raise InputError(
                "has a stage whose water mesh is empty; import the mesh again"
            ) from None
        self.phreatic = self._trace(outline)

    def pressure(self, x: float, y: Floats) -> Floats:
        """u at some levels on one vertical."""
        return np.maximum(np.nan_to_num(self._field(x, y)), 0.0)

    def _trace(self, outline: Outline) -> Points:
        from shapely import LineString

        stations = np.union1d(np.linspace(*outline.span, _TRACED), [x for x, _ in outline.ground])
        line = [(x, self._water_level(x, outline)) for x in stations]
        return rounded(LineString(line).simplify(_TRACE_TOLERANCE).coords)

    def _water_level(self, x: float, outline: Outline) -> float:
        """The head at the highest wet point. On the ground, that is the pond's level."""
        base = level_of(outline.base, x)
        y = np.linspace(level_of(outline.ground, x), base, _TRACED)
        u = self.pressure(x, y)
        first = int(np.argmax(u > 0))
        if u[first] == 0:
            return base
        head = y[first] + u[first] / self.unit_weight
        is_under_dry_soil = first > 0 and np.isfinite(self._field(x, y[first - 1]))
        return float(min(head, y[first - 1]) if is_under_dry_soil else head)

    def table(self, draft: Draft) -> Table:
        """The ``[water]`` table."""
        return {
            "piezometric_line": self.phreatic,
            "unit_weight": self.unit_weight,
            "pore_pressures": [(x, y, u) for (x, y), u in self._nodes.items()],
        }


def water_of(
    project: Project, stage: Record, outline: Outline, draft: Draft
) -> WaterLines | WaterMesh:
    kind = stage.text("WaterDefinitionType") or "WaterLines"
    if kind == "WaterMesh":
        return WaterMesh(project.find("watermeshes", stage, "WaterMeshId"), outline, draft)
    if kind != "WaterLines":
        draft.leave_out(f"the water, which is defined by {kind}; the stage's lines stand for it")
    return WaterLines(project.find("waternets", stage, "WaternetId"), outline, draft)
