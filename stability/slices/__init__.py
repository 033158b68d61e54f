"""Slip surfaces, and the slices that the methods of limit equilibrium solve.

Start with `section.py`: a `Section` cuts surfaces into slices. It works from `strips.py`, which
describes the cross-section as arrays. `ties.py` and `piles.py` add the bars and piles that are cut,
`water/` the pore pressures, and `laws.py` the strengths that depend on stress.

`surfaces.py` has the circles and polylines that users see, `fitting/` fits a user's own to the
ground, and `forces.py` tabulates the forces on one solved surface.
"""
