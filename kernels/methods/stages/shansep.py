"""Give a base its undrained strength by SHANSEP."""

from slopecal.kernels.jit import inner
from slopecal.kernels.layout import COHESION, FIXED_LOADS, Laws, Slices
from slopecal.kernels.methods.binding import add_form, clear
from slopecal.kernels.methods.stages.scratch import Scratch, own_row
from slopecal.kernels.methods.workspace import Work
from slopecal.kernels.strength.columns import (
    FIRST_ROW,
    MINIMUM,
    OCR,
    OCR_EXPONENT,
    PAST_STRESS,
    POP,
    SAME_SHAPE,
)
from slopecal.kernels.strength.undrained import (
    shansep_from_gain,
    shansep_log_gain,
    shansep_per_ratio,
)


@inner
def set_shansep(
    slices: Slices, laws: Laws, index: int, i: int, work: Work, scratch: Scratch, n_lanes: int
) -> None:
    """After `bind`, make su the c of the surface's slice i, which is row `index` of the table."""
    state = scratch.lanes[0]
    values = work.values
    soil = laws.soils[laws.soil[index]]
    row = soil[FIRST_ROW]
    exponent, pop, ocr = values[row + OCR_EXPONENT], values[row + POP], values[row + OCR]
    past = laws.table[index, PAST_STRESS]
    form = laws.vertical_stress[index]
    if soil[SAME_SHAPE] and len(form) == 1:  # su is one multiple of the ratio in every lane
        per_ratio = shansep_per_ratio(form[FIXED_LOADS], past, exponent[0], pop[0], ocr[0])
        work.scale[i, COHESION] *= per_ratio
        return

    ratio, least = values[slices.rows[index, COHESION]], values[row + MINIMUM]
    su = values[own_row(scratch, i, COHESION)]
    log_gain = state.logarithm
    if len(form) == 1:  # with one stress for all lanes, they share the division by it
        stress = form[FIXED_LOADS]
        for j in range(n_lanes):
            log_gain[j] = shansep_log_gain(stress, past, exponent[j], pop[j], ocr[j])
        for j in range(n_lanes):
            su[j] = max(ratio[j] * shansep_from_gain(stress, log_gain[j]), least[j])
    else:
        clear(state.stress, n_lanes)
        add_form(state.stress, form, 1.0, values, n_lanes)
        for j in range(n_lanes):
            log_gain[j] = shansep_log_gain(state.stress[j], past, exponent[j], pop[j], ocr[j])
        for j in range(n_lanes):
            su[j] = max(ratio[j] * shansep_from_gain(state.stress[j], log_gain[j]), least[j])
    work.row_of[i, COHESION] = own_row(scratch, i, COHESION)
