"""The reliability of a reinforced slope, mode by mode (Kitch, Gilbert & Wright).

Mode 0 is the composite mode, and mode k is the internal mode whose lowest cut layer is the k-th
from the bottom. Start at `failure_modes` in failure_modes.py. caquot/ is apart from the rest: it
has the explicit Caquot-Taylor formula, for one soil with geotextiles.
"""
