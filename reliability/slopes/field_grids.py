"""Lay a grid of cells over the layers whose strength is a random field."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.slopes import findings
from slopecal.reliability.variables.fields import FieldGrid
from slopecal.reliability.variables.random_variable import Autocorrelation, RandomVariable
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.parameters import may_be_field
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.soils import owner_of
from slopecal.stability.slices.strips import tolerance, zone_outlines

MOST_CELLS = 20_000  # in one field
_CELLS_PER_DISTANCE = 8  # wanted in one autocorrelation distance
_FEWEST_CELLS_ACROSS = 32  # wanted across the layers, however long that distance
_NOTABLE_COARSENING = 2.0

#: The horizontal and the vertical autocorrelation distance. None means no variation that way.
_Distances = tuple[float | None, float | None]


def lay_field_grids(
    slope: Slope, variables: Mapping[str, RandomVariable]
) -> tuple[dict[str, FieldGrid], list[str]]:
    """The grid of each random field by name, and warnings of those that are coarse.

    Fields with the same autocorrelation share a grid, so that they can be correlated.
    """
    grids: dict[str, FieldGrid] = {}
    warnings: list[str] = []
    for distances, names in _fields_by_distances(variables).items():
        grid, coarsening = _grid(slope, distances, names)
        grids |= dict.fromkeys(names, grid)
        if coarsening > _NOTABLE_COARSENING:
            warnings.append(findings.coarse_field_grid(names[0], _CELLS_PER_DISTANCE / coarsening))
    return grids, warnings


def _fields_by_distances(variables: Mapping[str, RandomVariable]) -> dict[_Distances, list[str]]:
    fields: dict[_Distances, list[str]] = defaultdict(list)
    for name, variable in variables.items():
        spatial = variable.autocorrelation or Autocorrelation()
        if not (variable.spread and (spatial.horizontal or spatial.vertical)):
            continue
        if not may_be_field(name):
            raise InputError(
                "only a soil's strength can be a field: its cohesion, friction, SHANSEP ratio or "
                "strength_factor; remove autocorrelation",
                name,
            )
        fields[spatial.horizontal, spatial.vertical].append(name)
    return fields


def _grid(slope: Slope, distances: _Distances, names: list[str]) -> tuple[FieldGrid, float]:
    """The grid of these fields, and how many times longer its cells are than was wanted."""
    layers = [slope.names("layers").index(owner_of(name)) for name in names]
    (left, bottom), (width, height) = _bounding_box(slope, layers)
    horizontal, vertical = distances
    wanted = np.array([_cells_wanted(width, horizontal), _cells_wanted(height, vertical)])
    varying = wanted > 1.0
    coarsening = max(wanted.prod() / MOST_CELLS, 1.0) ** (1 / varying.sum())
    if coarsening > _CELLS_PER_DISTANCE:  # a cell would be longer than the distance itself
        raise InputError(
            f"its autocorrelation distances need more than the {MOST_CELLS:,} cells that a "
            "field may have; lengthen them, or trim the section",
            names[0],
        )
    nx, ny = (max(math.floor(cells), 1) for cells in np.where(varying, wanted / coarsening, 1.0))
    return FieldGrid(left, width / nx, nx, bottom, height / ny, ny), float(coarsening)


def _cells_wanted(length: float, distance: float | None) -> float:
    if not distance:
        return 1.0
    return max(_CELLS_PER_DISTANCE * length / distance, _FEWEST_CELLS_ACROSS)


def _bounding_box(slope: Slope, layers: list[int]) -> tuple[Floats, Floats]:
    """The lower left corner and the size of the box that holds some layers."""
    outlines, layer_of_zone = zone_outlines(slope)
    in_layers = np.isin(layer_of_zone, layers)
    if in_layers.any():  # otherwise they are hidden, their field is never read, and any box will do
        outlines = outlines[in_layers]
    points = outlines.reshape(-1, 2)
    return points.min(axis=0), np.maximum(np.ptp(points, axis=0), tolerance(slope))
