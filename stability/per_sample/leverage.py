"""Which rows matter most to F, so that the pruned search splits its boxes across those."""

import numpy as np

from slopecal.kernels.layout import (
    BISHOP,
    LANES,
    Floats,
    Slices,
)
from slopecal.kernels.methods.batch import solve
from slopecal.kernels.screening.bounds import AS_DRAWN, OVER_F
from slopecal.stability.model.parameters import Parameters


def measure_leverage(parameters: Parameters, minima: Slices, mean: Floats, lowest: float) -> Floats:
    """The greatest change in ln F for a unit of each row, over some minima of the `lowest` F."""
    leverage, load_rows = np.zeros((2, len(mean))), len(parameters.products)
    if len(mean) > LANES:
        return leverage
    step = 0.01 * np.abs(mean[:, 0])
    nudged = np.c_[mean, mean + np.diag(step)]
    factor = solve(minima, nudged, BISHOP).factor.clip(1e-9, 1e9)
    change = np.nan_to_num(np.abs(np.log(factor[:, 1:] / factor[:, :1]))).max(axis=0)
    # Every row counts a little, since it may matter on a circle that is not a minimum.
    per_unit = np.divide(change + 1e-3, step, out=np.zeros_like(step), where=step > 0.0)
    leverage[AS_DRAWN, :load_rows] = per_unit[:load_rows]
    leverage[OVER_F, load_rows:] = per_unit[load_rows:] * max(lowest, 0.1)
    slope = parameters.slope
    for name, entry in zip(slope.names("reinforcement"), slope.reinforcement, strict=True):
        if entry.mode == "active":
            row = parameters.row(f"{name}.strength")
            leverage[:, row] = per_unit[row], 0.0
        row = parameters.row(f"{name}.interaction")
        leverage[:, row] = per_unit[row], 0.0
    return leverage
