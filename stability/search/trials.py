"""What a result reports of the trial circles of its search."""

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.geometry.edges import CIRCLE_COLUMNS
from slopecal.kernels.layout import Floats
from slopecal.stability.search.minima import CircleSearch
from slopecal.stability.slices.surfaces import mirror_circles


def count_trials(search: CircleSearch | None) -> dict[str, int]:
    """How many of the grids' circles ended in each way. A given surface has no search."""
    if search is None:
        return {}
    status = np.concatenate([trials.status for trials in search.trials])
    count = np.bincount(status, minlength=layout.NO_ROOT + 1).tolist()
    return {
        "solved": count[layout.SOLVED] + count[layout.DETERMINATE],
        "solved_by_bishop": count[layout.BY_BISHOP],
        "not_driven": count[layout.NO_DRIVE],
        "unsolved": count[layout.NO_ROOT],
    }


def trial_table(search: CircleSearch | None) -> Floats:
    """The grids' circles in the user's frame, each followed by its F."""
    if search is None:
        return np.empty((0, CIRCLE_COLUMNS + 1))
    tables = [
        np.c_[mirror_circles(trials.grid.circles, trials.family.section.side), trials.factor]
        for trials in search.trials
    ]
    return np.concatenate(tables)
