"""Join a surface's slices to a block of samples, ready for any method.

`load_block` copies samples into the lanes. `bind` then sets up `Work` for one surface, and must
come before any solver. `i` counts slices from the surface's first.
"""

import numpy as np

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import (
    ANCHORED_SHARE,
    BOND_LENGTH,
    COHESION,
    COS,
    DEPTH,
    EFFECTIVE,
    FIXED_LOADS,
    FRICTION,
    GRADIENT,
    HORIZONTAL,
    INTERACTION,
    LENGTH,
    PASSIVE,
    SEC,
    SIN,
    STRENGTH,
    TAN,
    VERTICAL,
    Floats,
    Slices,
)
from slopecal.kernels.methods.workspace import (
    BASE_EFFECTIVE,
    BASE_NORMAL,
    BASE_SHEAR,
    EXTREME_COUNT,
    SPARE_ROWS_PER_SLICE,
    Work,
)


@inlined
def unsigned_range(start: int, stop: int) -> range:
    """`range` for a loop that must vectorise: an index that might be negative would prevent it."""
    return range(np.uint64(start), np.uint64(stop))


@inlined
def tie_force_row(slices: Slices, surface: int, tie: int, work: Work) -> int:
    """The row of `work.values` that holds a tie's force."""
    return len(work.values) - 1 - (tie - slices.first_tie[surface])


@inlined
def _spare_row(slices: Slices, surface: int, i: int, quantity: int, work: Work) -> int:
    """The row of `work.values` that is set aside for one quantity of slice i."""
    ties = slices.first_tie[surface + 1] - slices.first_tie[surface]
    offset = max(quantity - 1, 0)  # FRICTION, the second quantity, has no spare row
    return len(work.values) - 1 - ties - SPARE_ROWS_PER_SLICE * np.int64(i) - offset


@inlined
def clear(out: Floats, n_lanes: int) -> None:
    """Set the first lanes of `out` to zero."""
    for j in range(n_lanes):
        out[j] = 0.0


@inlined
def add_form(out: Floats, form: Floats, multiplier: float, values: Floats, n_lanes: int) -> None:
    """Add a multiple of a linear form's value to each lane of `out`."""
    for k in range(len(form)):
        coefficient = multiplier * form[k]
        load_row = values[k]
        if coefficient != 0.0:
            for j in range(n_lanes):
                out[j] += coefficient * load_row[j]


@inner
def load_block(values: Floats, first_sample: int, n_lanes: int, work: Work) -> None:
    """Copy consecutive samples into the lanes."""
    for row in range(len(values)):
        source = values[row, first_sample:]
        out = work.values[row]
        for j in range(n_lanes):
            out[j] = source[j]


@inlined
def bind(slices: Slices, surface: int, work: Work, n_lanes: int) -> None:
    """Point each slice at its c l, tan(phi) and V - u b, and work out the forces in the ties."""
    first = np.uint64(slices.first[surface])
    values = work.values
    for i in unsigned_range(0, slices.first[surface + 1] - slices.first[surface]):
        index = first + i
        work.row_of[i, FRICTION] = slices.rows[index, FRICTION]
        work.row_of[i, COHESION] = slices.rows[index, COHESION]
        work.scale[i, COHESION] = slices.table[index, LENGTH]

        depth = slices.table[index, DEPTH]
        if depth > 0.0:
            work.row_of[i, COHESION] = _spare_row(slices, surface, i, COHESION, work)
            c = values[work.row_of[i, COHESION]]
            c_at_datum = values[slices.rows[index, COHESION]]
            gradient = values[slices.rows[index, GRADIENT]]
            for j in range(n_lanes):
                c[j] = max(c_at_datum[j] + depth * gradient[j], 0.0)

        # Water can carry a slice's whole weight but no more: friction is never negative.
        if slices.loads.shape[2] == 1:
            work.row_of[i, BASE_EFFECTIVE] = FIXED_LOADS
            work.scale[i, BASE_EFFECTIVE] = max(slices.loads[index, EFFECTIVE, FIXED_LOADS], 0.0)
        else:
            work.row_of[i, BASE_EFFECTIVE] = _spare_row(slices, surface, i, BASE_EFFECTIVE, work)
            work.scale[i, BASE_EFFECTIVE] = 1.0
            effective = values[work.row_of[i, BASE_EFFECTIVE]]
            clear(effective, n_lanes)
            add_form(effective, slices.loads[index, EFFECTIVE], 1.0, values, n_lanes)
            for j in range(n_lanes):
                effective[j] = max(effective[j], 0.0)

    _find_extremes(slices, surface, work)
    for tie in range(slices.first_tie[surface], slices.first_tie[surface + 1]):
        force = values[tie_force_row(slices, surface, tie, work)]
        set_tie_force(slices, tie, force, values, n_lanes)


@inlined
def _find_extremes(slices: Slices, surface: int, work: Work) -> None:
    """List in `work.extremes` the slices at which m-alpha can be least.

    m-alpha over cos(alpha) is linear in tan(alpha). So in a run of slices that have one soil and a
    rising tan(alpha), only the first and the last matter.
    """
    first, last = slices.first[surface], slices.first[surface + 1] - 1
    table, rows = slices.table, slices.rows
    count = 0
    previous_soil = rows[first, FRICTION]
    previous_tan = table[first, TAN]
    previous_continued = False
    for index in unsigned_range(first + 1, last + 1):
        continues = rows[index, FRICTION] == previous_soil and table[index, TAN] > previous_tan
        if not (previous_continued and continues):  # the previous slice begins or ends a run
            count += 1
            work.extremes[count] = np.int64(index) - first - 1
        previous_soil = rows[index, FRICTION]
        previous_tan = table[index, TAN]
        previous_continued = continues
    work.extremes[EXTREME_COUNT] = count + 1
    work.extremes[count + 1] = last - first


@inner
def set_tie_force(slices: Slices, tie: int, out: Floats, values: Floats, n_lanes: int) -> None:
    """Set `out` to the lesser of a tie's rupture and pull-out forces.

    Pull-out is T = 2 Ci (sigma_v' tan(phi) + c) Le, where Ci is the interaction coefficient and Le
    the anchored length (Menaa & Talaache, equation 6a).
    """
    rows = slices.tie_rows[tie]
    share = slices.ties[tie, ANCHORED_SHARE]
    bond_length = slices.ties[tie, BOND_LENGTH]
    strength = values[rows[STRENGTH]]
    interaction = values[rows[INTERACTION]]
    c, tan_phi = values[rows[COHESION]], values[rows[FRICTION]]
    clear(out, n_lanes)
    add_form(out, slices.tie_stress[tie], 1.0, values, n_lanes)  # sigma_v', until it is replaced
    for j in range(n_lanes):
        pull_out = bond_length * interaction[j] * (max(out[j], 0.0) * tan_phi[j] + c[j])
        rupture = share * strength[j]
        out[j] = min(rupture, pull_out) if bond_length > 0.0 else rupture


@inner
def bind_base_forces(slices: Slices, surface: int, work: Work, n_lanes: int) -> None:
    """After `bind`, point each slice at its BASE_NORMAL and BASE_SHEAR as well."""
    first = slices.first[surface]
    values = work.values
    for i in range(slices.first[surface + 1] - first):
        base = slices.table[first + i]
        loads = slices.loads[first + i]
        sin, cos, sec = base[SIN], base[COS], base[SEC]
        if loads.shape[1] == 1:
            v, h = loads[VERTICAL, FIXED_LOADS], loads[HORIZONTAL, FIXED_LOADS]
            work.row_of[i, BASE_NORMAL] = work.row_of[i, BASE_SHEAR] = FIXED_LOADS
            pore_force = (v - work.scale[i, BASE_EFFECTIVE]) * sec
            work.scale[i, BASE_NORMAL] = v * cos - h * sin - pore_force
            work.scale[i, BASE_SHEAR] = v * sin + h * cos
            continue

        for quantity in range(BASE_NORMAL, BASE_SHEAR + 1):
            work.row_of[i, quantity] = _spare_row(slices, surface, i, quantity, work)
            work.scale[i, quantity] = 1.0
        normal = values[work.row_of[i, BASE_NORMAL]]
        shear = values[work.row_of[i, BASE_SHEAR]]
        effective = values[work.row_of[i, BASE_EFFECTIVE]]
        # Since u l = (V - effective) sec, N0 = effective sec + V (cos - sec) - H sin.
        for j in range(n_lanes):
            normal[j] = sec * effective[j]
            shear[j] = 0.0
        add_form(normal, loads[VERTICAL], cos - sec, values, n_lanes)
        add_form(normal, loads[HORIZONTAL], -sin, values, n_lanes)
        add_form(shear, loads[VERTICAL], sin, values, n_lanes)
        add_form(shear, loads[HORIZONTAL], cos, values, n_lanes)


@inlined
def evaluate_total(
    slices: Slices, surface: int, component: int, out: Floats, work: Work, n_lanes: int
) -> None:
    """After `bind`, set `out` to one component of `Slices.totals`, with the active ties' part."""
    clear(out, n_lanes)
    add_form(out, slices.totals[surface, component], 1.0, work.values, n_lanes)
    for tie in range(slices.first_tie[surface], slices.first_tie[surface + 1]):
        if not slices.tie_rows[tie, PASSIVE]:
            per_unit_force = slices.ties[tie, component]
            force = work.values[tie_force_row(slices, surface, tie, work)]
            for j in range(n_lanes):
                out[j] += per_unit_force * force[j]
