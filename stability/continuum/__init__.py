"""Strength reduction by finite elements: a factor of safety that assumes no slip surface.

Start at `collapse.py`. A `Region` is meshed (`meshing/`), a `Plane` or an `Extruded` space is laid
on the mesh, and a `Body` gives it strengths and loads. `reduction.py` finds F on one mesh by the
steps of `iteration.py`, and `refinement.py` repeats that on finer ones.
"""
