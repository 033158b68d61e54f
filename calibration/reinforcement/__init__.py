"""Size a slope's reinforcement for a target reliability index.

Start with `design.py`, which confirms a design by sampling. `aims.py` sets the betas that FORM must
reach, and `sizing.py` finds the length and the strength or spacing that meet them.
"""
