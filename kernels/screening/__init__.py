"""Each sample's lowest factor of safety over many circles, without solving most of them.

Start with `pruning`, the search. `bounds` holds the test that rules a circle out.
"""
