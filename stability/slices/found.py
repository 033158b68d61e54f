"""The slice table's columns for strengths that a solution found from the stresses."""

import numpy as np

from slopecal.kernels.layout import Floats, Slices
from slopecal.kernels.methods.batch import Solutions
from slopecal.kernels.strength import columns


def found_strengths(solved: Solutions) -> dict[str, Floats]:
    """The c and phi with which each base was solved: for a curve, those of its tangent."""
    if solved.details is None:
        return {}
    bases = solved.details.bases
    return {
        "cohesion": bases[:, columns.FINAL_COHESION],
        "friction_angle": np.degrees(np.arctan(bases[:, columns.FINAL_FRICTION])),
    }


def columns_of_laws(slices: Slices, values: Floats, solved: Solutions) -> dict[str, Floats]:
    """The stresses that set the strengths of one surface's bases, for its one sample."""
    laws = slices.laws
    if laws is None or solved.details is None:
        return {}
    bases = solved.details.bases
    table = {}
    if laws.soils[:, columns.LAW].max() >= columns.ENVELOPE:
        is_curved = laws.soils[laws.soil, columns.LAW] >= columns.ENVELOPE
        table["tangent_stress"] = np.where(is_curved, bases[:, columns.FINAL_STRESS], np.nan)
    if len(laws.vertical_stress):
        load_rows = values[: laws.vertical_stress.shape[1], 0]
        table["vertical_stress"] = np.maximum(laws.vertical_stress @ load_rows, 0.0)
    if laws.procedure == columns.DRAWDOWN:
        table["consolidation_stress"] = bases[:, columns.CONSOLIDATION_STRESS]
        table["undrained_strength"] = bases[:, columns.UNDRAINED_STRENGTH]
    return table


def drawdown_stages(slices: Slices, solved: Solutions) -> tuple[float, ...]:
    """F of one surface in the three stages of a drawdown; nothing without one.

    Where no base is weaker when drained, the third stage is the second.
    """
    if slices.laws is None or solved.details is None or slices.laws.procedure != columns.DRAWDOWN:
        return ()
    before, undrained, drained = solved.details.stages[0].tolist()
    was_skipped = np.isnan(drained) and not np.isnan(solved.factor[0, 0])
    return before, undrained, undrained if was_skipped else drained
