"""The slope as the user describes it: a checked, frozen class for each table of a slope file.

Start with `slope.py`, which gathers the tables. Each table checks itself, `consistency.py` checks
them against each other, and `cautions.py` warns of input that is allowed but unlikely.
`parameters.py` turns the inputs that may be random into the array that the kernels read.
"""
