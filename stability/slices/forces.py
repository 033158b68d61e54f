"""The forces on each slice of a solved surface, for checking by hand."""

from dataclasses import dataclass

import numpy as np

from slopecal.kernels import layout as col
from slopecal.kernels.layout import Floats, Slices
from slopecal.kernels.methods.batch import solve, tie_forces
from slopecal.stability.model.lines import level_at
from slopecal.stability.slices.section import Section


@dataclass(frozen=True)
class Solution:
    """One surface solved for one sample.

    `table` has a column for each quantity and a row for each slice, from the exit to the entry;
    the manual's page on commands defines them. `ties` is (bar, force) for each bar that is cut.
    """

    factor: float
    status: int
    ratio: float | None
    janbu_f0: float
    table: dict[str, np.ndarray]
    ties: list[tuple[int, float]]
    floating: int  # slices whose pore pressure was capped at their weight


def solve_surface(section: Section, shape: Floats, values: Floats) -> Solution:
    slices, edges = section.cut_with_edges(shape[None])
    solved = solve(slices, values, section.method, need_ratio=True)
    factor, f0 = float(solved.factor[0, 0]), float(slices.per_surface[0, col.JANBU_F0])
    ratio = np.nan if solved.ratio is None else float(solved.ratio[0, 0])
    ties, sample = tie_forces(slices, values), values[:, 0]
    loads = slices.loads @ sample[: slices.loads.shape[2]]
    table = _inputs(section, slices, edges, loads, sample)
    if 0.0 < factor < np.inf:
        table |= _tie_columns(slices, ties, factor / f0)
        table |= _equilibrium(section, slices, table, factor / f0, np.nan_to_num(ratio))
    return Solution(
        factor,
        int(solved.status[0, 0]),
        None if np.isnan(ratio) else ratio,
        f0,
        table,
        list(zip(slices.tie_rows[:, col.BAR].tolist(), ties.tolist(), strict=True)),
        int(np.sum(loads[:, col.EFFECTIVE] < -1e-9 * loads[:, col.VERTICAL].max())),
    )


def _inputs(
    section: Section, slices: Slices, edges: Floats, loads: Floats, sample: Floats
) -> dict[str, np.ndarray]:
    row, rows, width = slices.table, slices.rows, np.diff(edges[:, 0])
    cohesion = sample[rows[:, col.COHESION]] + row[:, col.DEPTH] * sample[rows[:, col.GRADIENT]]
    vertical = loads[:, col.VERTICAL]
    return {
        "slice": np.arange(1, len(row) + 1),
        "layer": np.array(section.parameters.layers)[rows[:, col.LAYER]],
        "x": section.side * row[:, col.X],
        "y_base": row[:, col.Y],
        "y_ground": level_at(section.ground, row[:, col.X]),
        "width": width,
        "base_length": row[:, col.LENGTH],
        "base_angle": np.degrees(np.arctan(row[:, col.TAN])),
        "cohesion": np.maximum(cohesion, 0.0),
        "friction_angle": np.degrees(np.arctan(sample[rows[:, col.FRICTION]])),
        "weight": row[:, col.WEIGHT],
        "surface_load": np.round(vertical - row[:, col.WEIGHT], 9),
        "horizontal_load": loads[:, col.HORIZONTAL],
        "load_moment": row[:, col.LOAD_COUPLE],
        "pore_pressure": (vertical - np.maximum(loads[:, col.EFFECTIVE], 0.0)) / width,
    }


def _tie_columns(slices: Slices, ties: Floats, factor: float) -> dict[str, np.ndarray]:
    acting = ties / np.where(slices.tie_rows[:, col.PASSIVE], factor, 1.0)
    parts = {"vertical": col.TIE_VERTICAL, "horizontal": col.TIE_HORIZONTAL, "moment": col.COUPLE}
    return {
        f"reinforcement_{name}": np.bincount(
            slices.tie_rows[:, col.HOST], acting * slices.ties[:, column], len(slices.table)
        ).astype(float)
        for name, column in parts.items()
    }


def _equilibrium(
    section: Section, slices: Slices, table: dict[str, np.ndarray], f: float, ratio: float
) -> dict[str, np.ndarray]:
    """March from the exit with the equations of `slopecal.kernels.methods.residuals`."""
    sin, cos, length = (slices.table[:, k] for k in (col.SIN, col.COS, col.LENGTH))
    t, cohesive = np.tan(np.radians(table["friction_angle"])), table["cohesion"] * length
    v = table["weight"] + table["surface_load"] + table["reinforcement_vertical"]
    h = table["horizontal_load"] + table["reinforcement_horizontal"]
    normal = v * cos - h * sin - table["pore_pressure"] * length
    surplus = cohesive + t * normal - f * (v * sin + h * cos)
    a, b = f * cos + t * sin, f * sin - t * cos
    lean = ratio * np.r_[0.0, slices.table[:, col.SHAPE]]
    thrust = np.zeros(len(t) + 1)
    if section.method != col.ORDINARY:
        for i in range(len(t)):
            carried = thrust[i] * (a[i] + lean[i] * b[i])
            thrust[i + 1] = (carried + surplus[i]) / (a[i] + lean[i + 1] * b[i])
    normal = normal - np.diff(thrust) * sin + np.diff(lean * thrust) * cos
    return {
        "m_alpha": (a + lean[1:] * b) / (f * np.hypot(1.0, lean[1:])),
        "effective_normal": normal,
        "shear": (cohesive + t * normal) / f,
        "interslice_normal": thrust[1:],
        "interslice_shear": (lean * thrust)[1:],
    }
