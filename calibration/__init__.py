"""Resistance factors for load and resistance factor design (LRFD) of slopes.

Each folder imports only from the lines below its own:

- `checks`, `reinforcement`, `runner`, `site`: check a design, size its reinforcement, run a
  sweep, and turn laboratory tests into statistics.
- `results`: the folder in which a sweep's factors are stored.
- `sweeps`: the grid of cases to calibrate, and the slope of each.
- `psi`: the resistance factor of one slope. Start here, with `psi/design.py`.
"""
