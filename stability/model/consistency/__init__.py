"""Checks of one table of a slope against another. Each raises an `InputError` for its first fault.

`Slope` runs them as it is made, so they take its tables and not the slope itself. `tables.py` has
those of the layers, loads and limits, and `water.py` those of the water.
"""
