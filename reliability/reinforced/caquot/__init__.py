"""The reliability of a simple fill with geotextiles, by the explicit Caquot-Taylor formula.

It follows Menaa & Talaache. Start at fosm.py; study.py repeats their parametric study. The formula
itself is in stability/reinforced/caquot_taylor.py.
"""
