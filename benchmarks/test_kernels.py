"""The kernels against a plain loop, and against what the processor's divider allows."""

import re

import numba
import numpy as np
import pytest
from timing_slopes import BUSY, SIMPLE, on_the_circle

from slopecal.kernels import layout
from slopecal.kernels.jit import uncached_kernel
from slopecal.kernels.methods.batch import solve
from slopecal.kernels.methods.residuals import residuals
from slopecal.kernels.methods.terms import sum_resistance, sum_terms
from slopecal.kernels.methods.workspace import workspace

SAMPLES = 2**16
REPEATS = 50
COHESION_ROW, FRICTION_ROW = 1, 2  # of the samples, in a slope of one soil
# A division of several numbers at once, in x86 or ARM assembly.
PACKED_DIVISION = re.compile(r"\bv?divpd\b|\bfdiv(\.2d|\s+[vz]\d)")
# A loop in assembly: a label, and the body from there to the jump back.
LOOP = re.compile(r"^(\.?LBB\w+):\n((?:\t.*\n)+?)\t\S+\s+\1\n", re.MULTILINE)


@numba.njit
def plain_bishop(sin, cos, length, weight, cohesion, friction):
    """Bishop's method as textbooks iterate it, one sample at a time."""
    factor = np.empty(len(cohesion))
    drive = np.sum(weight * sin)
    for j in range(len(factor)):
        f = 1.0
        change = 1.0
        while change > 1e-6:
            total = 0.0
            for i in range(len(sin)):
                strength = cohesion[j] * length[i] * cos[i] + weight[i] * friction[j]
                total += strength / (cos[i] + sin[i] * friction[j] / f)
            change = abs(total / drive - f)
            f = total / drive
        factor[j] = f
    return factor


@numba.njit(error_model="numpy")
def one_division_a_slice(tan, friction, total):
    """The least that a pass over the slices can do."""
    for start in range(0, len(friction), len(total)):
        lanes = friction[start:]
        for offset in tan:
            for j in range(len(total)):
                total[j] += 1.0 / (offset + lanes[j])


@pytest.mark.parametrize(("method", "least"), [("bishop", 15), ("spencer", 5)])
def test_against_a_plain_loop(method, least, our_time, best_time, record):
    slices, values, code = on_the_circle(SIMPLE, method, SAMPLES)
    columns = (layout.SIN, layout.COS, layout.LENGTH, layout.WEIGHT)
    arrays = [slices.table[:, column].copy() for column in columns]
    arrays += [values[COHESION_ROW], values[FRICTION_ROW]]
    agree = 1e-5 if method == "bishop" else 1e-2
    assert solve(slices, values, code).factor[0] == pytest.approx(plain_bishop(*arrays), rel=agree)
    ours = our_time(lambda: solve(slices, values, code), REPEATS)
    name = method.title()
    record("kernels", name, SAMPLES / ours / 1e6, "million solutions a second")
    ratio = best_time(lambda: plain_bishop(*arrays)) / ours
    record("kernels", f"{name} against a plain Numba loop of Bishop's", ratio, "times", least=least)


def test_against_the_division_limit(our_time, best_time, record):
    slices, values, code = on_the_circle(SIMPLE, "bishop", SAMPLES)
    tan = 2.0 + slices.table[:, layout.TAN]  # so that no divisor is near zero
    total = np.zeros(layout.LANES)
    limit = best_time(lambda: one_division_a_slice(tan, values[FRICTION_ROW], total), REPEATS)
    share = 100 * limit / our_time(lambda: solve(slices, values, code), REPEATS)
    record("kernels", "One division a slice", SAMPLES / limit / 1e6, "million passes a second")
    record("kernels", "Bishop against one division a slice", share, "%", least=35)


@pytest.mark.parametrize("method", ["bishop", "spencer"])
def test_the_cost_of_a_real_section(method, our_time, best_time, record):
    busy, simple = (on_the_circle(slope, method, SAMPLES) for slope in (BUSY, SIMPLE))
    busy_slices, _, _ = busy
    assert len(busy_slices.ties) == 5
    assert len(set(busy_slices.rows[:, layout.LAYER])) == 3
    ratio = our_time(lambda: solve(*busy), REPEATS) / best_time(lambda: solve(*simple), REPEATS)
    what = f"{method.title()}'s time with three layers, water and five bars, over one dry soil's"
    record("kernels", what, ratio, "times", most=2)


def test_the_inner_loops_are_vectorised(record):
    """Each pass is compiled alone, with its choices fixed, and its assembly is read."""
    slices, values, _ = on_the_circle(SIMPLE, "bishop", layout.LANES)
    arguments = slices, workspace(slices, *values.shape), layout.LANES
    passes = [
        lambda slices, work, n: sum_terms(slices, 0, True, work, 0, n),
        lambda slices, work, n: sum_resistance(slices, 0, work, n),
        lambda slices, work, n: residuals(slices, 0, False, work, 0, n),
    ]
    # The pattern must not match scalar code.
    plain_bishop(*np.ones((6, 1)))
    assert not PACKED_DIVISION.search(plain_bishop.inspect_asm(plain_bishop.signatures[0]))
    vectorised = 0
    for function in map(uncached_kernel, passes):
        function.compile(tuple(map(numba.typeof, arguments)))
        assembly = function.inspect_asm(function.signatures[0])
        dividing = [body for _, body in LOOP.findall(assembly) if PACKED_DIVISION.search(body)]
        vectorised += len(dividing) >= 2  # one loop for fixed loads, and one for varying loads
    what = "Passes (Bishop, sign test, Spencer) whose loops divide in vector registers"
    record("kernels", what, vectorised, "of 3", least=3)
