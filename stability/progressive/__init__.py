"""Progressive failure: a softening slope whose residual factor comes from each surface's stresses.

The rule is in `slopecal.kernels.methods.stages.softening`, and every solution applies it. Here
`search.py` finds the critical surface under it, and `report.py` says how far that has softened.
`fixed_factor.py` fixes the factor at that value, for masses in three dimensions.
"""
