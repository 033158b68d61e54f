"""Pore pressure: from lines, a field, suction and unconsolidated loads, at any water level.

The slicing kernel knows ponds, ru and one plain piezometric line. `groundwater.py` has everything
else, and corrects the slices' effective weights for it; `heads.py` has its lines and its field.
`rising.py` repeats the slicing at the levels of a random rise. To know u at any points, call
`query.pore_pressure_at`.
"""
