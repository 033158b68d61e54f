"""Warnings about input that is allowed, but is more often a mistake.

Start at `tables.py`, whose `cautions` gathers those of `strength.py`, `water.py` and `unused.py`.
Their wording is in `slopecal.stability.model.findings`.
"""
