"""A search for every sample: the lowest F over thousands of circles, for millions of samples.

Start at `lowest_factor.py`. `sliced_circles.py` stores its circles, and `leverage.py` helps the
kernels in `kernels/screening/` to rule most of them out without solving them.
"""
