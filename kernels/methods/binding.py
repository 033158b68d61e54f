"""Join a surface's slices to a block of samples, ready for any method's passes."""

import numpy as np

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import (
    ANCHORED_SHARE,
    BASE_EFFECTIVE,
    BASE_NORMAL,
    BASE_SHEAR,
    BOND_LENGTH,
    COHESION,
    COS,
    DEPTH,
    EFFECTIVE,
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
    Work,
)


@inlined
def span(lo: int, hi: int) -> range:
    """Lanes lo to hi. A signed index could wrap around, which stops the loop from vectorising."""
    return range(np.uint64(lo), np.uint64(hi))


@inlined
def tie_row(slices: Slices, s: int, tie: int, work: Work) -> int:
    """The row of `work.x` that holds a tie's force."""
    return len(work.x) - 1 - (tie - slices.first_tie[s])


@inlined
def _spare_row(slices: Slices, s: int, i: int, quantity: int, work: Work) -> int:
    ties = slices.first_tie[s + 1] - slices.first_tie[s]
    return len(work.x) - 1 - ties - 4 * np.int64(i) - max(quantity - 1, 0)


@inlined
def add_form(out: Floats, form: Floats, times: float, x: Floats, n: int) -> None:
    """Add `times` a linear form over the load rows to each lane of `out`."""
    for k in range(len(form)):
        weight, row = times * form[k], x[k]
        if weight != 0.0:
            for j in range(n):
                out[j] += weight * row[j]


@inlined
def clear(out: Floats, n: int) -> None:
    for j in range(n):
        out[j] = 0.0


@inlined
def bind(slices: Slices, s: int, work: Work, n: int) -> None:
    """Point each slice at its c, tan(phi) and V - u b, and work out the tie forces."""
    first, x = np.uint64(slices.first[s]), work.x
    for i in span(0, slices.first[s + 1] - slices.first[s]):
        p = first + i
        work.at[i, FRICTION] = slices.rows[p, FRICTION]
        work.at[i, COHESION] = slices.rows[p, COHESION]
        work.scale[i, COHESION] = slices.table[p, LENGTH]
        depth = slices.table[p, DEPTH]
        if depth > 0.0:
            work.at[i, COHESION] = _spare_row(slices, s, i, COHESION, work)
            out = x[work.at[i, COHESION]]
            c, gradient = x[slices.rows[p, COHESION]], x[slices.rows[p, GRADIENT]]
            for j in range(n):
                out[j] = max(c[j] + depth * gradient[j], 0.0)
        # Water can carry a slice's whole weight but no more: friction is never negative.
        if slices.loads.shape[2] == 1:
            work.at[i, BASE_EFFECTIVE] = 0
            work.scale[i, BASE_EFFECTIVE] = max(slices.loads[p, EFFECTIVE, 0], 0.0)
        else:
            work.at[i, BASE_EFFECTIVE] = _spare_row(slices, s, i, BASE_EFFECTIVE, work)
            work.scale[i, BASE_EFFECTIVE] = 1.0
            out = x[work.at[i, BASE_EFFECTIVE]]
            clear(out, n)
            add_form(out, slices.loads[p, EFFECTIVE], 1.0, x, n)
            for j in range(n):
                out[j] = max(out[j], 0.0)
    _find_guards(slices, s, work)
    for tie in range(slices.first_tie[s], slices.first_tie[s + 1]):
        _tie_force(slices, tie, x[tie_row(slices, s, tie, work)], x, n)


@inlined
def _find_guards(slices: Slices, s: int, work: Work) -> None:
    """m-alpha over cos(alpha) is linear in tan(alpha): within one soil, only extremes matter."""
    first, last = slices.first[s], slices.first[s + 1] - 1
    table, rows, count = slices.table, slices.rows, 0
    soil, tan, rising = rows[first, FRICTION], table[first, TAN], False
    for p in span(first + 1, last + 1):
        goes_on = rows[p, FRICTION] == soil and table[p, TAN] > tan
        if not (rising and goes_on):
            count += 1
            work.guards[count] = np.int64(p) - first - 1
        soil, tan, rising = rows[p, FRICTION], table[p, TAN], goes_on
    work.guards[0], work.guards[count + 1] = count + 1, last - first


@inner
def _tie_force(slices: Slices, tie: int, out: Floats, x: Floats, n: int) -> None:
    """The lesser of rupture and pull-out, T = 2 Ci (sigma_v' tan(phi) + c) Le.

    Menaa & Talaache, equation 6a.
    """
    rows, ramp, grip = (
        slices.tie_rows[tie],
        slices.ties[tie, ANCHORED_SHARE],
        slices.ties[tie, BOND_LENGTH],
    )
    strength, interaction = x[rows[STRENGTH]], x[rows[INTERACTION]]
    c, t = x[rows[COHESION]], x[rows[FRICTION]]
    clear(out, n)
    add_form(out, slices.tie_stress[tie], 1.0, x, n)
    for j in range(n):
        pull_out = grip * interaction[j] * (max(out[j], 0.0) * t[j] + c[j])
        out[j] = min(ramp * strength[j], pull_out) if grip > 0.0 else ramp * strength[j]


@inner
def bind_base_forces(slices: Slices, s: int, work: Work, n: int) -> None:
    """After `bind`: N0 = V cos - H sin - u l across each base, and T0 = V sin + H cos along it."""
    first, x = slices.first[s], work.x
    for i in range(slices.first[s + 1] - first):
        row, loads = slices.table[first + i], slices.loads[first + i]
        sin, cos, sec = row[SIN], row[COS], row[SEC]
        if loads.shape[1] == 1:
            v, h = loads[VERTICAL, 0], loads[HORIZONTAL, 0]
            work.at[i, BASE_NORMAL] = work.at[i, BASE_SHEAR] = 0
            pore = (v - work.scale[i, BASE_EFFECTIVE]) * sec
            work.scale[i, BASE_NORMAL] = v * cos - h * sin - pore
            work.scale[i, BASE_SHEAR] = v * sin + h * cos
            continue
        for quantity in range(BASE_NORMAL, BASE_SHEAR + 1):
            work.at[i, quantity] = _spare_row(slices, s, i, quantity, work)
            work.scale[i, quantity] = 1.0
        normal, shear = x[work.at[i, BASE_NORMAL]], x[work.at[i, BASE_SHEAR]]
        effective = x[work.at[i, BASE_EFFECTIVE]]
        for j in range(n):
            normal[j], shear[j] = sec * effective[j], 0.0
        add_form(normal, loads[VERTICAL], cos - sec, x, n)
        add_form(normal, loads[HORIZONTAL], -sin, x, n)
        add_form(shear, loads[VERTICAL], sin, x, n)
        add_form(shear, loads[HORIZONTAL], cos, x, n)


@inlined
def bind_total(slices: Slices, s: int, which: int, out: Floats, work: Work, n: int) -> None:
    """One of the surface's totals for each lane, with the part that active ties give."""
    clear(out, n)
    add_form(out, slices.totals[s, which], 1.0, work.x, n)
    for tie in range(slices.first_tie[s], slices.first_tie[s + 1]):
        if not slices.tie_rows[tie, PASSIVE]:
            lever, force = slices.ties[tie, which], work.x[tie_row(slices, s, tie, work)]
            for j in range(n):
                out[j] += lever * force[j]


@inner
def load_block(values: Floats, start: int, n: int, work: Work) -> None:
    """Copy n samples into the lanes."""
    for r in range(len(values)):
        source, out = values[r, start:], work.x[r]
        for j in range(n):
            out[j] = source[j]
