"""Kernels that prepare random samples for the solvers. `tangent` turns phi into tan(phi)."""
