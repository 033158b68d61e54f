"""Solve one block of samples on one surface, by the method that is asked for."""

from slopecal.kernels.jit import inner
from slopecal.kernels.layout import (
    BISHOP,
    JANBU,
    JANBU_F0,
    MORGENSTERN_PRICE,
    ORDINARY,
    SPENCER,
    Slices,
)
from slopecal.kernels.methods.ordinary import solve_ordinary
from slopecal.kernels.methods.rigorous import solve_rigorous
from slopecal.kernels.methods.simplified import TIGHT_TOLERANCE, solve_simplified
from slopecal.kernels.methods.workspace import Work


def rigorous_flag(method: int, need_ratio: bool = False) -> bool | None:
    """`need_ratio` as `solve_block` takes it: None unless the method is a rigorous one.

    Numba compiles a kernel apart for None, and leaves the rigorous solver out of that version.
    """
    return need_ratio if method in (SPENCER, MORGENSTERN_PRICE) else None


@inner
def solve_block(
    slices: Slices, surface: int, method: int, need_ratio: bool | None, work: Work, n_lanes: int
) -> None:
    """After `bind`, solve the wanted lanes. `need_ratio` comes from `rigorous_flag`."""
    if need_ratio is not None:
        solve_rigorous(slices, surface, method == MORGENSTERN_PRICE, need_ratio, work, n_lanes)
    elif method == ORDINARY:
        solve_ordinary(slices, surface, work, n_lanes)
    else:
        solve_simplified(slices, surface, method == BISHOP, TIGHT_TOLERANCE, work, n_lanes)
        if method == JANBU:
            for j in range(n_lanes):
                work.lanes[0].factor[j] *= slices.per_surface[surface, JANBU_F0]
