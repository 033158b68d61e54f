"""The kernels against a plain loop, and against what the processor's divider allows."""

import re

import numba
import numpy as np
import pytest
from timing_slopes import BUSY, SIMPLE, on_the_circle

from slopecal.kernels import layout
from slopecal.kernels.methods.batch import solve
from slopecal.kernels.methods.residuals import residuals
from slopecal.kernels.methods.terms import sum_resistance, sum_terms

SAMPLES = 2**16
PACKED_DIVISION = re.compile(r"\bv?divpd\b|\bfdiv(\.2d|\s+[vz]\d)")


@numba.njit
def plain_bishop(sin, cos, length, weight, cohesion, friction):
    """Bishop's method as textbooks iterate it, one sample at a time."""
    factor, drive = np.empty(len(cohesion)), np.sum(weight * sin)
    for j in range(len(factor)):
        f, change = 1.0, 1.0
        while change > 1e-6:
            total = 0.0
            for i in range(len(sin)):
                strength = cohesion[j] * length[i] * cos[i] + weight[i] * friction[j]
                total += strength / (cos[i] + sin[i] * friction[j] / f)
            f, change = total / drive, abs(total / drive - f)
        factor[j] = f
    return factor


@numba.njit(error_model="numpy")
def one_division_a_slice(tan, friction, total):
    for start in range(0, len(friction), len(total)):
        lanes = friction[start:]
        for a in tan:
            for j in range(len(total)):
                total[j] += 1.0 / (a + lanes[j])


@pytest.mark.parametrize(("method", "least"), [("bishop", 15), ("spencer", 5)])
def test_against_a_plain_loop(method, least, our_time, best_time, record):
    slices, values, code = on_the_circle(SIMPLE, method, SAMPLES)
    columns = (slices.table[:, k].copy() for k in (layout.SIN, layout.COS, layout.LENGTH))
    arrays = (*columns, slices.table[:, layout.WEIGHT].copy(), values[1], values[2])
    agree = 1e-5 if method == "bishop" else 1e-2
    assert solve(slices, values, code).factor[0] == pytest.approx(plain_bishop(*arrays), rel=agree)
    ours, name = our_time(lambda: solve(slices, values, code), 50), method.title()
    record("kernels", f"{name}", SAMPLES / ours / 1e6, "million solutions a second")
    ratio = best_time(lambda: plain_bishop(*arrays)) / ours
    record("kernels", f"{name} against a plain Numba loop of Bishop's", ratio, "times", least=least)


def test_against_the_division_limit(our_time, best_time, record):
    slices, values, code = on_the_circle(SIMPLE, "bishop", SAMPLES)
    tan, total = 2.0 + slices.table[:, layout.TAN], np.zeros(layout.LANES)
    limit = best_time(lambda: one_division_a_slice(tan, values[2], total), 50)
    share = 100 * limit / our_time(lambda: solve(slices, values, code), 50)
    record("kernels", "One division a slice", SAMPLES / limit / 1e6, "million passes a second")
    record("kernels", "Bishop against one division a slice", share, "%", least=35)


@pytest.mark.parametrize("method", ["bishop", "spencer"])
def test_the_cost_of_a_real_section(method, our_time, best_time, record):
    busy, simple = (on_the_circle(slope, method, SAMPLES) for slope in (BUSY, SIMPLE))
    assert len(busy[0].ties) == 5
    assert len(set(busy[0].rows[:, layout.LAYER])) == 3
    ratio = our_time(lambda: solve(*busy), 50) / best_time(lambda: solve(*simple), 50)
    what = f"{method.title()}'s time with three layers, water and five bars, over one dry soil's"
    record("kernels", what, ratio, "times", most=2)


def test_the_inner_loops_are_vectorised(record):
    """Each pass is compiled alone, with its choices fixed, and its assembly is read."""
    slices, values, _ = on_the_circle(SIMPLE, "bishop", layout.LANES)
    arguments = slices, layout.workspace(slices, *values.shape), layout.LANES
    passes = [
        lambda slices, work, n: sum_terms(slices, 0, True, work, 0, n),
        lambda slices, work, n: sum_resistance(slices, 0, work, n),
        lambda slices, work, n: residuals(slices, 0, False, work, 0, n),
    ]
    plain_bishop(*np.ones((6, 1)))
    assert not PACKED_DIVISION.search(plain_bishop.inspect_asm(plain_bishop.signatures[0]))
    vectorised = 0
    for function in map(numba.njit, passes):
        function.compile(tuple(map(numba.typeof, arguments)))
        assembly = function.inspect_asm(function.signatures[0])
        # A loop's body runs from its label to the jump back. Fixed and varying loads have one each.
        loops = re.findall(r"^(\.?LBB\w+):\n((?:\t.*\n)+?)\t\S+\s+\1\n", assembly, re.MULTILINE)
        vectorised += sum(bool(PACKED_DIVISION.search(body)) for _, body in loops) >= 2
    what = "Passes (Bishop, sign test, Spencer) whose loops divide in vector registers"
    record("kernels", what, vectorised, "of 3", least=3)
