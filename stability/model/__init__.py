"""The slope as the user describes it: a checked, frozen class for each table of a slope file.

Start with `slope.py`, which gathers the tables. Each table checks itself, `consistency/` checks
them against each other, and `cautions/` warns of input that is allowed but unlikely.

`parameters.py` turns the inputs that may be random into the array that the kernels read, with the
rows of `soils.py`, `water_rows.py` and `pile_pressure.py`. `lines.py`, `polygons.py`, `strata.py`,
`scattered.py` and `stacks.py` hold the geometry that the checks need.
"""
