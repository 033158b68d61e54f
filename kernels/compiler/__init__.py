"""A quicker way through Numba, for the first run on a machine. No mechanics are here.

Left to itself, Numba optimises every *helper* (a function that only kernels call) and turns it
into machine code, and then does both again inside each caller. It also writes some forty LLVM
instructions for each index into an array, and hundreds for each `Slices` that is passed.

Start with `pipeline`, which falls back to Numba's own way if anything here fails. `passes` lists
the steps, `helpers` compiles each helper once, `lowering` and `arrays` write fewer instructions,
and `linking` optimises a whole kernel once. Throughout, a *kind* is one of Numba's types.
"""
