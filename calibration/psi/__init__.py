"""The resistance factor psi of one random slope, for a target probability of failure.

Start with `design.py`, which explains the method, then `of_samples.py`, and `factors.py`,
which samples it.
`factoring.py` applies factors to a slope, and `separate.py` splits psi among the strengths.
`curve.py` and `quadrature.py` are short cuts for a homogeneous slope. `notes.py` stores a
factor's notes with their codes.
"""
