"""Slide 6: a `.sli` model, alone or zipped with its results as a `.slim`. Start with `model.py`."""
