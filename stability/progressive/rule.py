"""Progressive failure: the residual factor R of a slip surface, from the stresses on it.

1. A slice's base carries the shear T and the effective normal force N' of the slice's own loads,
   V downward and H towards the toe, with the water on its sides included:
   T = V sin(alpha) + H cos(alpha), and N' = V cos(alpha) - H sin(alpha) - u l.
2. Where T exceeds the peak strength c l + N' tan(phi), a softening soil drops to its residual.
3. The shear that those slices shed goes to the others, as far as they have strength to spare. If
   they have too little, so that F < 1 with each slice at its own strength, they all drop too.
4. R is the softened share of the base's length in softening soil. F is then found with each
   strength blended: (1 - R) times the peak, plus R times the residual.

Metya, Bhattacharya & Chowdhury outline this model. They do not say how the stresses are found or
shared, so steps 1 and 3 are this program's own.
"""

from typing import NamedTuple

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Flags, Floats, Slices
from slopecal.kernels.methods.batch import Solutions, solve
from slopecal.stability.model.layer import softens
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.softening import RESIDUAL_FACTOR
from slopecal.stability.slices.section import Section

#: The residual factor at either extreme.
PEAK = 0.0
RESIDUAL = 1.0


class RuleOutcome(NamedTuple):
    """What the rule finds. Each array has a column for each sample.

    Attributes
    ----------
    shear : ndarray, shape (slices, samples)
        T of step 1, a force for a unit width.
    peak_strength : ndarray, shape (slices, samples)
        The greatest shear force that each base can carry.
    softened : ndarray of bool, shape (slices, samples)
        Which bases are at their residual strength after step 3.
    residual_factor : ndarray, shape (surfaces, samples)
        R of step 4.
    by_slices : Solutions
        F after step 2, with each slice at its own strength: its peak or its residual.
    """

    shear: Floats
    peak_strength: Floats
    softened: Flags
    residual_factor: Floats
    by_slices: Solutions


def apply_rule(section: Section, slices: Slices, peak: Floats, residual: Floats) -> RuleOutcome:
    """Apply the rule to every surface and sample. `peak` and `residual` are the kernels' values."""
    length = slices.table[:, layout.LENGTH, None]
    can_soften = in_softening_soil(section, slices)[:, None]
    softening_length = np.add.reduceat(length * can_soften, slices.first[:-1])

    def share_of_length(softened: Flags) -> Floats:
        softened_length = np.add.reduceat(length * softened, slices.first[:-1])
        return softened_length / np.where(softening_length > 0.0, softening_length, 1.0)

    shear, normal = _base_forces(section, slices, peak)
    cohesion, tan_phi = base_strength(slices, peak)
    peak_strength = cohesion * length + normal * tan_phi
    overstressed = can_soften & (shear > peak_strength)
    by_slices = _solve_blended(
        section, slices, peak, residual, overstressed, share_of_length(overstressed)
    )
    softened = overstressed | (can_soften & _for_each_slice(slices, by_slices.factor < 1.0))
    residual_factor = np.minimum(share_of_length(softened), RESIDUAL)
    return RuleOutcome(shear, peak_strength, softened, residual_factor, by_slices)


def solve_progressive(
    section: Section, slices: Slices, peak: Floats, residual: Floats, need_ratio: bool = False
) -> Solutions:
    """F of every surface and sample, each with its strengths blended by its own residual factor."""
    of_surfaces = apply_rule(section, slices, peak, residual).residual_factor
    of_slices = _for_each_slice(slices, of_surfaces)
    return _solve_blended(section, slices, peak, residual, of_slices, of_surfaces, need_ratio)


def peak_and_residual_values(
    parameters: Parameters, inputs: dict[str, Floats] | None = None
) -> list[Floats]:
    """The kernels' values at the peak and at the residual strengths, for `inputs` or the means."""
    inputs = inputs or {}
    return [
        parameters.values(inputs | {RESIDUAL_FACTOR: np.array([end])}) for end in (PEAK, RESIDUAL)
    ]


def base_strength(slices: Slices, values: Floats) -> tuple[Floats, Floats]:
    """c and tan(phi) on each base, as (slices, samples)."""
    at_datum = values[slices.rows[:, layout.COHESION]]
    gradient = values[slices.rows[:, layout.GRADIENT]]
    cohesion = np.maximum(at_datum + slices.table[:, layout.DEPTH, None] * gradient, 0.0)
    return cohesion, values[slices.rows[:, layout.FRICTION]]


def in_softening_soil(section: Section, slices: Slices) -> Flags:
    """Whether each slice's base is in a layer that has a residual strength."""
    layer_softens = np.array([softens(layer) for layer in section.slope.layers])
    return layer_softens[slices.rows[:, layout.LAYER]]


def _for_each_slice(slices: Slices, of_surfaces: np.ndarray) -> np.ndarray:
    """Repeat each surface's row for each of its slices."""
    return of_surfaces.repeat(np.diff(slices.first), axis=0)


def _solve_blended(
    section: Section,
    slices: Slices,
    peak: Floats,
    residual: Floats,
    of_slices: Floats | Flags,
    of_surfaces: Floats,
    need_ratio: bool = False,
) -> Solutions:
    """Solve with a residual factor for each base, and one for the soil around each surface's bars.

    The kernels look a strength up by its row in the values. So each base and each bar is pointed
    at new rows, which hold its own blend.
    """
    base_rows = slices.rows.copy()
    bar_rows = slices.tie_rows.copy()
    of_bars = of_surfaces.repeat(np.diff(slices.first_tie), axis=0)
    values = [peak]
    for rows, residual_factor, strengths in (
        (base_rows, of_slices, (layout.COHESION, layout.FRICTION, layout.GRADIENT)),
        (bar_rows, of_bars, (layout.COHESION, layout.FRICTION)),
    ):
        for strength in strengths:
            old_rows = rows[:, strength]
            blend = (1.0 - residual_factor) * peak[old_rows] + residual_factor * residual[old_rows]
            first_new_row = sum(map(len, values))
            rows[:, strength] = first_new_row + np.arange(len(rows))
            values.append(blend)
    blended = slices._replace(rows=base_rows, tie_rows=bar_rows)
    return solve(blended, np.concatenate(values), section.method, need_ratio)


def _base_forces(section: Section, slices: Slices, values: Floats) -> tuple[Floats, Floats]:
    """T and N' of step 1. Bars are left out, because soil passes its peak before they stretch."""
    load_rows = slices.loads.shape[2]
    loads = slices.loads @ values[:load_rows]
    sin = slices.table[:, layout.SIN, None]
    cos = slices.table[:, layout.COS, None]
    vertical = loads[:, layout.VERTICAL]
    horizontal = loads[:, layout.HORIZONTAL] + _side_water(section, slices)[:, None]
    pore_force = (vertical - np.maximum(loads[:, layout.EFFECTIVE], 0.0)) / cos
    shear = vertical * sin + horizontal * cos
    normal = np.maximum(vertical * cos - horizontal * sin - pore_force, 0.0)
    return shear, normal


def _side_water(section: Section, slices: Slices) -> Floats:
    """The net push towards the toe of water on each slice's sides, by the piezometric line.

    Without it, still water over a slope would shear the bases. The slices' own loads already
    include the water on the two ends of the mass and on steps in the ground.
    """
    table = slices.table
    if not section.slope.water.piezometric_line:
        return np.zeros(len(table))
    # The foot of each slice's right side.
    half_length = 0.5 * table[:, layout.LENGTH]
    x = table[:, layout.X] + half_length * table[:, layout.COS]
    y = table[:, layout.Y] + half_length * table[:, layout.SIN]

    water, ground = _water_and_ground_levels(section, x)
    head_at_foot = np.maximum(water - y, 0.0)
    head_at_top = np.maximum(water - np.maximum(ground, y), 0.0)
    by_line = 0.5 * (head_at_foot**2 - head_at_top**2)
    by_pond = head_at_top * (head_at_foot - head_at_top)  # all that a layer with ru gets
    thrust = section.slope.water_unit_weight * np.array([by_line, by_pond])
    last_slices = slices.first[1:] - 1
    thrust[:, last_slices] = 0.0
    follows_line = section.strips.layer_rows[slices.rows[:, layout.LAYER], layout.USES_WATER_LINE]
    push_by_line, push_by_pond = np.diff(thrust, prepend=0.0)
    return np.where(follows_line, push_by_line, push_by_pond)


def _water_and_ground_levels(section: Section, x: Floats) -> tuple[Floats, Floats]:
    """The y of the piezometric line and of the ground at each x; at a step, the lower one."""
    strips = section.strips
    either_side = x + np.array([[-1.0], [1.0]]) * section.tolerance
    strip = (np.searchsorted(strips.x, either_side) - 1).clip(0, len(strips.water) - 1)

    def lower_level(lines: Floats) -> Floats:
        at_left, gradient = np.moveaxis(lines, -1, 0)
        return (at_left + gradient * (x - strips.x[strip])).min(axis=0)

    return lower_level(strips.water[strip]), lower_level(strips.zone_top[strips.first_zone[strip]])
