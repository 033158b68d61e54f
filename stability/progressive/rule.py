"""Progressive failure: the residual factor of a slip surface, from the stresses on it.

1. A slice's base carries the shear T and the effective normal force N' of its own loads, water on
   its sides included: T = V sin(alpha) + H cos(alpha), N' = V cos(alpha) - H sin(alpha) - u l.
2. Where T exceeds the peak strength c l + N' tan(phi), a softening soil drops to its residual.
3. The shear that those slices shed goes to the others, as far as they have strength to spare. If
   they have too little, so that F < 1 with each slice at its own strength, they all drop too.
4. R is the dropped share of the base's length in softening soil, and F is that of the blend.

After the model that Metya, Bhattacharya & Chowdhury outline; they give no stresses or sharing.
"""

from typing import NamedTuple

import numpy as np

from slopecal.kernels import layout as col
from slopecal.kernels.layout import Flags, Floats, Slices
from slopecal.kernels.methods.batch import Solutions, solve
from slopecal.stability.model.layer import softens
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.softening import FACTOR
from slopecal.stability.slices.section import Section


class Progress(NamedTuple):
    """Where the rule ends. Each array has a column for each sample."""

    shear: Floats  # T, a row for each slice
    strength: Floats  # at the peak
    softened: Flags
    residual_factor: Floats  # a row for each surface
    by_slices: Solutions  # after step 2, with each slice at its peak or its residual strength


def extremes(parameters: Parameters, inputs: dict[str, Floats] | None = None) -> list[Floats]:
    """The kernels' rows at the peak and at the residual strengths."""
    return [parameters.values({**(inputs or {}), FACTOR: np.array([r])}) for r in (0.0, 1.0)]


def base_strength(slices: Slices, values: Floats) -> tuple[Floats, Floats]:
    """c and tan(phi) on each base, as (slices, samples)."""
    c, tan, gradient = (
        values[slices.rows[:, k]] for k in (col.COHESION, col.FRICTION, col.GRADIENT)
    )
    return np.maximum(c + slices.table[:, col.DEPTH, None] * gradient, 0.0), tan


def in_softening_soil(section: Section, slices: Slices) -> Flags:
    return np.array([softens(layer) for layer in section.slope.layers])[slices.rows[:, col.LAYER]]


def progress(section: Section, slices: Slices, peak: Floats, residual: Floats) -> Progress:
    """Apply the rule to every surface, for every sample."""
    length, soft = slices.table[:, col.LENGTH, None], in_softening_soil(section, slices)[:, None]
    shear, normal = _base_forces(section, slices, peak)
    c, tan = base_strength(slices, peak)
    strength = c * length + normal * tan
    whole = np.add.reduceat(length * soft, slices.first[:-1])

    def share(dropped: Flags) -> Floats:
        return np.add.reduceat(length * dropped, slices.first[:-1]) / np.where(whole, whole, 1.0)

    softened = soft & (shear > strength)
    by_slices = _solve(section, slices, peak, residual, softened, share(softened))
    softened |= soft & _each_slice(slices, by_slices.factor < 1.0)
    return Progress(shear, strength, softened, np.minimum(share(softened), 1.0), by_slices)


def solve_progressive(
    section: Section, slices: Slices, peak: Floats, residual: Floats, need_ratio: bool = False
) -> Solutions:
    """F of every surface and sample, each blended by its own residual factor."""
    factor = progress(section, slices, peak, residual).residual_factor
    return _solve(section, slices, peak, residual, _each_slice(slices, factor), factor, need_ratio)


def _each_slice(slices: Slices, of_surface: np.ndarray) -> np.ndarray:
    return of_surface.repeat(np.diff(slices.first), axis=0)


def _solve(
    section: Section,
    slices: Slices,
    peak: Floats,
    residual: Floats,
    of_slices: Floats | Flags,
    of_surfaces: Floats,
    need_ratio: bool = False,
) -> Solutions:
    """Give each base, and the soil that grips each tie, rows of its own with its own blend."""
    rows, tie_rows = slices.rows.copy(), slices.tie_rows.copy()
    of_ties = of_surfaces.repeat(np.diff(slices.first_tie), axis=0)
    values = [peak]
    for table, factor, columns in (
        (rows, of_slices, (col.COHESION, col.FRICTION, col.GRADIENT)),
        (tie_rows, of_ties, (col.COHESION, col.FRICTION)),
    ):
        for k in columns:
            own = (1.0 - factor) * peak[table[:, k]] + factor * residual[table[:, k]]
            table[:, k] = sum(map(len, values)) + np.arange(len(table))
            values.append(own)
    blended = slices._replace(rows=rows, tie_rows=tie_rows)
    return solve(blended, np.concatenate(values), section.method, need_ratio)


def _base_forces(section: Section, slices: Slices, values: Floats) -> tuple[Floats, Floats]:
    """T and N' of step 1. Bars are left out: soil passes its peak before they stretch."""
    loads, table = slices.loads @ values[: slices.loads.shape[2]], slices.table
    sin, cos = table[:, col.SIN, None], table[:, col.COS, None]
    v, h = loads[:, col.VERTICAL], loads[:, col.HORIZONTAL] + _side_water(section, slices)[:, None]
    pore = (v - np.maximum(loads[:, col.EFFECTIVE], 0.0)) / cos
    return v * sin + h * cos, np.maximum(v * cos - h * sin - pore, 0.0)


def _side_water(section: Section, slices: Slices) -> Floats:
    """The net push towards the toe of water on each slice's sides, by the piezometric line.

    Without it, still water over a slope would shear the bases. The slices' own loads already hold
    the water on the two ends of the mass and on steps in the ground.
    """
    table, strips = slices.table, section.strips
    if not section.slope.water.piezometric_line:
        return np.zeros(len(table))
    x, y = (
        table[:, [col.X, col.Y]] + 0.5 * table[:, [col.LENGTH]] * table[:, [col.COS, col.SIN]]
    ).T
    beside = x + np.array([[-1.0], [1.0]]) * section.tolerance
    k = (np.searchsorted(strips.x, beside) - 1).clip(0, len(strips.water) - 1)
    level, ground = (
        (line[..., 0] + line[..., 1] * (x - strips.x[k])).min(axis=0)
        for line in (strips.water[k], strips.zone_top[strips.first_zone[k]])
    )
    deep, shallow = np.maximum(level - y, 0.0), np.maximum(level - np.maximum(ground, y), 0.0)
    thrust = 0.5 * section.slope.water_unit_weight * (deep**2 - shallow**2)
    thrust[slices.first[1:] - 1] = 0.0
    follows_line = np.array([layer.ru is None for layer in section.slope.layers])
    return np.diff(thrust, prepend=0.0) * follows_line[slices.rows[:, col.LAYER]]
