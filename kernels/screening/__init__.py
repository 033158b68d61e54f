"""Each sample's lowest factor of safety over many surfaces, without solving most of them.

Start with `pruning`, the search. `bounds` rules a circle out for a whole box of samples, and `tree`
makes the boxes. `trying` puts one surface to one block of samples, with a short cut in `undrained`.
"""
