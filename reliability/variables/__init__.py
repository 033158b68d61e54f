"""Random variables and fields, as a map from independent standard normals to physical values.

Start at `random_variable.py` (one variable), then `joint.py` (all of them together). A sample goes
through three steps: `nataf.py` correlates the variables' normal scores, `fields.py` correlates the
cells of a field, and `marginals.py` turns each score into a value.
"""
