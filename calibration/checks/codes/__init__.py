"""The design codes: AASHTO LRFD and Eurocode 7.

Start with `standards.py`, which lists their factors. `factors.py` applies them to a slope, at the
values of `characteristic.py`.
"""
