"""The search for the critical slip surface, for one set of input values.

Start at `locating.py`, which takes a given surface to `given.py`, or else searches. `circles.py`
says how a trial circle is described, `grid.py` lays out the first trials, and `minima.py` refines
the best of them with `refine.py`. `jumps.py`, `corners.py` and `mode_numbers.py` add what bars and
piles need, and `polylines/` goes on to non-circular surfaces. `cautions.py` has the warnings.
"""
