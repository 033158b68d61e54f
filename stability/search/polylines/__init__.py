"""The search for the critical non-circular surface.

Start at `search.py`. `terrain.py` finds the beds that a slide may follow, `seeds.py` lays first
trials along them, and `polishing.py` improves trials with the kernels in `kernels/polylines`.
"""
