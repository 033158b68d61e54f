"""A meshed slope: its strengths and loads for any sample of the inputs.

A sample is `values[row, plane]`, with the rows of `Parameters`. It has one column in plane strain.
In three dimensions it has one for each plane of Gauss points, or one for them all.
"""

from typing import NamedTuple

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import COHESION, FRICTION, GRADIENT, Flags, Floats, Ints, X, Y
from slopecal.stability.continuum.extruded import Extruded
from slopecal.stability.continuum.loads import nodal_loads
from slopecal.stability.continuum.plane import POINTS, Plane
from slopecal.stability.continuum.region import Region
from slopecal.stability.slices.arrays import layer_of

Space = Plane | Extruded

_NEVER_YIELDS = 1e30  # the cohesion of an impenetrable layer, which moves only as a rigid body


class Loading(NamedTuple):
    """One sample, as the solver reads it. All but `forces` have a value at each Gauss point."""

    cohesion: Floats
    tan_phi: Floats
    #: The loads, and the push of the pore water: what the effective stress must balance.
    forces: Floats


class Body:
    """The soil and the loads of a `region`, on a `space`."""

    def __init__(self, region: Region, space: Space) -> None:
        self.region = region
        self.space = space
        section = space.section
        layers = layer_of(np.repeat(section.mesh.kinds, POINTS))
        self._rows = _strength_rows(region, section.points, layers)
        depth = region.strips.layer_datum[layers] - section.points[:, Y]
        self._depth = np.fmax(depth, 0.0)[:, None]  # a layer with no gradient has no datum
        self._use_strengths_above_water(layers, is_dry=region.head(section.points) < 0.0)
        hard_layers = [bool(layer.impenetrable) for layer in region.parameters.slope.layers]
        self._is_hard = np.array(hard_layers)[layers, None]

        def forms_in(level: Region) -> list[Floats]:
            return [nodal_loads(section, level), level.suction(section.points, layers)]

        self._loads, suction = forms_in(region)
        if region.rising:
            region.rising.complete([self._loads, suction], forms_in)
        self._pore_pressure = region.pore_pressure(section.points) - suction

    def _use_strengths_above_water(self, layers: Ints, is_dry: Flags) -> None:
        parameters = self.region.parameters
        for soil in parameters.soils[len(parameters.layers) :]:
            here = is_dry & (layers == soil.layer)
            self._rows[COHESION, here] = parameters.row(f"{soil.name}.cohesion")
            self._rows[FRICTION, here] = parameters.row(f"{soil.name}.tan_phi")
            self._depth[here] = 0.0  # a gradient is part of the layer's own strength

    def loading(self, values: Floats) -> Loading:
        """The strengths and loads of one sample."""
        values = np.broadcast_to(values, (len(values), self.space.planes))
        load_rows = values[: self._loads.shape[-1]]
        pore_pressure = (self._pore_pressure @ load_rows).ravel()
        identity = np.eye(self.space.dimensions)[..., None]
        push = self.space.forces(identity * pore_pressure)
        cohesion = np.maximum(self._cohesion(values), 0.0)
        return Loading(
            cohesion=np.where(self._is_hard, _NEVER_YIELDS, cohesion).ravel(),
            tan_phi=values[self._rows[FRICTION]].ravel(),
            forces=self.space.spread(self._loads @ load_rows) + push,
        )

    def _cohesion(self, values: Floats) -> Floats:
        return values[self._rows[COHESION]] + self._depth * values[self._rows[GRADIENT]]

    def by_values(
        self, values: Floats, by_cohesion: Floats, by_tan_phi: Floats, by_forces: Floats
    ) -> Floats:
        """The chain rule through `loading`: from derivatives by its parts, to those by `values`."""
        planes = self.space.planes
        result = np.zeros((len(values), planes))
        by_cohesion = by_cohesion.reshape(-1, planes) * (self._cohesion(values) >= 0.0)
        np.add.at(result, self._rows[COHESION], by_cohesion)
        np.add.at(result, self._rows[GRADIENT], by_cohesion * self._depth)
        np.add.at(result, self._rows[FRICTION], by_tan_phi.reshape(-1, planes))
        dilation = np.trace(self.space.gradient(by_forces)) * self.space.volumes
        load_rows = result[: self._loads.shape[-1]]
        load_rows += np.einsum("cnk,cnp->kp", self._loads, self.space.on_planes(by_forces))
        load_rows += self._pore_pressure.T @ dilation.reshape(-1, planes)
        return result


def _strength_rows(region: Region, points: Floats, layers: Ints) -> Ints:
    """The rows of c, tan(phi) and the gradient of c at each point, with shape (3, points)."""
    rows = region.strips.layer_rows[layers, : layout.STRENGTH_COLUMNS].T.copy()
    for strength, row in enumerate(rows):
        grid = region.strips.grids[layers, strength]
        is_field = grid[:, layout.GRID_NX] > 0
        x0, dx, nx, y0, dy, ny = grid[is_field].T
        column = np.clip((region.side * points[is_field, X] - x0) / dx, 0, nx - 1).astype(int)
        level = np.clip((points[is_field, Y] - y0) / dy, 0, ny - 1).astype(int)
        row[is_field] += column * ny.astype(int) + level
    return rows
