"""Fit a user's circle or polyline to the ground: find its two ends, or say why it cannot be used.

The surface is given in the user's coordinates, and is returned in the section's frame. Start at
`circles.py` or `polylines.py`. `clearance.py` keeps both out of rock. `slivers.py` and
`boundaries.py` undo what rounding does to a polyline.
"""

from slopecal.stability.slices.fitting.circles import fit_circle
from slopecal.stability.slices.fitting.polylines import fit_polyline

__all__ = ["fit_circle", "fit_polyline"]
