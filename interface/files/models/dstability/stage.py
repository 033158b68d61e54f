"""One stage of construction: its zones, and the effective vertical stress in them."""

from typing import NamedTuple

import numpy as np

from slopecal.files.models.draft import Draft
from slopecal.files.models.dstability.project import Project, name_unknown_keys, points_of
from slopecal.files.models.dstability.water import level_of, water_of
from slopecal.files.models.outline import Zone, areas_of, enclosed_by, left_to_right, outline_of
from slopecal.files.models.record import Record, damaged
from slopecal.kernels.layout import Floats, Ints, X
from slopecal.stability.model.polygons import polygon_edges

NO_ZONE = -1
WEIGHT_ABOVE = "VolumetricWeightAbovePhreaticLevel"
WEIGHT_BELOW = "VolumetricWeightBelowPhreaticLevel"
_STAGE_KEYS = """
    GeometryId DecorationsId SoilLayersId WaternetId WaternetCreatorSettingsId StateId LoadsId
    StateCorrelationsId ReinforcementsId WaterMeshId WaterDefinitionType CalculationSettingsId
    ResultId
"""


class SoilLayer(NamedTuple):
    """The owner of a zone: the Id of its layer, and its soil."""

    id: str
    soil: Record


def consolidation_of(load: Record) -> dict[str, float]:
    """The degree of consolidation under a load, from 0 to 1, by the Id of each layer."""
    entries = load.parts("Consolidations")
    return {entry.text("LayerId"): entry.number("Degree") / 100 for entry in entries}


class Stage:
    """A stage's `outline`, `water`, `loads` and `states`."""

    def __init__(self, project: Project, stage: Record, draft: Draft) -> None:
        name_unknown_keys(stage, _STAGE_KEYS, draft)
        self.record = stage
        self.outline = outline_of(_zones(project, stage, draft), draft)
        self.zones = self.outline.zones
        self.water = water_of(project, stage, self.outline, draft)
        self.loads = project.find("loads", stage, "LoadsId")
        self.states = project.find("states", stage, "StateId")
        edges = [polygon_edges(tuple(zone.shape.exterior.coords[:-1])) for zone in self.zones]
        self._edges = np.concatenate(edges)
        self._edge_zone = np.repeat(np.arange(len(edges)), [len(each) for each in edges])
        soils = [zone.owner.soil for zone in self.zones]
        weights = [[soil.number(WEIGHT_ABOVE), soil.number(WEIGHT_BELOW)] for soil in soils]
        self._weights = np.array([*weights, [0.0, 0.0]])  # the last row is that of NO_ZONE

    def boundaries(self, x: float) -> tuple[Floats, Ints]:
        """The level at which each edge crosses a vertical, and the number of that edge's zone."""
        (x0, y0), (x1, y1) = self._edges.transpose(1, 2, 0)
        crosses = (x0 <= x) != (x1 <= x)
        share = (x - x0[crosses]) / (x1 - x0)[crosses]
        return y0[crosses] + share * (y1 - y0)[crosses], self._edge_zone[crosses]

    def zones_at(self, x: float, y: Floats) -> Ints:
        """The number of the zone at each level on a vertical, or `NO_ZONE`."""
        levels, owners = self.boundaries(x)
        found = np.full(len(y), NO_ZONE)
        for zone in np.unique(owners):
            edges_above = (levels[owners == zone, None] > y).sum(axis=0)
            found[edges_above % 2 == 1] = zone
        return found

    def phreatic_level(self, x: float) -> float:
        return level_of(self.water.phreatic, x) if self.water.phreatic else -np.inf

    def effective_stress(self, x: float, y: Floats) -> Floats:
        """sv' at some levels on a vertical: soil, pond and consolidated loads, less u. 0 in air."""
        zones = self.zones_at(x, y)
        if np.all(zones == NO_ZONE):
            return np.zeros_like(y)
        stress = (
            self._total_stress(x, y) - self.water.pressure(x, y) + self._from_loads(x, y, zones)
        )
        return np.where(zones == NO_ZONE, 0.0, np.maximum(stress, 0.0))

    def _total_stress(self, x: float, y: Floats) -> Floats:
        levels, _ = self.boundaries(x)
        phreatic, ground = self.phreatic_level(x), levels.max()
        levels = np.unique([*levels, np.clip(phreatic, levels.min(), ground)])
        middles = 0.5 * (levels[1:] + levels[:-1])
        unit_weights = self._weights[self.zones_at(x, middles), (middles < phreatic).astype(int)]
        from_top = np.r_[0.0, np.cumsum((unit_weights * np.diff(levels))[::-1])]
        pond = self.water.unit_weight * max(phreatic - ground, 0.0)
        return pond + np.interp(y, levels, from_top[::-1])

    def _from_loads(self, x: float, y: Floats, zones: Ints) -> Floats:
        stress = np.zeros_like(y)
        for load in self.loads.parts("UniformLoads"):
            left, right = sorted([load.number("Start"), load.number("End")])
            if left <= x <= right:
                by_layer = consolidation_of(load)
                degrees = np.array([by_layer.get(zone.owner.id, 1.0) for zone in self.zones])
                is_wet = y < self.phreatic_level(x)
                stress += load.number("Magnitude") * np.where(is_wet, degrees[zones], 1.0)
        return stress


def _zones(project: Project, stage: Record, draft: Draft) -> list[Zone]:
    geometry = project.find("geometries", stage, "GeometryId")
    name_unknown_keys(geometry, "Layers", draft)
    soils = {s.text("Id"): s for file in project.documents("soils") for s in file.parts("Soils")}
    assigned = project.find("soillayers", stage, "SoilLayersId").parts("SoilLayers")
    soil_ids = {entry.text("LayerId"): entry.text("SoilId") for entry in assigned}
    zones = []
    for layer in geometry.parts("Layers"):
        name_unknown_keys(layer, "Points", draft)
        soil = soils.get(soil_ids.get(layer.text("Id"), ""))
        if soil is None:
            raise damaged(f"the layer {layer.text('Label') or layer.text('Id')} has no soil")
        named_soil = Record(soil.values, f"the soil {soil.text('Name') or soil.text('Code')}")
        owner = SoilLayer(layer.text("Id"), named_soil)
        zones += [Zone(area, owner) for area in areas_of(enclosed_by(points_of(layer)))]
    return _decorated(zones, project.find("decorations", stage, "DecorationsId"), draft)


def _decorated(zones: list[Zone], decorations: Record, draft: Draft) -> list[Zone]:
    """Cut away what is above each excavation's line. Added fill is already among the layers."""
    name_unknown_keys(decorations, "Excavations Elevations Berms", draft)
    for fill in decorations.parts("Elevations") + decorations.parts("Berms"):
        if all(zone.owner.id != fill.text("AddedLayerId") for zone in zones):
            draft.leave_out(f"the added fill {fill.text('Label')}, which has no layer")
    for excavation in decorations.parts("Excavations"):
        line = left_to_right(points_of(excavation))
        if len(line) < 2 or not zones:
            continue
        sky = 1.0 + max(*(zone.shape.bounds[3] for zone in zones), *(y for _, y in line))
        for cut in areas_of(enclosed_by([*line, (line[-1][X], sky), (line[0][X], sky)])):
            left_over = [(zone.shape.difference(cut), zone.owner) for zone in zones]
            zones = [Zone(area, owner) for shape, owner in left_over for area in areas_of(shape)]
    return zones
