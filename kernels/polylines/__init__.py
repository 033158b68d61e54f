"""The inner loop of the search for a non-circular slip surface.

`layout.py` says how a trial polyline is stored. `moves.py` proposes neighbours of each trial,
`admissible.py` turns them into slip surfaces and rejects those that no slide could follow, and
`choosing.py` keeps the best once they are solved. `building.py` makes first trials, and adds
vertices to them. The slicing and solving in between are those of circles.
"""
