"""A mechanism as an unstructured grid for ParaView, in VTK's XML format or its legacy one."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from slopecal.calibration.results.parts import write_atomically
from slopecal.files.paths import check_suffix, writing
from slopecal.stability.continuum.collapse import Collapse
from slopecal.stability.continuum.mechanism import Mechanism
from slopecal.stability.model.inputs import InputError

SUFFIXES = (".vtu", ".vtk")

_QUADRATIC_TRIANGLE, _WEDGE = 22, 13  # VTK's types of cell


class _Grid(NamedTuple):
    points: np.ndarray
    velocity: np.ndarray
    cells: np.ndarray
    cell_type: int
    cell_data: dict[str, np.ndarray]


def write_vtk(result: Collapse, path: Path | str) -> Path:
    """Write the mechanism of a strength reduction for ParaView.

    The points have `velocity`, whose greatest size is 1. The cells have `shear`, the rate of
    plastic shear strain; `dissipation`, their share of the work; and `layer`, counted from 1. A
    solid is written across its whole width, as wedges between the elements' corners.

    Parameters
    ----------
    result : Collapse
        What `collapse` returned.
    path : Path or str
        A name that ends in .vtu for VTK's XML format, or in .vtk for its legacy format.

    Returns
    -------
    Path
        The file written.

    Raises
    ------
    InputError
        If the name has another suffix, or the file cannot be written.
    """
    if not isinstance(result, Collapse):
        raise InputError("must be what collapse() returned", "result")
    path = Path(path)
    lines = _xml_lines if check_suffix(path, SUFFIXES) == ".vtu" else _legacy_lines
    grid = _plane(result.mechanism) if result.width is None else _solid(result.mechanism)
    with writing(path):
        write_atomically(path, "\n".join([*lines(grid), ""]).encode("ascii"))
    return path


def _plane(mechanism: Mechanism) -> _Grid:
    points = np.c_[mechanism.nodes, np.zeros(len(mechanism.nodes))]
    data = {
        "shear": mechanism.shear[0],
        "dissipation": mechanism.dissipation[0],
        "layer": mechanism.layers + 1,
    }
    return _Grid(points, mechanism.velocity[0], mechanism.triangles, _QUADRATIC_TRIANGLE, data)


def _solid(mechanism: Mechanism) -> _Grid:
    """The half that was modelled, and its mirror image."""
    corners = mechanism.triangles[:, :3]
    count = corners.max() + 1  # the corners come first among the nodes
    z = np.r_[-mechanism.stations[:0:-1], mechanism.stations]
    points = np.c_[np.tile(mechanism.nodes[:count], (len(z), 1)), np.repeat(z, count)]
    velocity = mechanism.velocity[:, :count]
    velocity = np.r_[velocity[:0:-1] * [1.0, 1.0, -1.0], velocity].reshape(-1, 3)
    near = (corners + count * np.arange(len(z) - 1)[:, None, None]).reshape(-1, 3)
    data = {
        "shear": np.r_[mechanism.shear[::-1], mechanism.shear].ravel(),
        "dissipation": 0.5 * np.r_[mechanism.dissipation[::-1], mechanism.dissipation].ravel(),
        "layer": np.tile(mechanism.layers + 1, len(z) - 1),
    }
    # VTK's first triangle is anticlockwise as seen from outside the wedge.
    return _Grid(points, velocity, np.c_[near + count, near], _WEDGE, data)


def _rows(array: np.ndarray) -> str:
    rows = array.reshape(len(array), -1).tolist()
    return "\n".join(" ".join(f"{value:.12g}" for value in row) for row in rows)


def _xml_array(name: str, array: np.ndarray, components: int = 1) -> str:
    kind = "Int64" if array.dtype.kind == "i" else "Float64"
    heading = f'type="{kind}" Name="{name}" NumberOfComponents="{components}" format="ascii"'
    return f"<DataArray {heading}>\n{_rows(array)}\n</DataArray>"


def _xml_lines(grid: _Grid) -> Iterator[str]:
    count, size = grid.cells.shape
    yield '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="0.1">'
    yield f'<UnstructuredGrid><Piece NumberOfPoints="{len(grid.points)}" NumberOfCells="{count}">'
    yield f"<Points>{_xml_array('points', grid.points, 3)}</Points><Cells>"
    yield _xml_array("connectivity", grid.cells)
    yield _xml_array("offsets", size * np.arange(1, count + 1))
    yield _xml_array("types", np.full(count, grid.cell_type))
    yield f'</Cells><PointData Vectors="velocity">{_xml_array("velocity", grid.velocity, 3)}'
    yield '</PointData><CellData Scalars="shear">'
    yield from (_xml_array(name, values) for name, values in grid.cell_data.items())
    yield "</CellData></Piece></UnstructuredGrid></VTKFile>"


def _legacy_lines(grid: _Grid) -> Iterator[str]:
    count, size = grid.cells.shape
    yield "# vtk DataFile Version 3.0\nslopecal: mechanism at collapse\nASCII"
    yield f"DATASET UNSTRUCTURED_GRID\nPOINTS {len(grid.points)} double\n{_rows(grid.points)}"
    yield f"CELLS {count} {count * (size + 1)}\n{_rows(np.c_[np.full(count, size), grid.cells])}"
    yield f"CELL_TYPES {count}\n{_rows(np.full(count, grid.cell_type))}"
    yield f"POINT_DATA {len(grid.points)}\nVECTORS velocity double\n{_rows(grid.velocity)}"
    yield f"CELL_DATA {count}\nFIELD cells {len(grid.cell_data)}"
    for name, values in grid.cell_data.items():
        yield f"{name} 1 {count} double\n{_rows(values)}"
