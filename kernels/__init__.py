"""Numba kernels: arrays in, arrays and integer status codes out.

Start with `layout`, which describes the arrays. `geometry` cuts slip surfaces into slices,
`methods` solves them for many samples at once, and `screening` finds each sample's lowest factor
of safety. `jit` says how all of them are compiled, and `compiler` makes that quick.

The compiler may regroup floating-point sums, and it does so by the order of the statements. So an
edit that looks neutral can move a result's last digit, or stop a loop from vectorising.
`benchmarks/test_kernels.py` checks the speed.
"""
