"""Kernels that prepare random samples for the solvers.

- `ziggurat` draws the normals of plain variables, and `box_muller` the many that a field needs.
- `markov` correlates those into a field.
- `tangent` turns phi into tan(phi).
"""
