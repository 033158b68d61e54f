"""The LRFD check of one slope: factor its strengths, search again, and compare F with 1.

Start with `check.py`. The factors come from `basis.py`, from a design code (`code_basis.py` and
`codes/`) or from a sweep (`lookup/`), and `verdict.py` applies them. `achieved.py` finds the
slope's real probability of failure, and `limit.py` the steepest or highest slope that passes.
"""
