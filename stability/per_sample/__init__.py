"""A search for every sample: the lowest F over thousands of surfaces, for millions of samples.

Start at `lowest_factor.py`, the whole search, and go on to `cascade.py`, which spares most samples
that search. `catalogue.py` numbers the surfaces that `sliced_circles.py` stores, and `any_shape.py`
adds polylines to them, as `scattering.py` adds circles for a field. `leverage.py` helps the kernels
in `kernels/screening/` to rule circles out, and `audit.py` measures what the short cuts miss.
"""
