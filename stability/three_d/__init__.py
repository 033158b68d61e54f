"""The factor of safety of a sliding mass of finite width, by Bishop's method of columns.

Start with `masses.py`, which describes a mass and solves it. `ends.py` cuts its planar or
ellipsoidal ends into the terms of `columns.py`, which packs them for the kernels.
"""
