"""The scratch space of a solution in stages, and the details that it hands back."""

from typing import Any, NamedTuple

import numpy as np

from slopecal.kernels.jit import inlined
from slopecal.kernels.layout import Floats, Slices
from slopecal.kernels.methods.workspace import blank_lanes, lane_record, most_slices
from slopecal.kernels.strength.columns import DETAIL_COLUMNS, MOST_STAGES

# A base's own rows of Work.values. The first two are COHESION and FRICTION.
STRESS = 2  # its effective normal stress in the last solution
OVERSTRESSED = 3  # 1 where it softens under its own slice's loads, and otherwise 0
OWN_ROWS = 4

_FLOAT_FIELDS = (
    # The latest solution of the current stage. The solvers' own lanes lose it when skipped.
    "factor",
    "ratio",
    # The solution that gives F, of the stages so far.
    "final_factor",
    "final_ratio",
    # `stresses`.
    "per_factor",  # 1 / F, without Janbu's correction
    "lean",  # lambda, or 0 where the solution has none
    "thrust",  # E on the left side of the current slice
    "tie_normal",  # the ties' force across the current base; 0 between bases
    "tie_shear",  # and along it
    "stress",  # on the current base
    "resistance",  # the strength of the whole surface, as a force
    # `tangents`.
    "point",  # the stress at which the current base's curve is evaluated
    "logarithm",  # to base 2, of a power that is half worked out; `shansep` uses it too
    "share",  # Hoek-Brown's sigma3 over that stress, both from the origin
    "tau",  # the curve at the point
    "slope",  # and its slope
    "misfit",  # how far the bases' lines were from their curves, as a force
    # `drawdown`.
    "drained_cohesion",  # c' of the current base
    "drained_secant",  # and 1 / cos(phi')
    # `softening`.
    "softened",  # the residual factor R
    "saved_cohesion",  # a tie's soil at its peak, while its rows hold the blend
    "saved_friction",
)
_INTEGER_FIELDS = (
    "status",
    "final_status",
    "is_close",  # 1 if the misfit was so small that the next solution needs no check
)
_RECORD = lane_record(_FLOAT_FIELDS, _INTEGER_FIELDS)


class Details(NamedTuple):
    """How each surface was solved for its one sample. `strength.columns` names the columns.

    Attributes
    ----------
    bases : (slices, DETAIL_COLUMNS) float
        The strength of each base, and what set it. NaN where a column does not apply.
    stages, ratios : (surfaces, MOST_STAGES) float
        F in each stage, and lambda if the method has one.
    """

    bases: Floats
    stages: Floats
    ratios: Floats


class Scratch(NamedTuple):
    """What a solution in stages needs beside `Work`.

    Attributes
    ----------
    first_row : int
        The row of `Work.values` at which the bases' own rows begin.
    lanes : (1,) record
        More fields for each lane. Kernels take ``scratch.lanes[0]``.
    details : Details
        Filled from the first lane, unless its arrays are empty.
    """

    first_row: int
    lanes: Any
    details: Details


def own_row_count(slices: Slices) -> int:
    """How many rows `Work.values` needs after the samples, for the bases' own."""
    return OWN_ROWS * most_slices(slices)


def scratch_space(slices: Slices, rows: int, with_details: bool) -> Scratch:
    """Scratch space for `slices`, and for samples that have this many rows."""
    bases = np.full((len(slices.table) * with_details, DETAIL_COLUMNS), np.nan)
    stages = np.full((len(slices.per_surface) * with_details, MOST_STAGES), np.nan)
    return Scratch(rows, blank_lanes(_RECORD), Details(bases, stages, stages.copy()))


@inlined
def own_row(scratch: Scratch, i: int, quantity: int) -> int:
    """The row of `Work.values` for COHESION, FRICTION, STRESS or OVERSTRESSED of slice i."""
    return scratch.first_row + OWN_ROWS * i + quantity
