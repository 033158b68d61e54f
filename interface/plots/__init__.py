"""Figures. Each is drawn on its own Figure, so no window or global backend is touched."""
