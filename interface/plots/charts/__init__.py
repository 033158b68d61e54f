"""Design charts: the resistance factor psi against COV, drawn from a sweep's table alone.

Start with `design_charts.py`. `cases.py` sorts the table into curves, `plan.py` chooses the curves
of each chart, and `drawing.py` draws it, with `flags.py` for missing points and `key.py` for text.
"""
