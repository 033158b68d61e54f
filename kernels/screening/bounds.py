"""Rule a circle out for a whole box of samples.

Let F* be a sample's lowest F so far. Bishop's F on a circle is below F* exactly when g(F*) < 0
(see `simplified`). Dividing each sample's strengths by its own F* turns that into g(1) < 0 for all
samples alike, and interval arithmetic then bounds g from below over a box of them. The bound
assumes nothing about monotonicity: a slice's term rises with c and V - u b, but on a thin, steep
slice it falls with tan(phi).

A *box* holds the range of every row of `values` over some samples, both as sampled and divided by
F*: ``box[LOW or HIGH, AS_DRAWN or OVER_F, row]``.
"""

import math

from slopecal.kernels.jit import inlined
from slopecal.kernels.layout import (
    ANCHORED_SHARE,
    ARM,
    BOND_LENGTH,
    COHESION,
    DEPTH,
    EFFECTIVE,
    FRICTION,
    GRADIENT,
    HOST,
    INTERACTION,
    LENGTH,
    MOMENT_DRIVE,
    PASSIVE,
    SEC,
    STRENGTH,
    TAN,
    Floats,
    Slices,
)
from slopecal.kernels.methods.terms import tie_term

# First axis of a box.
LOW, HIGH = 0, 1
BOX_ENDS = 2
# Second axis of a box.
AS_DRAWN = 0  # the values as they were sampled
OVER_F = 1  # the values over F*
BOX_SCALINGS = 2

_RULED_OUT, _NOT_RULED_OUT = 1.0, -1.0  # margins for where only the sign is known
_LEAST_DRIVE = 1e-200  # in place of zero, as a divisor


@inlined
def _form_bound(form: Floats, box: Floats, end: int) -> float:
    """The least (`end` is LOW) or greatest (HIGH) value of a linear form in the box."""
    total = 0.0
    for k in range(len(form)):
        row_end = end if form[k] > 0.0 else HIGH - end
        total += form[k] * box[row_end, AS_DRAWN, k]
    return total


@inlined
def _tie_force_bound(slices: Slices, tie: int, box: Floats, end: int) -> float:
    """The least or greatest force of a tie in the box. A passive tie's is divided by F*."""
    rows = slices.tie_rows[tie]
    strengths = box[end, OVER_F if rows[PASSIVE] else AS_DRAWN]
    force = slices.ties[tie, ANCHORED_SHARE] * strengths[rows[STRENGTH]]
    if slices.ties[tie, BOND_LENGTH] > 0.0:
        stress = max(_form_bound(slices.tie_stress[tie], box, end), 0.0)
        shear_strength = stress * strengths[rows[FRICTION]] + strengths[rows[COHESION]]
        bond = slices.ties[tie, BOND_LENGTH] * box[end, AS_DRAWN, rows[INTERACTION]]
        force = min(force, bond * shear_strength)
    return force


@inlined
def _least_tie_term(slices: Slices, surface: int, tie: int, box: Floats, level: float) -> float:
    """The least that a tie adds to g, in the box."""
    pressing, tan, restraint = tie_term(slices, surface, tie, True)
    friction_row = slices.rows[slices.first[surface] + slices.tie_rows[tie, HOST], FRICTION]
    tan_phi = box[LOW if pressing >= 0.0 else HIGH, OVER_F, friction_row]
    if pressing < 0.0 and level + tan_phi * tan <= 0.0:  # the box holds the term's pole
        return -math.inf
    per_unit_force = restraint + pressing * tan_phi / (level + tan_phi * tan)
    force = _tie_force_bound(slices, tie, box, LOW if per_unit_force >= 0.0 else HIGH)
    return per_unit_force * force / (level if slices.tie_rows[tie, PASSIVE] else 1.0)


@inlined
def least_margin(slices: Slices, surface: int, box: Floats, level: float) -> float:
    """A lower bound on g(`level` F*) over the box, as a share of the drive.

    Unless it is negative, Bishop's F on this circle is at least `level` F* for every sample.
    """
    if level == math.inf:
        return _NOT_RULED_OUT
    weakest, strongest = box[LOW, OVER_F], box[HIGH, OVER_F]
    drive = _form_bound(slices.totals[surface, MOMENT_DRIVE], box, HIGH)
    g = -drive
    for i in range(slices.first[surface], slices.first[surface + 1]):
        base = slices.table[i]
        rows = slices.rows[i]
        c = max(weakest[rows[COHESION]] + base[DEPTH] * weakest[rows[GRADIENT]], 0.0)
        cohesion = c * base[LENGTH]
        load = max(_form_bound(slices.loads[i, EFFECTIVE], box, LOW), 0.0) * base[SEC]
        friction_helps = load * level >= cohesion * base[TAN]
        tan_phi = weakest[rows[FRICTION]] if friction_helps else strongest[rows[FRICTION]]
        m = level + tan_phi * base[TAN]
        if m <= 0.0:
            return _RULED_OUT  # any root has m-alpha positive, so it lies above the level
        g += base[ARM] * (cohesion + load * tan_phi) / m
    for tie in range(slices.first_tie[surface], slices.first_tie[surface + 1]):
        g += _least_tie_term(slices, surface, tie, box, level)
    return _NOT_RULED_OUT if math.isnan(g) else g / max(abs(drive), _LEAST_DRIVE)
