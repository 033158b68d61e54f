"""The forces on each slice of a solved surface, for checking by hand."""

from dataclasses import dataclass, field

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats, Slices, X
from slopecal.kernels.methods.batch import solve, tie_forces
from slopecal.kernels.strength.columns import BEFORE
from slopecal.stability.model.lines import level_at
from slopecal.stability.slices.found import columns_of_laws, drawdown_stages, found_strengths
from slopecal.stability.slices.laws import AFTER_DRAWDOWN
from slopecal.stability.slices.section import Section, as_circles
from slopecal.stability.slices.water.groundwater import with_suction_as_cohesion

_ROUNDING = 1e-9  # of the heaviest slice: a smaller negative effective weight is not uplift

#: Named columns, with a row for each slice.
_Table = dict[str, np.ndarray]


@dataclass(frozen=True)
class Solution:
    """One surface solved for one sample.

    Attributes
    ----------
    factor : float
        The factor of safety F. It is infinite if nothing drives the mass, and NaN if unsolved.
    status : int
        How the solver ended, as one of the codes of `slopecal.kernels.layout`.
    ratio : float or None
        The interslice force ratio, lambda, if the method has one and it was found.
    janbu_f0 : float
        Janbu's correction, which is included in `factor`. It is 1 for the other methods.
    table : dict of str to ndarray
        A column for each quantity, and a row for each slice from the exit to the entry.
        `docs/commands.md` defines the columns. Those that depend on F need it finite and positive.
    ties : list of (int, float)
        The index of each bar that is cut, and its force. Rows of piles are numbered after the
        bars, and one may have several entries.
    uplifted_slices : int
        The number of slices whose pore pressure was limited to the weight above.
    stages : tuple of float
        F in each stage of a drawdown, as far as they went. Empty without one.
    """

    factor: float
    status: int
    ratio: float | None
    janbu_f0: float
    table: _Table = field(repr=False)
    ties: list[tuple[int, float]]
    uplifted_slices: int
    stages: tuple[float, ...] = ()


def solve_surface(section: Section, shape: Floats, values: Floats) -> Solution:
    """Solve one circle or polyline for the one sample in `values`, and tabulate its slices."""
    slices, edges = section.cut_with_edges(shape[None])
    solutions = solve(slices, values, section.method, need_ratio=True)
    factor = float(solutions.factor[0, 0])
    ratio = np.nan if solutions.ratio is None else float(solutions.ratio[0, 0])
    janbu_f0 = float(slices.per_surface[0, layout.JANBU_F0])
    law_columns = columns_of_laws(slices, values, solutions)
    stages = drawdown_stages(slices, solutions)
    if stages and stages[BEFORE] != factor and not np.isnan(stages[BEFORE]):
        after = section.states[AFTER_DRAWDOWN].fill(slices.first, edges, as_circles(shape[None]))
        slices = after._replace(rows=slices.rows)
    bar_forces = tie_forces(slices._replace(laws=None), values)

    sample = values[:, 0]
    loads = slices.loads @ sample[: slices.loads.shape[-1]]
    table = _input_columns(section, slices, edges, loads, sample) | found_strengths(solutions)
    table = with_suction_as_cohesion(section.slope, table)
    if 0.0 < factor < np.inf:
        uncorrected = factor / janbu_f0  # the F at which the slices are in equilibrium
        table |= _reinforcement_columns(slices, bar_forces, uncorrected)
        table |= _force_columns(section, slices, table, uncorrected, np.nan_to_num(ratio))
    uplifted = loads[:, layout.EFFECTIVE] < -_ROUNDING * loads[:, layout.VERTICAL].max()
    return Solution(
        factor=factor,
        status=int(solutions.status[0, 0]),
        ratio=None if np.isnan(ratio) else ratio,
        janbu_f0=janbu_f0,
        table=table | law_columns,
        ties=list(zip(slices.tie_rows[:, layout.BAR].tolist(), bar_forces.tolist(), strict=True)),
        uplifted_slices=int(np.sum(uplifted)),
        stages=stages,
    )


def thrust_heights(section: Section, table: _Table) -> Floats:
    """Where the force between each slice and the next acts: 0 at the surface, and 1 at the ground.

    It follows from the moments on all the slices nearer the exit, so the method must balance them.
    """
    x = section.side * table["x"]
    thrust, shear = table["interslice_normal"], table["interslice_shear"]
    moments = x * np.diff(shear, prepend=0.0) - table["y_base"] * np.diff(thrust, prepend=0.0)
    moments += table["load_moment"] + table["reinforcement_moment"]
    x_side = x + 0.5 * table["width"]
    base = table["y_base"] + 0.5 * table["width"] * np.tan(np.radians(table["base_angle"]))
    with np.errstate(divide="ignore", invalid="ignore"):
        level = (x_side * shear - moments.cumsum()) / thrust
        return ((level - base) / (level_at(section.ground, x_side) - base))[:-1]


def _input_columns(
    section: Section, slices: Slices, edges: Floats, loads: Floats, sample: Floats
) -> _Table:
    """Each slice's geometry, strength and loads, none of which depend on F."""
    column = slices.table.T
    rows = slices.rows.T
    width = np.diff(edges[:, X])
    gain_with_depth = column[layout.DEPTH] * sample[rows[layout.GRADIENT]]
    cohesion = sample[rows[layout.COHESION]] + gain_with_depth
    vertical = loads[:, layout.VERTICAL]
    return {
        "slice": np.arange(1, len(width) + 1),
        "layer": np.array(section.parameters.layers)[rows[layout.LAYER]],
        "x": section.side * column[layout.X],
        "y_base": column[layout.Y],
        "y_ground": level_at(section.ground, column[layout.X]),
        "width": width,
        "base_length": column[layout.LENGTH],
        "base_angle": np.degrees(np.arctan(column[layout.TAN])),
        "cohesion": np.maximum(cohesion, 0.0),
        "friction_angle": np.degrees(np.arctan(sample[rows[layout.FRICTION]])),
        "weight": column[layout.WEIGHT],
        # Rounded, so that an unloaded slice shows exactly zero.
        "surface_load": np.round(vertical - column[layout.WEIGHT], 9),
        "horizontal_load": loads[:, layout.HORIZONTAL],
        "load_moment": column[layout.LOAD_COUPLE],
        "pore_pressure": (vertical - np.maximum(loads[:, layout.EFFECTIVE], 0.0)) / width,
    }


def _reinforcement_columns(slices: Slices, bar_forces: Floats, factor: float) -> _Table:
    """The bars' loads on each slice, with passive forces divided by F."""
    acting = bar_forces / np.where(slices.tie_rows[:, layout.PASSIVE], factor, 1.0)
    slice_of_tie = slices.tie_rows[:, layout.HOST]

    def by_slice(column: int) -> Floats:
        loads = acting * slices.ties[:, column]
        return np.bincount(slice_of_tie, loads, len(slices.table)).astype(float)

    return {
        "reinforcement_vertical": by_slice(layout.TIE_VERTICAL),
        "reinforcement_horizontal": by_slice(layout.TIE_HORIZONTAL),
        "reinforcement_moment": by_slice(layout.COUPLE),
    }


def _force_columns(
    section: Section, slices: Slices, table: _Table, factor: float, ratio: float
) -> _Table:
    """The forces on each slice's base and sides, from its equilibrium at this F and lambda.

    The interslice shear is X = lambda f(x) E. With t = tan(phi), their changes across a slice obey

        a dE + b dX = c l + t N0 - F T0,    a = F cos + t sin,    b = F sin - t cos,

    where N0 and T0 are the effective normal and the driving force of the slice's own loads. These
    are the equations of `slopecal.kernels.methods.residuals`.
    """
    sin = slices.table[:, layout.SIN]
    cos = slices.table[:, layout.COS]
    length = slices.table[:, layout.LENGTH]
    tan_phi = np.tan(np.radians(table["friction_angle"]))
    cohesive_force = table["cohesion"] * length
    vertical = table["weight"] + table["surface_load"] + table["reinforcement_vertical"]
    horizontal = table["horizontal_load"] + table["reinforcement_horizontal"]
    own_normal = vertical * cos - horizontal * sin - table["pore_pressure"] * length
    own_drive = vertical * sin + horizontal * cos
    surplus = cohesive_force + tan_phi * own_normal - factor * own_drive
    a = factor * cos + tan_phi * sin
    b = factor * sin - tan_phi * cos

    # At each edge, starting from the exit: X / E, and E. The ordinary method has neither force.
    inclination = ratio * np.r_[0.0, slices.table[:, layout.SHAPE]]
    thrust = np.zeros(len(inclination))
    if section.method != layout.ORDINARY:
        for i in range(len(surplus)):
            from_left = thrust[i] * (a[i] + inclination[i] * b[i])
            thrust[i + 1] = (from_left + surplus[i]) / (a[i] + inclination[i + 1] * b[i])
    interslice_shear = inclination * thrust
    normal = own_normal - np.diff(thrust) * sin + np.diff(interslice_shear) * cos
    return {
        "m_alpha": (a + inclination[1:] * b) / (factor * np.hypot(1.0, inclination[1:])),
        "effective_normal": normal,
        "shear": (cohesive_force + tan_phi * normal) / factor,
        "interslice_normal": thrust[1:],
        "interslice_shear": interslice_shear[1:],
    }
