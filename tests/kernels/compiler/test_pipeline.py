"""What the quick way leaves out, and the fall back to Numba's own."""

import gc

import numba
import numpy as np
import pytest

from slopecal.kernels.compiler import helpers, linking, lowering
from slopecal.kernels.jit import NEWEST_TESTED_NUMBA, inner, uncached_kernel

pytestmark = pytest.mark.skipif(
    numba.config.DISABLE_JIT or numba.version_info.short > NEWEST_TESTED_NUMBA,
    reason="nothing is compiled the quick way",
)


def new_kernel():
    """A kernel that doubles the first number of an array, and a helper that is not yet compiled."""

    @inner
    def double(numbers, i):
        return 2 * numbers[i]

    return uncached_kernel(lambda numbers: double(numbers, 0) + 0 * double(numbers, 1)), double


def test_a_helper_is_compiled_once_for_all_constants_and_kernels():
    first, double = new_kernel()
    second = uncached_kernel(lambda numbers, i: double(numbers, i))
    assert (first(np.array([3.0, 4.0])), second(np.array([3.0, 4.0]), 1)) == (6, 8)
    assert len(helpers.Helper.of(double).compiled) == 1


def test_the_branch_for_none_is_not_compiled_for_a_number():
    _, double = new_kernel()

    @uncached_kernel
    def choose(numbers, given):
        if given is not None:
            return given
        return double(numbers, 0)

    assert choose(np.ones(1), 5.0) == 5
    assert not helpers.Helper.of(double).compiled
    assert choose(np.ones(1), None) == 2


@pytest.mark.parametrize(
    ("owner", "step"),
    [
        (helpers.Helper, "_signature"),
        (lowering.HelperLowering, "init"),
        (linking.KernelLibrary, "_optimize_final_module"),
    ],
)
def test_a_fault_at_any_step_falls_back_to_numba(monkeypatch, owner, step):
    def changed(*_):
        raise AttributeError("Numba has changed")

    monkeypatch.setattr(owner, step, changed)
    compiled, _ = new_kernel()
    with pytest.warns(PendingDeprecationWarning, match="slow way.*Numba has changed"):
        assert compiled(np.array([3.0, 4.0])) == 6
    assert gc.isenabled()


def test_a_fault_in_a_kernel_is_reported_by_numba():
    with pytest.raises(numba.TypingError, match="Unknown attribute 'colour'"):
        uncached_kernel(lambda x: x.colour)(1.0)


def test_a_garbage_collector_that_was_off_stays_off():
    compiled, _ = new_kernel()
    gc.disable()
    try:
        compiled(np.ones(2))
        assert not gc.isenabled()
    finally:
        gc.enable()
