"""Read a slope's psi from the table of a sweep.

Start with `factors.py`. `position.py` finds where the slope stands on the sweep's axes, and
`interpolation.py` reads the table there.
"""
