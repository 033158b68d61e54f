"""A yearly probability of failure, from a hazard curve and a fragility curve.

Start with `annual.py`. Nothing here knows of slopes: `slopes/study.py` supplies the fragility.
"""
