"""Reliability with F from a finite-element strength reduction: ``method="collapse"``.

Start at `mechanisms.py`, which is FORM with no finite differences of F. `plane.py` uses it on a
cross-section, with `sampling.py` for the other estimators, and `embankment.py` along an embankment,
with the search of `along.py`. `dispatch.py` sends the public functions here.
"""
