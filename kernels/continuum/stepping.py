"""The sums and updates of one step, each in one pass over tensor fields of shape (n, n, points).

The *excess* is the trial stress less the stress: the plastic strain rate times the penalty.
"""

from slopecal.kernels.jit import kernel
from slopecal.kernels.layout import Floats


@kernel
def squared_excess(trial: Floats, stress: Floats, weights: Floats) -> float:
    """The weighted sum of the squares of the excess."""
    total = 0.0
    for i in range(trial.shape[0]):
        for j in range(trial.shape[1]):
            for point in range(trial.shape[2]):
                excess = trial[i, j, point] - stress[i, j, point]
                total += weights[point] * excess * excess
    return total


@kernel
def reflect(trial: Floats, stress: Floats, scale: float, reflected: Floats) -> None:
    """Multiply the excess in `trial` by `scale`, and set `reflected` to the stress less that."""
    for i in range(trial.shape[0]):
        for j in range(trial.shape[1]):
            for point in range(trial.shape[2]):
                excess = scale * (trial[i, j, point] - stress[i, j, point])
                trial[i, j, point] = stress[i, j, point] + excess
                reflected[i, j, point] = stress[i, j, point] - excess


@kernel
def relax(
    trial: Floats, stress: Floats, gradient: Floats, penalty: Floats, volumes: Floats, share: float
) -> float:
    """Move the excess a `share` of the way to `penalty` times the velocity's `gradient`.

    Returns the work that the stress absorbs in that velocity, less the work of the loads.
    """
    surplus = 0.0
    for i in range(trial.shape[0]):
        for j in range(trial.shape[1]):
            for point in range(trial.shape[2]):
                rate = gradient[i, j, point]
                change = stress[i, j, point] + penalty[point] * rate - trial[i, j, point]
                trial[i, j, point] += share * change
                surplus -= volumes[point] * change * rate
    return surplus
