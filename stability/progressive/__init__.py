"""Progressive failure: a softening slope whose residual factor comes from each surface's stresses.

Start at `rule.py`, which finds the residual factor of a surface. `search.py` finds the critical
surface under that rule, and `report.py` says how far it has softened. `fixed_factor.py` fixes the
factor at that value for reliability analysis.
"""
