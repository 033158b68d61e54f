"""What is particular to reinforced slopes, at given values of the inputs.

Start at `modes.py`, which finds the critical circle of each failure mode. `mode_map.py` repeats
that over the reinforcement's length and strength. `caquot_taylor.py` is an explicit formula for
one soil with geotextiles.
"""
