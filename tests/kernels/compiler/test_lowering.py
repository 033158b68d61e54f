"""Each short way through the compiler, against the same function run by Python."""

import copy
from typing import NamedTuple

import numpy as np
import pytest

from slopecal.kernels.jit import inlined, inner, uncached_kernel


def check(function, *calls):
    """The kernel must return what Python does, and leave the same numbers in its arguments."""
    compiled = uncached_kernel(function)
    for arguments in calls:
        ours, plain = copy.deepcopy(arguments), copy.deepcopy(arguments)
        np.testing.assert_equal(compiled(*ours), function(*plain))
        np.testing.assert_equal(ours, plain)


def numbered(*shape):
    return np.arange(1.0, 1 + np.prod(shape)).reshape(shape)


def test_elements_and_rows_by_every_kind_of_index():
    def index(table, small, flags, i):
        table[1, i, -1] = table[i, 0, 2] + table[-1][i][np.uint64(3)]
        table[0, i][i] += small[i]
        small[np.int8(i)] = table[0, 0, 1] + 0.5
        flags[i] = not flags[0]
        table[1, 0] = 7.0
        plane, row = table[i], table[1, i]
        described = plane.shape, plane.strides, plane.size, plane.itemsize, len(row), row.size
        return described, plane[1:, 2][i], row[::-1][1]

    small, flags = np.array([-3, 5, 9], np.int8), np.array([False, False, False])
    check(index, *[(numbered(2, 3, 4), small, flags, i) for i in (0, 1, -1, -2)])


def test_arrays_that_are_not_in_c_order():
    def index(table, i):
        table[i, 0] = table[1][i] + len(table) * table.shape[1]

    compiled = uncached_kernel(index)
    for view in (np.transpose, lambda table: table[::2, 1:]):
        ours, plain = numbered(6, 4), numbered(6, 4)
        compiled(view(ours), -1)
        index(view(plain), -1)
        np.testing.assert_array_equal(ours, plain)


def test_the_fields_of_a_record():
    def fill(records, i):
        record = records[1]
        record.second[i] = 4
        record.first[i] = record.second[i] / 8
        record.table[1, i] = record.first[1:][0] + record.table[0][i]
        record.number = 2.0
        return len(record.first), record.table.shape, record.table.size, record.first.itemsize

    fields = [("first", float, 3), ("number", float), ("second", np.int64, 5)]
    records = np.zeros(2, (np.record, [*fields, ("table", float, (2, 4))]))
    records["table"] = numbered(2, 2, 4)
    check(fill, (records, 1), (records, -1))


def test_arithmetic_on_mixed_kinds():
    def calculate(i, x, unsigned):
        total = i
        total += x
        whole = i // 2, i % 3, i << 2, i & 6, i**2
        return whole, total, i / 4, x // 2, x % 2, x**3, i < x, i < unsigned, (i > 0) + i

    check(calculate, (7, 2.5, np.uint64(3)), (-7, -2.5, np.uint64(3)))


class Part(NamedTuple):
    is_used: bool
    numbers: np.ndarray


class Whole(NamedTuple):
    scale: float
    part: Part
    nothing: None = None


@inlined
def _bump(part, by=1.0):
    if part.is_used:
        part.numbers[0] += by
    return part.numbers[0]


@inner
def _total(first, second, swap):
    if swap:
        first = second
    before = first.part.numbers[0]
    return before + first.scale * _bump(second.part) + first.part.numbers[0]


def test_named_tuples_reach_helpers_whole_and_in_parts():
    def call(one, other, swap):
        total = _total(one, one, swap) + _total(one, other, swap)
        for k in range(3):
            chosen = one if k == 1 else other
            total += _total(chosen, Whole(1.0 * k, chosen.part, None), swap=False)
        _, part, _ = other
        return total + _bump(part, by=0.5)

    one, other = Whole(2.0, Part(True, numbered(2))), Whole(3.0, Part(True, 5 * numbered(2)))
    unused = Whole(4.0, Part(False, numbered(1)))
    check(call, (one, other, False), (one, other, True), (unused, other, False))


@inner
def _or_else(value, other):
    if value is None:
        return other
    return value


def test_a_test_for_none_takes_the_right_branch():
    def choose(given, k):
        perhaps = 2.0 if k else None
        if k > 1:
            given = None
        return _or_else(given, 5.0) + _or_else(perhaps, 10.0) + _or_else(1.0 * k, 20.0)

    check(choose, (1.0, 0), (1.0, 1), (1.0, 2), (None, 1))


@inner
def _refuse(x):
    if x < 0:
        raise ValueError("negative")
    return x


def test_an_error_in_a_helper_reaches_python():
    compiled = uncached_kernel(lambda x: _refuse(x) + 1)
    assert compiled(1) == 2
    with pytest.raises(ValueError, match="negative"):
        compiled(-1)
