"""From slip surfaces to slices.

`edges` decides where the slices begin and end. `slicing` then fills in `layout.Slices`, with the
forces from `loads`; start reading there. `arcs` tells a search which circles fit in the soil.
"""
