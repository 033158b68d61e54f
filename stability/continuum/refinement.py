"""Collapse on one mesh after another, each refined where the last one sheared."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Flags, Floats, Ints
from slopecal.stability.continuum.body import Body, Space
from slopecal.stability.continuum.extruded import Extruded
from slopecal.stability.continuum.limits import MOST_TRIANGLES, MOST_WEDGES, check_triangles
from slopecal.stability.continuum.meshing.mesh import Mesh, refine
from slopecal.stability.continuum.plane import POINTS, Plane
from slopecal.stability.continuum.reduction import Limit, Outcome, Start, find_limit, overloaded
from slopecal.stability.continuum.region import Region

#: From the number of triangles, the z of the slabs' ends. None in plane strain.
Stations = Callable[[int], Floats] | None
#: The elements and F of each mesh in turn.
Meshes = list[tuple[int, float | None]]

_FEWEST_MESHES = 3
MOST_MESHES = 12
_OF_DISSIPATION = 0.9  # the triangles that hold this share are cut,
_OF_TRIANGLES = 0.2  # unless they are more than this share of all, which about doubles the mesh
#: On the first meshes, rival mechanisms are refined too if their F is within these shares. A coarse
#: mesh overrates some mechanisms more than others, and would otherwise hide them for good.
_RIVAL_MARGINS = (0.2, 0.1, 0.05)
_RATES = (0.5, 0.75)  # the least and most of its error that F is taken to keep from mesh to mesh


class Stage(NamedTuple):
    """The collapse on one mesh."""

    body: Body
    limit: Limit

    @property
    def factor(self) -> float | None:
        """F, if it converged."""
        return self.limit.factor if self.limit.outcome is Outcome.CONVERGED else None

    @property
    def elements(self) -> int:
        """The triangles; or the wedges, in the half of a solid that is modelled."""
        return count_elements(self.body.space)


def count_elements(space: Space) -> int:
    """The triangles of a plane, or the wedges of a solid."""
    return len(space.section.mesh.triangles) * max(space.planes // 2, 1)


def lay_space(region: Region, mesh: Mesh, stations: Stations) -> Space:
    """The space of velocities on a mesh."""
    if stations is None:
        return Plane(mesh, region)
    ends = stations(len(mesh.triangles))
    check_triangles(len(mesh.triangles), slabs=len(ends) - 1)
    return Extruded(Plane(mesh, region), ends)


def stages(
    region: Region,
    mesh: Mesh,
    sample: Callable[[Space], Floats],
    elements: int,
    stations: Stations = None,
) -> Iterator[Stage]:
    """Solve on `mesh`, and on finer ones until there are about so many `elements`.

    `sample` gives the `values` for a space. The meshes end early if the body has no F.
    """
    space = lay_space(region, mesh, stations)
    start = None
    for number in range(MOST_MESHES):
        body = Body(region, space)
        loading = body.loading(sample(space))
        limit = find_limit(space, loading, start)
        yield Stage(body, limit)
        near_enough = 0.7 if stations is None else 0.45  # the next has twice, or thrice, as many
        is_enough = number + 1 >= _FEWEST_MESHES and count_elements(space) > near_enough * elements
        if is_enough or limit.outcome in (Outcome.FALLS, Outcome.STANDS):
            return

        marked = most_dissipating(space, limit.dissipation)
        if number < len(_RIVAL_MARGINS):
            rivals = overloaded(space, loading, limit, _RIVAL_MARGINS[number])
            marked |= most_dissipating(space, rivals)
        mesh, parents = refine(space.section.mesh, marked)
        slabs = len(stations(len(mesh.triangles))) - 1 if stations else 1
        if len(mesh.triangles) * slabs > (MOST_WEDGES if stations else MOST_TRIANGLES):
            return
        finer = lay_space(region, mesh, stations)
        start = carried_over(limit, space, finer, parents)
        space = finer


def most_dissipating(space: Space, dissipation: Floats) -> Flags:
    """The triangles to cut."""
    by_triangle = dissipation.reshape(-1, POINTS * space.planes).sum(axis=1)
    order = np.argsort(-by_triangle, kind="stable")
    holding = np.searchsorted(by_triangle[order].cumsum(), _OF_DISSIPATION * by_triangle.sum()) + 1
    marked = np.zeros(len(order), bool)
    marked[order[: min(int(holding), int(_OF_TRIANGLES * len(order)) + 1)]] = True
    return marked


def carried_over(limit: Limit, space: Space, finer: Space, parents: Ints) -> Start:
    """A collapse as the guess on a finer mesh: each triangle starts from its parent's means."""
    planes = np.zeros(1, int)
    if isinstance(space, Extruded) and isinstance(finer, Extruded):
        planes = abs(finer.z[:, None] - space.z).argmin(axis=1)

    def carried(field: Floats) -> Floats:
        tensor = field.shape[:2]
        means = field.reshape(*tensor, -1, POINTS, space.planes).mean(axis=3)
        return np.repeat(means[:, :, parents][..., planes], POINTS, axis=2).reshape(*tensor, -1)

    return Start(limit.factor, carried(limit.stress), carried(limit.rate))


def mesh_error(factors: Sequence[float]) -> float | None:
    """How far the last F may be from that of an infinitely fine mesh, as a share of itself.

    It is the sum of the changes still to come, if they go on shrinking as the last two did. Where
    the last change is small by chance, half of the one before stands in for it.
    """
    if len(factors) < _FEWEST_MESHES:
        return None
    before, last = abs(np.diff(factors[-3:]))
    rate = np.clip(last / before, *_RATES) if before else _RATES[-1]
    return float(max(last, 0.5 * before) * rate / (1.0 - rate) / factors[-1])
