"""The limit-equilibrium methods, for a block of samples at a time.

Start with `batch`, the entry from Python, and `workspace`, the scratch space. For each surface,
`binding` joins the slices to the samples, and then `block` has one method solve them:

- `ordinary`: the ordinary method of slices;
- `simplified`: Bishop and Janbu, with `terms` and `condensing`;
- `rigorous`: Spencer and Morgenstern & Price, with `residuals` and `bracketing`;
- `columns` and `scanning`: Bishop in three dimensions.

`stages` repeats that where strength depends on stress.

Each sample of a block has a *lane*: one position in every working array. The loop over slices
(`i`) is outside and the loop over lanes (`j`) inside, where the compiler turns it into vector
instructions. A branch would prevent that, so these loops compute both outcomes, choose with
``a if test else b``, and join tests with `&` and `|`.
"""
