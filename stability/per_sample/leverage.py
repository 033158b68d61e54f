"""Leverage: how much a unit of each row of the values changes ln F.

The pruned search sorts the samples into boxes, and halves each box across the row that matters
most. A rough measure will do, since it only guides that choice.
"""

import numpy as np

from slopecal.kernels.layout import BISHOP, LANES, Floats, Slices
from slopecal.kernels.methods.batch import solve
from slopecal.kernels.screening.bounds import AS_DRAWN, OVER_F
from slopecal.stability.model.parameters import Parameters

#: F is kept within these before its logarithm is taken, since it may be 0 or infinite.
FACTOR_RANGE = (1e-9, 1e9)

_STEP = 0.01  # of each row's size
# Every row counts a little, since it may matter on a circle that is not a minimum.
_LEAST_CHANGE = 1e-3
_LEAST_FACTOR = 0.1  # so that strengths still count where F is near 0 at the means


def measure_leverage(parameters: Parameters, minima: Slices, mean: Floats, lowest: float) -> Floats:
    """The leverage of each row, on whichever of some sliced minima it is greatest.

    `mean` is one column of values, and `lowest` the lowest F there. The result has the shape
    (2, rows), because a box bounds each row both `AS_DRAWN` and `OVER_F`, divided by the sample's
    F. A row has leverage only in the form in which the bound uses it.
    """
    leverage = np.zeros((2, len(mean)))
    if len(mean) > LANES or minima.laws:  # no boxes are used for a random field, or for laws
        return leverage
    sensitivity = _sensitivity(minima, mean, _STEP * _sizes(parameters, mean))
    load_rows = len(parameters.products)
    leverage[AS_DRAWN, :load_rows] = sensitivity[:load_rows]
    leverage[OVER_F, load_rows:] = sensitivity[load_rows:] * max(lowest, _LEAST_FACTOR)
    for row in _bar_rows_not_over_f(parameters):
        leverage[AS_DRAWN, row] = sensitivity[row]
        leverage[OVER_F, row] = 0.0
    return leverage


def _sizes(parameters: Parameters, mean: Floats) -> Floats:
    """The size of each row: its mean, except that those of a random level have a mean of 0."""
    sizes = np.abs(mean[:, 0])
    for levels in parameters.water.levels:
        for extreme in levels.values[[0, -1]]:
            at_extreme = parameters.values({levels.name: np.array([extreme])})
            sizes = np.maximum(sizes, np.abs(at_extreme[:, 0]))
    return sizes


def _sensitivity(minima: Slices, mean: Floats, step: Floats) -> Floats:
    """The greatest |d ln F / d row| over the minima, by a forward difference of Bishop's F."""
    mean_then_stepped = np.c_[mean, mean + np.diag(step)]
    factor = solve(minima, mean_then_stepped, BISHOP).factor.clip(*FACTOR_RANGE)
    change = np.nan_to_num(np.abs(np.log(factor[:, 1:] / factor[:, :1]))).max(axis=0)
    return np.divide(change + _LEAST_CHANGE, step, out=np.zeros_like(step), where=step > 0.0)


def _bar_rows_not_over_f(parameters: Parameters) -> list[int]:
    """The rows of each interaction coefficient, and of each active bar's or pile's strength."""
    slope = parameters.slope
    rows = []
    for name, table in zip(slope.names("reinforcement"), slope.reinforcement, strict=True):
        if table.mode == "active":
            rows.append(parameters.row(f"{name}.strength"))
        rows.append(parameters.row(f"{name}.interaction"))
    for name, piles in zip(slope.names("piles"), slope.piles, strict=True):
        if piles.mode == "active":
            rows += [
                own.start for key, own in parameters.rows.items() if key.startswith(f"{name}.")
            ]
    return rows
