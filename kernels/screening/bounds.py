"""Rule a circle out for a whole box of samples.

A circle's Bishop F is below a level F* exactly when g(F*) < 0 (see `simplified`). Dividing a
sample's strengths by its own F* makes that one level for all samples, and interval arithmetic then
bounds g from below over a box of them. The bound assumes nothing about monotonicity: a slice's
term rises with c and V - u b, but on a thin, steep slice it falls with tan(phi).

A box is ``box[LOW or HIGH, AS_DRAWN or OVER_F, row]``.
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
from slopecal.kernels.methods.terms import tie_terms

LOW, HIGH = 0, 1
AS_DRAWN, OVER_F = 0, 1


@inlined
def _extreme(form: Floats, box: Floats, side: int) -> float:
    """The least (LOW) or greatest (HIGH) value of a linear form over the load rows."""
    total = 0.0
    for k in range(len(form)):
        total += form[k] * box[side if form[k] > 0.0 else 1 - side, AS_DRAWN, k]
    return total


@inlined
def _tie_force(slices: Slices, tie: int, box: Floats, side: int) -> float:
    """The least or greatest force; a passive one is over F."""
    rows = slices.tie_rows[tie]
    strengths = box[side, OVER_F if rows[PASSIVE] else AS_DRAWN]
    force = slices.ties[tie, ANCHORED_SHARE] * strengths[rows[STRENGTH]]
    if slices.ties[tie, BOND_LENGTH] > 0.0:
        stress = max(_extreme(slices.tie_stress[tie], box, side), 0.0)
        shear = stress * strengths[rows[FRICTION]] + strengths[rows[COHESION]]
        grip = slices.ties[tie, BOND_LENGTH] * box[side, AS_DRAWN, rows[INTERACTION]]
        force = min(force, grip * shear)
    return force


@inlined
def _least_help(slices: Slices, s: int, tie: int, box: Floats, level: float) -> float:
    """The least that a tie adds to g."""
    press, tan, relief = tie_terms(slices, s, tie, True)
    friction = slices.rows[slices.first[s] + slices.tie_rows[tie, HOST], FRICTION]
    t = box[LOW if press >= 0.0 else HIGH, OVER_F, friction]
    if press < 0.0 and level + t * tan <= 0.0:
        return -math.inf
    lever = relief + press * t / (level + t * tan)
    force = _tie_force(slices, tie, box, LOW if lever >= 0.0 else HIGH)
    return lever * force / (level if slices.tie_rows[tie, PASSIVE] else 1.0)


@inlined
def least_margin(slices: Slices, s: int, box: Floats, level: float) -> float:
    """A lower bound on g(`level` F*) over the box, as a share of the drive.

    Unless it is negative, circle s has Bishop's F of at least `level` F* for every sample.
    """
    weakest, strongest = box[LOW, OVER_F], box[HIGH, OVER_F]
    drive = _extreme(slices.totals[s, MOMENT_DRIVE], box, HIGH)
    g = -drive
    for p in range(slices.first[s], slices.first[s + 1]):
        row, rows = slices.table[p], slices.rows[p]
        c = max(weakest[rows[COHESION]] + row[DEPTH] * weakest[rows[GRADIENT]], 0.0) * row[LENGTH]
        w = max(_extreme(slices.loads[p, EFFECTIVE], box, LOW), 0.0) * row[SEC]
        t = weakest[rows[FRICTION]] if w * level >= c * row[TAN] else strongest[rows[FRICTION]]
        m_alpha = level + t * row[TAN]
        if m_alpha <= 0.0:
            return 1.0  # any root has m-alpha positive, so lies above the level
        g += row[ARM] * (c + w * t) / m_alpha
    for tie in range(slices.first_tie[s], slices.first_tie[s + 1]):
        g += _least_help(slices, s, tie, box, level)
    return -1.0 if math.isnan(g) else g / max(abs(drive), 1e-200)
