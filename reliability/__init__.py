"""The probability of failure, when inputs are random.

Each folder builds on those listed before it:

- `variables`: distributions, correlations and random fields.
- `estimators`: the probability that any function of them fails. They know nothing of slopes.
- `slopes`: a slope's factor of safety as such a function. Start at `slopes/failure.py`.
- `reinforced`, `embankments`: failure modes of reinforced slopes, and long embankments.
"""
