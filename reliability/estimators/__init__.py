"""Estimators of the probability of failure, pf, of any function of random inputs.

Start at `limit_state.py` (what goes in), `estimate.py` (what comes out) and `dispatch.py`, which
chooses among three families:

- Sampling: `direct.py`, `importance.py` and `subset.py`. They share `simulation.py`.
- Design points: `form.py` and `sorm.py`. The points come from `multistart.py`, which repeats the
  one search of `design_search.py`.
- Moments: `moments.py`.

Throughout, u is a point of standard normal space, and arrays of points have one column for each.
"""
