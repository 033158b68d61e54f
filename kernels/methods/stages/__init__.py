"""Any method of slices, where the strength of a base depends on the stress on it.

The solvers know only c and tan(phi). So such a base is given rows of its own for the two, which are
set before a solution, and set again from the stresses that it finds. Start with `sequence`, the
order of those solutions, and `scratch`, their rows and lanes. The rest each set strengths:

- `stresses` finds each base's normal stress, and moves the `tangents` to curved envelopes there;
- `shansep` needs only the vertical stress, so no second solution;
- `drawdown` and `softening` set the strengths of their stages.
"""
