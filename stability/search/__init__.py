"""The search for the critical slip surface, for one set of input values.

Start at `locating.py`. `circles.py` says how a trial circle is described, `grid.py` lays out the
first trials, and `minima.py` refines the best of them with `refine.py`. `jumps.py` and
`mode_numbers.py` add what reinforcement needs, and `polylines.py` goes on to non-circular
surfaces. `cautions.py` decides what to warn of.
"""
