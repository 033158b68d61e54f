"""Give a base the c and tan(phi) of a tangent to its curved envelope.

Solving with the tangent at the last solution's stress is Newton's method, so the gap between line
and curve is squared at each solution. `index` is a slice's row in `Slices.table`, and `i` counts
from the surface's first.
"""

import math

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import COHESION, COS, FRICTION, LENGTH, TAN, Floats, Ints, Laws, Slices
from slopecal.kernels.methods.stages.scratch import STRESS, Scratch, own_row
from slopecal.kernels.methods.workspace import BASE_EFFECTIVE, Lanes, Work
from slopecal.kernels.series import exp2, log2, rough_exp2
from slopecal.kernels.strength.columns import (
    COEFFICIENT,
    END_SEGMENT,
    ENVELOPE,
    EXPONENT,
    FIRST_ROW,
    FIRST_SEGMENT,
    FROM_STRESS,
    HOEK_BROWN,
    LAW,
    LEAST_STRENGTH,
    ORIGIN,
    POWER_CURVE,
    SAME_SHAPE,
    SEGMENT_COHESION,
    SEGMENT_FRICTION,
    START_STRESS,
)
from slopecal.kernels.strength.curves import (
    AT_ORIGIN,
    hoek_brown_guess,
    hoek_brown_share,
    hoek_brown_tangent,
    power_curve_log_secant,
    power_curve_tangent,
    segment_holding,
)

_STEEPEST = 60.0  # tan(phi) of a line; a curve may be vertical at its origin
# On a steep base, a tangent taken too far along the curve puts the next stress below the origin,
# and the level line there puts it too far along again. Approached from the origin it converges.
_RETREAT = 0.25  # to this power of the solutions so far, is the share of the way that is kept
_LEAST_SHARE = 1e-5
# Tangents on either side of a steep part of an envelope can send the stress to and fro across it.
_SOLUTIONS_BY_TANGENTS = 5  # after these, lines are chords
_LEAST_STEP = 1e-9  # of stress, for a chord
_ROUNDING = 1.0 + 1e-9


@inlined
def _take_segment(line: Floats, low: float, high: float, state: Lanes, n_lanes: int) -> int:
    """Evaluate a line in the lanes whose point is from `low` to `high`. Returns how many."""
    c, tan_phi = line[SEGMENT_COHESION], line[SEGMENT_FRICTION]
    count = 0
    for j in range(n_lanes):
        inside = (state.point[j] >= low) & (state.point[j] < high)
        state.tau[j] = c + tan_phi * state.point[j] if inside else state.tau[j]
        state.slope[j] = tan_phi if inside else state.slope[j]
        count += inside
    return count


@inlined
def _evaluate_envelope(segments: Floats, state: Lanes, n_lanes: int) -> None:
    """The lanes' points lie close together, so work outward from the first lane's segment."""
    middle = segment_holding(segments, state.point[0])
    _take_segment(segments[middle], -math.inf, math.inf, state, n_lanes)
    for k in range(middle + 1, len(segments)):
        if not _take_segment(segments[k], segments[k, FROM_STRESS], math.inf, state, n_lanes):
            break
    for k in range(middle, 0, -1):
        if not _take_segment(segments[k - 1], -math.inf, segments[k, FROM_STRESS], state, n_lanes):
            break


@inlined
def _are_alike(row: Floats, n_lanes: int) -> bool:
    others = 0
    for j in range(n_lanes):
        others += row[j] != row[0]
    return others == 0


@inlined
def _evaluate_power_curve(rows: Floats, has_one_point: bool, state: Lanes, n_lanes: int) -> None:
    """`curves.power_curve` in short loops, for the reason that `series` gives."""
    origin, a, b, c = rows[ORIGIN], rows[COEFFICIENT], rows[EXPONENT], rows[LEAST_STRENGTH]
    if has_one_point and _are_alike(origin, n_lanes):  # the lanes share the logarithm
        along = state.point[0] - origin[0]
        for j in range(n_lanes):
            state.logarithm[j] = power_curve_log_secant(along, b[j])
    else:
        for j in range(n_lanes):
            state.logarithm[j] = power_curve_log_secant(state.point[j] - origin[j], b[j])
    for j in range(n_lanes):
        state.tau[j], state.slope[j] = power_curve_tangent(
            state.point[j] - origin[j], state.logarithm[j], a[j], b[j], c[j]
        )


@inlined
def _evaluate_hoek_brown(rows: Floats, state: Lanes, n_lanes: int) -> None:
    """`curves.hoek_brown` in short loops."""
    origin, k, a = rows[ORIGIN], rows[COEFFICIENT], rows[EXPONENT]
    along, gain = state.tau, state.slope  # these two are free until the last loop
    for j in range(n_lanes):
        along[j] = max(state.point[j] - origin[j], AT_ORIGIN)
        state.logarithm[j] = hoek_brown_guess(along[j], a[j])
    for j in range(n_lanes):
        gain[j] = k[j] * rough_exp2(state.logarithm[j])
    for j in range(n_lanes):
        state.share[j] = hoek_brown_share(gain[j], a[j])
    for j in range(n_lanes):
        state.logarithm[j] = (a[j] - 1.0) * log2(state.share[j] * along[j])
    for j in range(n_lanes):
        gain[j] = k[j] * exp2(state.logarithm[j])
    for j in range(n_lanes):
        state.tau[j], state.slope[j] = hoek_brown_tangent(along[j], state.share[j], gain[j], a[j])


@inner
def _evaluate(
    soil: Ints, segments: Floats, values: Floats, has_one_point: bool, state: Lanes, n_lanes: int
) -> None:
    """Set each lane's `tau` and `slope` at its `point`, before any strength factor.

    `has_one_point` says that the point is the same in every lane.
    """
    if soil[LAW] == POWER_CURVE:
        _evaluate_power_curve(values[soil[FIRST_ROW] :], has_one_point, state, n_lanes)
    elif soil[LAW] == HOEK_BROWN:
        _evaluate_hoek_brown(values[soil[FIRST_ROW] :], state, n_lanes)
    else:
        _evaluate_envelope(segments[soil[FIRST_SEGMENT] : soil[END_SEGMENT]], state, n_lanes)


@inner
def set_first_tangent(
    slices: Slices, laws: Laws, index: int, i: int, work: Work, scratch: Scratch, n_lanes: int
) -> None:
    """After `bind`, take the tangent at the base's START_STRESS, or else at a guess."""
    state = scratch.lanes[0]
    soil = laws.soils[laws.soil[index]]
    start = laws.table[index, START_STRESS]
    is_known = not math.isnan(start)
    # The guess is the vertical stress, less on a rising base and more on a falling one.
    base = slices.table[index]
    share = base[COS] ** 2 if base[TAN] > 0.0 else 1.0 - 0.5 * base[TAN]
    per_load = share * work.scale[i, BASE_EFFECTIVE] / (base[LENGTH] * base[COS])
    effective = work.values[work.row_of[i, BASE_EFFECTIVE]]
    for j in range(n_lanes):
        state.point[j] = start if is_known else per_load * effective[j]

    all_alike = is_known and soil[SAME_SHAPE] != 0
    _evaluate(soil, laws.segments, work.values, is_known, state, 1 if all_alike else n_lanes)
    if all_alike:
        tau, slope = state.tau[0], state.slope[0]
        for j in range(n_lanes):
            state.tau[j], state.slope[j] = tau, slope

    if _has_negative_cohesion(soil, laws.segments):
        _keep_strength_positive(slices, index, i, work, state, n_lanes)
    multiplier = work.values[slices.rows[index, COHESION]]
    c = work.values[own_row(scratch, i, COHESION)]
    tan_phi = work.values[own_row(scratch, i, FRICTION)]
    stress = work.values[own_row(scratch, i, STRESS)]
    for j in range(n_lanes):
        c[j], tan_phi[j] = _line(multiplier[j], state, j)
        stress[j] = state.point[j]


@inner
def move_tangent(
    slices: Slices,
    laws: Laws,
    index: int,
    i: int,
    solutions: int,
    work: Work,
    scratch: Scratch,
    n_lanes: int,
) -> None:
    """Take the tangent at each lane's `stress`, and add the old line's error to its `misfit`.

    The base's STRESS row holds the stress before, and then this. The stage has had `solutions`.
    """
    state = scratch.lanes[0]
    soil = laws.soils[laws.soil[index]]
    origin = work.values[soil[FIRST_ROW] + ORIGIN]
    before = work.values[own_row(scratch, i, STRESS)]
    kept = max(_RETREAT**solutions, _LEAST_SHARE)
    for j in range(n_lanes):
        along = state.stress[j] - origin[j]
        has_left_origin = (before[j] - origin[j] <= AT_ORIGIN) & (kept * along > AT_ORIGIN)
        state.point[j] = origin[j] + kept * along if has_left_origin else state.stress[j]
    _evaluate(soil, laws.segments, work.values, False, state, n_lanes)

    multiplier = work.values[slices.rows[index, COHESION]]
    c = work.values[own_row(scratch, i, COHESION)]
    tan_phi = work.values[own_row(scratch, i, FRICTION)]
    by_chords = solutions > _SOLUTIONS_BY_TANGENTS
    if by_chords:
        for j in range(n_lanes):
            step = state.point[j] - before[j]
            rise = multiplier[j] * state.tau[j] - c[j] - tan_phi[j] * before[j]
            slope = max(rise / step, 0.5 * tan_phi[j]) / multiplier[j]
            has_chord = (abs(step) > _LEAST_STEP) & (multiplier[j] > 0.0)
            state.slope[j] = slope if has_chord else state.slope[j]
    if _has_negative_cohesion(soil, laws.segments) or (by_chords and soil[LAW] == ENVELOPE):
        _keep_strength_positive(slices, index, i, work, state, n_lanes)
    length = slices.table[index, LENGTH]
    for j in range(n_lanes):
        cohesion, slope = _line(multiplier[j], state, j)
        gap = cohesion - c[j] + (slope - tan_phi[j]) * state.stress[j]
        state.misfit[j] += length * abs(gap)
        c[j], tan_phi[j], before[j] = cohesion, slope, state.stress[j]


@inlined
def _line(multiplier: float, state: Lanes, j: int) -> tuple[float, float]:
    """c and tan(phi) from lane j's `point`, `tau` and `slope`, and what multiplies its law."""
    tan_phi = min(multiplier * state.slope[j], _STEEPEST)
    return multiplier * state.tau[j] - tan_phi * state.point[j], tan_phi


@inlined
def _has_negative_cohesion(soil: Ints, segments: Floats) -> bool:
    """Whether a soil has a piecewise envelope, and some line of that passes below the origin."""
    least = 0.0
    for k in range(soil[FIRST_SEGMENT], soil[END_SEGMENT]):
        least = min(least, segments[k, SEGMENT_COHESION])
    return least < 0.0


@inlined
def _keep_strength_positive(
    slices: Slices, index: int, i: int, work: Work, state: Lanes, n_lanes: int
) -> None:
    """Flatten a line of negative c, so that it keeps half of tau at the base's vertical stress.

    Only an envelope that bends upward has such lines. The solvers need that strength positive.
    """
    per_load = work.scale[i, BASE_EFFECTIVE] / (
        slices.table[index, LENGTH] * slices.table[index, COS]
    )
    effective = work.values[work.row_of[i, BASE_EFFECTIVE]]
    for j in range(n_lanes):
        beyond = state.point[j] - per_load * effective[j]
        loses_half = state.slope[j] * beyond > 0.5 * state.tau[j]
        has_negative_c = state.slope[j] * state.point[j] > _ROUNDING * state.tau[j]
        state.slope[j] = (
            0.5 * state.tau[j] / beyond if loses_half & has_negative_c else state.slope[j]
        )
