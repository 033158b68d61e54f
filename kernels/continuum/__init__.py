"""The work at each Gauss point of a finite-element strength reduction.

`yielding.py` brings a stress back to the yield surface, and `stepping.py` does the rest of a step.
`slopecal.stability.continuum.iteration` calls them in turn.
"""
