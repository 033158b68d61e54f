"""Size a slope's reinforcement for a target reliability index.

Start with `design.py`, which sets the aims and confirms a design by sampling. `sizing.py` finds the
length and the strength or spacing that meet those aims by FORM.
"""
