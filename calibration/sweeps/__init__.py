"""A sweep: a grid of cases to calibrate.

A cell is one value of every axis of the grid but the target pf. It gives a row of the factors
table for each target. Start with `sweep.py` and `grid.py` for the input, then `cell.py` for how a
cell is calibrated. `inputs.py` builds a cell's random slope, with the variables of
`distributions.py`.
"""
