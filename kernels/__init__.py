"""Numba kernels: arrays in, arrays and integer status codes out."""
