"""Slip surfaces, and the slices that the methods of limit equilibrium solve.

Start with `section.py`: a `Section` cuts surfaces into slices. It works from `strips.py`, which
describes the cross-section as arrays, and `ties.py`, which finds the reinforcement that is cut.
`surfaces.py` has the circles and polylines that users see, `fitting.py` fits a user's own to the
ground, and `forces.py` tabulates the forces on one solved surface.
"""
