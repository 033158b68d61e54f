"""The slope model, slip surfaces, slicing and search. Nothing here is random."""
