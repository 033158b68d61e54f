"""The reliability of a slope in plane strain: its F as a limit state for the estimators.

Start at `probability_of_failure` in failure.py. random_slope.py turns samples into factors of
safety, search.py gives each sample its own critical circle, and design_points.py finds the circles
of lowest beta. study.py repeats the analysis over the values of one input.
"""
