"""Triangles that follow a section's boundaries, with no help from the user.

`first_mesh.py` makes the first mesh: `boundaries.py` finds the lines to follow, `spacing.py` places
points on and between them, and `triangulation.py` joins the points. `mesh.py` refines it.
"""
