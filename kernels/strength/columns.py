"""The columns of `layout.Laws`, and of the details that a solution in stages hands back."""

# Laws.procedure.
ONE_STAGE, DRAWDOWN, PROGRESSIVE = range(3)

# A soil's law. The last three are *curves*, whose strength depends on the normal stress.
MOHR_COULOMB, SHANSEP, ENVELOPE, POWER_CURVE, HOEK_BROWN = range(5)

# Columns of Laws.soils.
LAW = 0
FIRST_ROW = 1  # of `values`, for the law's parameters or for the undrained envelope
SAME_SHAPE = 2  # 1 if the samples of the law differ only in what multiplies it
FIRST_SEGMENT, END_SEGMENT = 3, 4  # an envelope's part of Laws.segments
IS_UNDRAINED = 5  # 1 if the soil does not drain in the drawdown
SOFTENS = 6  # 1 if it softens progressively
RESIDUAL_OFFSET = 7  # how many rows after a strength its residual value is; the same in all soils
SOIL_COLUMNS = 8

# The rows of a soil's parameters, counted from FIRST_ROW. A base's COHESION row multiplies its law.
ORIGIN = 0  # of any curve: the normal stress at which it begins, and below which it is level
COEFFICIENT, EXPONENT = 1, 2  # a and b of a power curve, or k and a of `curves.hoek_brown`
LEAST_STRENGTH = 3  # c of a power curve
OCR_EXPONENT, POP, OCR, MINIMUM = range(4)  # of SHANSEP
LAW_ROWS = 4
INTERCEPT, TAN_PSI = range(2)  # of an undrained envelope
UNDRAINED_ROWS = 2

# Columns of Laws.segments.
FROM_STRESS = 0  # the normal stress at which the segment begins
SEGMENT_COHESION, SEGMENT_FRICTION = 1, 2  # c and tan(phi) of its line
SEGMENT_COLUMNS = 3

# Columns of Laws.table.
START_STRESS = 0  # the normal stress at which a curve's first tangent is taken; NaN if unknown
PAST_STRESS = 1  # SHANSEP's earlier vertical stress; NaN if the soil has none
SIDE_WATER = 2  # the net push towards the toe of water on the slice's sides, for softening
RATIO_BEFORE = 3  # the surface's START_RATIO before a drawdown; NaN if unknown
LAW_COLUMNS = 4

# Columns of Details.bases. The first three are those of the stage that gives F.
FINAL_COHESION, FINAL_FRICTION = 0, 1  # c and tan(phi)
FINAL_STRESS = 2  # the effective normal stress; found only on a surface that has a curve
CONSOLIDATION_STRESS, UNDRAINED_STRENGTH = 3, 4  # in a drawdown; NaN for a soil that drains
LOCAL_SHEAR, LOCAL_STRENGTH = 5, 6  # the two forces that decide whether a base softens
IS_SOFTENED = 7
DETAIL_COLUMNS = 8

# Columns of Details.stages: F of each stage, or NaN if there was no such stage.
BEFORE, UNDRAINED, DRAINED_IF_WEAKER = range(3)  # a drawdown
BY_SLICES, BLENDED = range(2)  # progressive softening
MOST_STAGES = 3
