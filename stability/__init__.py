"""The factor of safety of a slope. Nothing here is random.

Start with `analysis.py`, which joins the main folders: `model` (the slope as the user describes
it), `slices` (slip surfaces, cut into slices) and `search` (the critical surface). `per_sample`
repeats the search for many sets of inputs. `progressive`, `reinforced` and `three_d` add
progressive failure, the failure modes of reinforced slopes, and sliding masses of finite width.
`yielding.py` finds the yield acceleration, and `continuum` the F of a strength reduction.
"""
