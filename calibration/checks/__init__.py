"""The LRFD check of one slope: factor its strengths, search again, and compare F with 1.

Start with `check.py`. `basis.py` and `lookup.py` find the resistance factor psi, `achieved.py`
finds the slope's real probability of failure, and `limit.py` finds the steepest or highest slope
that passes.
"""
